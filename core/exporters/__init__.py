"""Writing a transcript as text, subtitles, a Word file, a web page or a video.

The way in is `writers`: `export` writes a file, `render` returns its bytes, and `ExportOptions`
holds the user's choices. Both redact first, so that each format's own module (`text`, `subtitles`,
`docx`, `html`, `video`) sees a `PublicTranscript`, with nothing that was cut or muted. `warnings`
tells what the user should know about an export.

The formats share one layout: `outline` gives the `Paragraph`s and `Chapter`s, `figures` the slides,
and `notes` puts the two side by side as `Section`s.

A translation is a `PublicTranscript` too, from core.translation, so the same modules write it.
`translated` names the further files that an export with translations has.

A new format is a module here and a line in `writers._WRITERS`. Its title in
`core.base.file_types.EXPORT_FORMATS` then offers it in the window and on the command line.
"""
