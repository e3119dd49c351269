"""The widgets for seeing and editing subtitles, and the video that they are drawn on.

The way in is `view.SubtitleView`, which joins the `CueTable` and the `CuePanel` to the headless
`core.session.editor.subtitles.SubtitleEditor`. `VideoPane` is also shown beside the text.
"""
