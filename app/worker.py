"""The built app's second program. It transcribes or, if its argument says so, paints subtitles."""

import sys

# Both are plain import statements, so that PyInstaller finds them.
if sys.argv[1:] == ["gui.subtitle_painter"]:
    from gui.subtitle_painter import main
else:
    from core.asr.worker.process import main

main()
