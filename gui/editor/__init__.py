"""The widgets in which one talk is read, checked, cut and subtitled.

The way in is `page.EditorPage`, which lays out all the others. They hold no rules: each draws a
part of the headless `core.session.editor.Editor`, and sends it the user's commands.

The text is `TextView`, which adds typing to the layout of `word_layout`. Under it are the review's
`Chooser` and the `Transport` with its `Waveform`; beside it, a `SideColumn` has the panels for the
review, the sentences, the chapters and the cuts.
`subtitles/` has the other view of the talk, and the video.
"""
