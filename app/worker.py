"""The built app's second program, in which recognition runs, and subtitles are painted."""

import sys

# Imported by name, so that the build finds them.
if sys.argv[1:] == ["gui.subtitle_painter"]:
    from gui.subtitle_painter import main
else:
    from core.asr.worker.process import main

main()
