"""The window, in Qt. Nothing outside this package imports Qt.

It holds no state of its own that matters: a widget shows part of `core.session.Session`, and sends
it commands. The way in is `launch.launch`, which opens a `window.MainWindow`.

    window, menus, commands        the frame, its menus, and what they do to whole talks
    welcome, progress_page, editor the pages: for no talk, one in progress, and one to edit
    queue_panel, banner, model_bar around the page: the talks, and messages, one at a time
    opener, exporting, publishing  getting talks in and out, with `prompts` and `dialogs`
    widgets, theme, icons, wheel   what all of these are built from
    subtitle_painter               a helper process that draws subtitles for a video copy
"""
