"""Languages: their codes and names, the marks that they write, and their packs.

A language's *code* is Whisper's, which is mostly that of ISO 639-1. A *variant* is a way to write
a language, such as zh-TW. A *pack* holds the trained text models of one language.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import resources
from audio.language_aliases import LANGUAGE_ALIASES
from core.base import folders
from core.transcript.model import Word

if TYPE_CHECKING:
    from models.packs.pack import Pack

UNKNOWN_LANGUAGE = "und"  # ISO's code for "undetermined"
# The languages of Whisper and of the Vosk catalogue.
LANGUAGE_CODES = (
    "af am ar as az ba be bg bn bo br bs ca cs cy da de el en eo es et eu fa fi fo fr gl gu ha haw "
    "he hi hr ht hu hy id is it ja jw ka kk km kn ko ky la lb ln lo lt lv mg mi mk ml mn mr ms mt "
    "my ne nl nn no oc pa pl ps pt ro ru sa sd si sk sl sn so sq sr su sv sw ta te tg th tk tl "
    "tr tt uk ur uz vi yi yo yue zh"
).split()
VARIANTS = {
    "zh-Hant": "Chinese, Traditional",
    "zh-HK": "Chinese, Traditional (Hong Kong)",
    "zh-TW": "Chinese, Traditional (Taiwan)",
}
_CHINESE_CODES = ("zh", "cmn", "yue")
# The first of these that a Chinese language tag holds gives its variant.
_VARIANT_BY_SUBTAG = {"tw": "zh-TW", "hk": "zh-HK", "mo": "zh-HK", "hant": "zh-Hant"}
_STANDARD_CODES = {"jw": "jv", "tl": "fil"}  # where Whisper's differ
# The comma, period and question mark of each language that does not write them as English does.
_MARKS = {
    "zh": "，。？",
    "yue": "，。？",
    "ja": "、。？",
    "ur": "،۔؟",
    "el": ",.;",
    "am": "፣።?",
    "hy": ",։։",
    **dict.fromkeys(("ar", "fa", "ps", "sd"), "،.؟"),
    **dict.fromkeys(("hi", "bn", "ne", "as", "pa", "sa"), ",।?"),
    **dict.fromkeys(("th", "lo"), ("", "", "")),  # a space is all that parts their sentences
    "fr": (",", ".", "\xa0?"),
}
# ISO 639-2, in the order of CODES. Twenty languages have a second, bibliographic code.
_THREE_LETTER_CODES = (
    "afr amh ara asm aze bak bel bul ben bod/tib bre bos cat ces/cze cym/wel dan deu/ger ell/gre "
    "eng epo spa est eus/baq fas/per fin fao fra/fre glg guj hau haw heb hin hrv hat hun hye/arm "
    "ind isl/ice ita jpn jav kat/geo kaz khm kan kor kir lat ltz lin lao lit lav mlg mri/mao "
    "mkd/mac mal mon mar msa/may mlt mya/bur nep nld/dut nno nor oci pan pol pus por ron/rum rus "
    "san snd sin slk/slo slv sna som sqi/alb srp sun swe swa tam tel tgk tha tuk tgl tur tat ukr "
    "urd uzb vie yid yor yue zho/chi"
).split()
_RIGHT_TO_LEFT = {"ar", "fa", "he", "ps", "sd", "ur", "yi"}
_EVERYDAY_WORDS = 3000  # the commonest of a pack
_ONE_LETTER_WORDS = "aiàeoy"  # any other lone letter is a variable or an initial


class _LazyNames(Mapping[str, str]):
    """The English name of each code. They are read when first needed, so `--help` stays quick."""

    def __getitem__(self, code: str) -> str:
        return _load_cldr_names()[code]

    def __iter__(self) -> Iterator[str]:
        return iter(LANGUAGE_CODES)

    def __len__(self) -> int:
        return len(LANGUAGE_CODES)


LANGUAGE_NAMES = _LazyNames()


@cache
def _load_cldr_names() -> dict[str, str]:
    from babel import Locale

    cldr_names = Locale("en").languages
    return {code: str(cldr_names[standard_code(code)]) for code in LANGUAGE_CODES}


def language_code(text: str) -> str:
    """Return the code, such as `en`, for "en-US", "EN" or "English", or raise ValueError."""
    tag = text.lower()
    if tag not in LANGUAGE_CODES:
        codes_by_name = {name.lower(): code for code, name in LANGUAGE_NAMES.items()}
        tag = codes_by_name.get(tag, tag)
    match = re.fullmatch(r"(?P<code>[a-z]{2,3})([-_][a-z0-9-]+)?", tag)
    if not match:
        raise ValueError(f"'{text}' is not a language code such as en, de or ja")
    return LANGUAGE_ALIASES.get(match["code"], match["code"])


def find_language_code(word: str) -> str:
    """Return the code for "en", "eng" or "English", or "" if it names no language."""
    tag = LANGUAGE_ALIASES.get(word.lower(), word.lower())
    return tag if tag in LANGUAGE_CODES else _codes_by_other_name().get(tag, "")


@cache
def _codes_by_other_name() -> dict[str, str]:
    codes = {name.lower(): code for code, name in LANGUAGE_NAMES.items()}
    for code, long_codes in zip(LANGUAGE_CODES, _THREE_LETTER_CODES, strict=True):
        codes |= dict.fromkeys(long_codes.split("/"), code)
    return codes


def variant_of(text: str) -> str:
    """Return the key in VARIANTS for "zh_tw", "zh-Hant-HK" or a variant's name, or else nothing."""
    variants_by_name = {name: variant for variant, name in VARIANTS.items()}
    tag = variants_by_name.get(text, text)
    code, *subtags = re.split("[-_]", tag.lower())
    if code not in _CHINESE_CODES or "hans" in subtags:
        return ""
    return next(
        (variant for subtag, variant in _VARIANT_BY_SUBTAG.items() if subtag in subtags), ""
    )


