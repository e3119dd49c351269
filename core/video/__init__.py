"""Writes copies of a recording through PyAV: subtitled, cut, or in a form that browsers play.

There are two ways in. `for_browsers` chooses a format and writes it. `copying` gives a `Copy`, to
which the caller adds streams one by one. Each stream has a writer of its own:

- `stream_copy` passes packets on as they are;
- `smart_cut` copies the groups of pictures (GOPs) that no edit touches, and encodes the others;
- `video_encoding` and `audio_encoding` encode a whole stream;
- `text_tracks` converts subtitles.

`splicing` decides which frames and samples a copy may hold, given its `MediaEdits`. `picture_size`
and `centring` mend a picture whose size changes, and sound that is on one side.

Times are on one of two clocks. The recording's clock starts at the container's start time, as the
transcript's does. The copy's clock is that less the cuts; a `TimeMap` converts between them.
The package is internal.
"""

# It marks the track with Pausemark's subtitles, by which a copy is told from a recording.
HANDLER_NAME = "Pausemark"
