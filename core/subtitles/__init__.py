"""Subtitles: dividing a timed transcript into cues and lines, and timing them.

The way in is `sheet.make_cues`, which takes a `Transcript` and `rules.CueRules` and returns a list
of `rules.Cue`. An editor keeps a `sheet.CueSheet`, which redoes only what an edit touched. Cues are
never stored: what the user sets is kept on the words, and the rest is worked out around it.

    rules            the cue, its limits, and its faults
    break_costs      how bad a place each gap is to break
    line_breaking    the search for the best cue and line breaks
    timing           when each cue is on screen
    sheet            splits the words into stretches, and runs those steps on each
    edits            the user's edits of cues; `retiming` shifts and stretches all times
    markup           keeps text from being read as SRT styling
"""
