"""What the names of a course's files tell: their order, their lecture, and their language."""

import os
import re
import unicodedata
from pathlib import PurePosixPath

from core.transcript.languages import LANGUAGE_CODES, language_code

CAPTION_SUFFIXES = ("vtt", "srt", "sbv", "ass", "ssa", "ttml", "dfxp", "smi")
_LANGUAGE_ENDING = re.compile(r"[._]([a-z]{2,3}(?:[-_][A-Za-z]{2,4})?)$")  # as in talk.en.vtt
_ZOOM_CLOUD = re.compile(r"(gmt\d{8}-\d{6}_.+?)(_(gallery|as|avo|gvo))?(_\d{3,4}x\d{3,4})?")
_ZOOM_CAPTIONS = re.compile(r"\.(transcript|cc)$")
_ZOOM_LOCAL = re.compile(r"(?:video|audio)(\d{6,})|(?:zoom|audio_only)(?:_(\d+))?")
# A GoPro writes the part before the recording's number: GH020042 is part 2 of recording 42.
_CAMERA_PART = re.compile(r"(?:gopr|g[hxlp](?P<part>\d\d))(?P<number>\d{4})")


def suffix_of(name: str) -> str:
    """Return a file's suffix in small letters, without the dot."""
    return PurePosixPath(name).suffix[1:].lower()


def natural_order(name: str) -> list[list[str | int]]:
    """Return a key that sorts 2 before 10, and a camera's parts of one recording together."""

    def split_numbers(part: str) -> list[str | int]:
        part = unicodedata.normalize("NFKD", part).casefold()
        if camera := _CAMERA_PART.fullmatch(part):
            part = f"gopr{camera['number']} {camera['part'] or 0}"
        pieces = re.split(r"(\d{1,30})", part)  # every second one is a number
        return [int(piece) if index % 2 else piece.strip() for index, piece in enumerate(pieces)]

    # Without its suffix, "Lecture 2" comes before "Lecture 2 part 1".
    return [split_numbers(part) for part in os.path.splitext(name)[0].split("/")]


def _language_ending(name: str) -> re.Match[str] | None:
    ending = _LANGUAGE_ENDING.search(PurePosixPath(name).stem)
    if not (ending and suffix_of(name) in CAPTION_SUFFIXES):
        return None
    return ending if ending[0][0] == "." or language_code(ending[1]) in LANGUAGE_CODES else None


def caption_language(name: str) -> str:
    """Return the language that a caption file's name states, or ""."""
    ending = _language_ending(name)
    code = language_code(ending[1]) if ending else ""
    return code if code in LANGUAGE_CODES else ""


def lecture_keys(name: str) -> list[tuple[str, str]]:
    """Return each folder and stem that this file's lecture may have, the likelier first."""
    path = PurePosixPath(name)
    stems = [path.stem]
    if ending := _language_ending(name):
        stems.append(path.stem[: ending.start()])

    def common_stem(stem: str) -> str:
        stem = _ZOOM_CAPTIONS.sub("", unicodedata.normalize("NFC", stem).casefold())
        if cloud := _ZOOM_CLOUD.fullmatch(stem):
            return cloud[1]
        if local := _ZOOM_LOCAL.fullmatch(stem):
            return f"zoom/{local[1] or local[2] or 0}"
        return stem

    return [(str(path.parent), common_stem(stem)) for stem in stems]


def zoom_meeting_of(name: str) -> str | None:
    """Return the meeting's folder, if this is a participant's sound that Zoom put below it."""
    folder = PurePosixPath(name).parent
    return str(folder.parent) if folder.name == "Audio Record" else None
