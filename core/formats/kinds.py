"""File types by their extension. It imports nothing heavy, so `--help` can list them."""

from pathlib import Path

EXPORT_FORMATS = {
    "txt": "Text, a sentence a line",
    "srt": "SRT subtitles",
    "vtt": "WebVTT subtitles",
    "docx": "Word document",
    "md": "Markdown",
    "json": "Pausemark document as JSON",
    "pausemark": "Pausemark document",
}
TRANSCRIPT_SUFFIXES = ("pausemark", "txt", "text", "srt", "vtt", "ctm", "json", "jsonl")
RECORDING_SUFFIXES = (
    *("wav", "flac", "ogg", "oga", "opus", "mp3", "m4a", "m4b", "aac", "wma", "aif", "aiff", "amr"),
    *("caf", "mka", "mp4", "m4v", "mov", "mkv", "webm", "avi", "wmv", "mpg", "mpeg", "mts", "3gp"),
)


def extension(path: Path) -> str:
    return path.suffix[1:].lower()
