"""Turn a recorded talk into a punctuated transcript and subtitles, offline. See docs/python.md.

`transcribe`, `punctuate` and `open` each give a `Transcript`, and `export` writes one to a file.
Whatever goes wrong is an `Error`. The modules in this package are private.
"""

from core import VERSION as __version__
from pausemark._errors import Error
from pausemark._functions import export, open, punctuate, transcribe
from pausemark._progress import Progress
from pausemark._transcript import (
    Chapter,
    Cue,
    Sentence,
    Slide,
    Transcript,
    TranslatedSentence,
    Word,
)

__all__ = [
    "Chapter",
    "Cue",
    "Error",
    "Progress",
    "Sentence",
    "Slide",
    "Transcript",
    "TranslatedSentence",
    "Word",
    "__version__",
    "export",
    "open",
    "punctuate",
    "transcribe",
]
