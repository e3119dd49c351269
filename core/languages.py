"""Language codes, their marks and their packs."""

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import resources
from core import folders

if TYPE_CHECKING:
    from models.pack import Pack

UNKNOWN = "und"
NAMES = {
    "ar": "Arabic", "ca": "Catalan", "cs": "Czech", "da": "Danish", "de": "German", "el": "Greek",
    "en": "English", "es": "Spanish", "fa": "Persian", "fi": "Finnish", "fr": "French",
    "he": "Hebrew", "hi": "Hindi", "hu": "Hungarian", "id": "Indonesian", "it": "Italian",
    "ja": "Japanese", "ko": "Korean", "nl": "Dutch", "no": "Norwegian", "pl": "Polish",
    "pt": "Portuguese", "ro": "Romanian", "ru": "Russian", "sv": "Swedish", "tr": "Turkish",
    "uk": "Ukrainian", "vi": "Vietnamese", "zh": "Chinese",
}  # fmt: skip
_MARKS = {"zh": "，。？", "ja": "、。？", "ar": "،.؟", "fa": "،.؟", "hi": ",।?"}
_SCRIPTS = (("ja", "[\u3041-\u30ff]", 0.1), ("zh", "[\u3400-\u9fff]", 0.3), ("ko", "[가-힣]", 0.3))
_SAMPLE_WORDS, _MIN_WORDS, _ENGLISH_SHARE = 2000, 20, 0.65


def language_code(text: str) -> str:
    """`en` from "en-US", "EN" or "English"."""
    by_name = {name.lower(): code for code, name in NAMES.items()}
    match = re.fullmatch(r"([a-z]{2,3})([-_][a-z0-9-]+)?", by_name.get(text.lower(), text.lower()))
    if not match:
        raise ValueError(f"'{text}' is not a language code such as en, de or ja")
    return match[1]


def language_name(code: str) -> str:
    return "this language" if code == UNKNOWN else NAMES.get(code, f"'{code}'")


def written_marks(language: str) -> dict[str, str]:
    return dict(zip(",.?", _MARKS.get(language, ",.?"), strict=True))


def find_pack(language: str) -> "Pack | None":
    """A pack that the user trained comes before a shipped one."""
    for folder in (folders.packs() / language, resources.FOLDER / "packs" / language):
        if (folder / "pack.json").is_file():
            return open_pack(folder)
    return None


@lru_cache(maxsize=3)
def open_pack(folder: Path) -> "Pack":
    from models.pack import Pack

    return Pack(folder)


def guess_language(words: Sequence[str]) -> str:
    """By script, and for English by its vocabulary."""
    from models.text import tokens_of
    from models.vocabulary import UNKNOWN as UNKNOWN_WORD

    tokens = [token for word in words[:_SAMPLE_WORDS] for token in tokens_of(word)]
    letters = "".join(tokens)
    for code, script, share in _SCRIPTS:
        if len(re.findall(script, letters)) > share * len(letters):
            return code
    if len(tokens) < _MIN_WORDS and 2 * sum(map(str.isascii, letters)) >= len(letters):
        return "en"
    known = open_pack(resources.FOLDER / "packs" / "en").vocabulary.ids(tokens) != UNKNOWN_WORD
    return "en" if known.mean() > _ENGLISH_SHARE else UNKNOWN
