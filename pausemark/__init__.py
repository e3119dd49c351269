"""Turn a recorded talk into a punctuated transcript and subtitles, offline. See docs/python.md."""

from core import VERSION as __version__
from pausemark._errors import Error
from pausemark._functions import Progress, export, open, punctuate, transcribe
from pausemark._transcript import Chapter, Cue, Sentence, Slide, Transcript, Word

__all__ = [
    "Chapter",
    "Cue",
    "Error",
    "Progress",
    "Sentence",
    "Slide",
    "Transcript",
    "Word",
    "__version__",
    "export",
    "open",
    "punctuate",
    "transcribe",
]