def language_tag(text: str) -> str:
    """Return the variant that a text names, or else its language's code."""
    return text if text in VARIANTS else variant_of(text) or language_code(text)


def language_name(code: str) -> str:
    """Return what a message calls this language or variant."""
    if code in VARIANTS:
        return VARIANTS[code]
    return "this language" if code == UNKNOWN_LANGUAGE else LANGUAGE_NAMES.get(code, f"'{code}'")


def standard_code(code: str) -> str:
    """Return the code by which web pages and Word know the language."""
    return _STANDARD_CODES.get(code, code)


def three_letter_code(code: str, bibliographic: bool) -> str:
    """Return the ISO 639-2 code. Some languages have two: MP4 wants "deu", and Matroska "ger"."""
    code = LANGUAGE_ALIASES.get(code, code)
    if code not in LANGUAGE_CODES:
        return code if len(code) == 3 else UNKNOWN_LANGUAGE
    usual_code, _, bibliographic_code = _THREE_LETTER_CODES[LANGUAGE_CODES.index(code)].partition(
        "/"
    )
    return bibliographic_code if bibliographic and bibliographic_code else usual_code


def is_right_to_left(language: str) -> bool:
    return language in _RIGHT_TO_LEFT


def written_marks(language: str) -> dict[str, str]:
    """Return how the language writes each of the marks `,` `.` and `?`."""
    return dict(zip(",.?", _MARKS.get(language, ",.?"), strict=True))


def interpret_source_marks(words: Sequence[Word], language: str) -> list[Word]:
    """Reinterpret the source's marks that mean something else in this language, or look so."""
    return [
        _interpret_source_mark(word, word.language or language) if word.source_mark else word
        for word in words
    ]


def _interpret_source_mark(word: Word, language: str) -> Word:
    mark = word.source_mark
    if language == "el" and mark.strip() == ";":  # the Greek question mark
        return word._replace(source_mark="?")
    if language in ("ja", "zh", "yue") and mark == "!":
        return word._replace(source_mark="！")
    # A writer may leave out the space, as Canada does. A recogniser does so at random.
    if language == "fr" and mark == "?" and word.source_odds is None:
        return word._replace(exact_mark=True)
    if language == "en" and mark[0].isspace():
        return word._replace(source_mark=mark.strip())
    return word


def find_pack(language: str) -> "Pack | None":
    """Return the language's pack, if any. One that the user trained comes before a shipped one."""
    aliases = [alias for alias, code in LANGUAGE_ALIASES.items() if code == language]
    trained_folders = [folders.packs() / name for name in (language, *aliases)]
    for folder in (*trained_folders, resources.FOLDER / "packs" / language):
        if (folder / "pack.json").is_file():
            return open_pack(folder)
    return None


@lru_cache(maxsize=6)
def open_pack(folder: Path) -> "Pack":
    """Return the pack in a folder. The latest few stay open."""
    from models.packs.pack import Pack

    return Pack(folder)


def everyday_words(language: str) -> frozenset[str]:
    """Return the language's commonest words, or none if it has no pack."""
    pack = find_pack(language)
    return _list_everyday_words(pack) if pack else frozenset()


@lru_cache(maxsize=6)
def _list_everyday_words(pack: "Pack") -> frozenset[str]:
    commonest = pack.vocabulary.tokens[:_EVERYDAY_WORDS]
    return frozenset(word for word in commonest if len(word) > 1 or word in _ONE_LETTER_WORDS)
