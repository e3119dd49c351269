"""File types by their extension. It imports nothing heavy, so `--help` can list them."""

from collections.abc import Iterable
from pathlib import Path

# What can be exported: each extension, with its description for the user.
VIDEO_FORMATS = {
    "mp4": "The video with subtitles, as MP4",
    "mkv": "The video with subtitles, as MKV",
    "webm": "The video with subtitles, as WebM",
}
EXPORT_FORMATS = {
    "txt": "Plain text",
    "srt": "SRT subtitles",
    "vtt": "WebVTT subtitles",
    "docx": "Word document",
    "md": "Markdown",
    "html": "Web page with a player",
    **VIDEO_FORMATS,
    "json": "Pausemark document as JSON",
    "pausemark": "Pausemark document",
}

# What can be opened. An extension is in lower case, and has no dot.
TRANSCRIPT_SUFFIXES = (
    *("pausemark", "txt", "text", "srt", "vtt", "ctm", "json", "jsonl", "sbv", "tsv", "csv"),
    *("ass", "ssa", "ttml", "dfxp", "xml", "smi", "sub", "lrc", "docx"),
)
# A presentation, a show and a template, each without and with macros. They are alike inside.
POWERPOINT_SUFFIXES = ("pptx", "pptm", "ppsx", "ppsm", "potx", "potm")
# Slides with pages. The first of these formats that a talk has is used.
DECK_FORMATS = ("pdf", *POWERPOINT_SUFFIXES, "odp")
SLIDE_SUFFIXES = (*DECK_FORMATS, "docx")  # the files that terms are taken from
VIDEO_SUFFIXES = (
    *("mp4", "m4v", "mov", "mkv", "webm", "avi", "wmv", "mpg", "mpeg", "mts", "3gp", "3g2"),
    *("flv", "f4v", "ts", "m2ts", "m2t", "mxf", "ogv", "asf", "vob", "dv", "qt", "wtv", "rm"),
)
RECORDING_SUFFIXES = (
    *("wav", "flac", "ogg", "oga", "opus", "mp3", "m4a", "m4b", "aac", "wma", "aif", "aiff", "amr"),
    *("caf", "mka", "mp2", "ac3", "aifc", "au", "w64", "wv", "weba", "spx", "dss", "3ga"),
    *VIDEO_SUFFIXES,
)


def extension(path: Path) -> str:
    """Return a file's extension, in lower case and without its dot."""
    return path.suffix[1:].lower()


def select_decks(paths: Iterable[Path]) -> tuple[Path, ...]:
    """Return the absolute paths of the slide decks, leaving out notes and scripts."""
    return tuple(path.absolute() for path in paths if extension(path) in DECK_FORMATS)
