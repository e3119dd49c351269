"""Reading transcripts: Pausemark's documents, captions, text in many layouts, recognisers' output.

The way in is `readers.read` for a file, or `readers.parse` for bytes. Both return a `ReadResult`.
The format is told by the content first, and by the extension only where that fails. `layouts` has
a reader for each timed text format, `blocks` turns their cues into words, `recogniser_json` reads
JSON, and `plain_text` all the rest. A Word file is first reduced to its text by `word_document`.

`word_timing` and `script_alignment` then join an imported text with its recording.

A new format is a module in `layouts` and a line in `layouts.table.LAYOUTS`.
"""
