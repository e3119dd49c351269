"""The one owner of what is cut, muted or hidden. The recording itself never changes. Internal.

A redaction is held twice, because the sound and the text are removed by different means.

* A span in `Transcript.edits` says what the recording loses. A cut takes out picture and sound, a
  mute silences the sound, and a hidden span blanks the picture. `clocks` says which seconds a span
  means, and what happens when it meets another recording.
* A mark on a word, `Word.cut` or `Word.muted`, says what the text loses. Times could not say that:
  two decoding passes can place one short word wholly apart. Whatever replaces a marked word
  inherits the mark, and nothing merges a marked word with a kept one.

Each backs up the other. A word that lies mostly under a span is removed even with no mark, and a
marked word that has left its span is silenced where it now stands.

The only way out is `public.public_transcript`. Every writer takes the `PublicTranscript` that it
returns, and only the lecturer's own document is written from a plain `Transcript`.

    edges        makes a span from words or from times; `slide_edges` widens it to a slide change
    edit_list    adds and restores spans, and keeps the marks in step
    inheriting   hands the marks on to the words of a new recognition
    redactions   a talk's spans as a value, to store, to compare and to put back
    public       the transcript as others get it; `applying` and `riders` do its work
    time_map     where a moment is in the cut copy; `cues` shows that copy's subtitles in place
    upgrading    opens a document, and completes the edits of older and hand-written ones
    offers       what may be worth cutting
    spans        reads `1:02-1:10`
"""
