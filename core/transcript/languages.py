"""Language codes, their marks and their packs."""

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

UNKNOWN = "und"
# Those of Whisper and of the Vosk catalogue. Their names are CLDR's.
CODES = (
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
_STANDARD_CODES = {"jw": "jv", "tl": "fil"}  # where Whisper's differ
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
_THREE_LETTERS = (
    "afr amh ara asm aze bak bel bul ben bod/tib bre bos cat ces/cze cym/wel dan deu/ger ell/gre "
    "eng epo spa est eus/baq fas/per fin fao fra/fre glg guj hau haw heb hin hrv hat hun hye/arm "
    "ind isl/ice ita jpn jav kat/geo kaz khm kan kor kir lat ltz lin lao lit lav mlg mri/mao "
    "mkd/mac mal mon mar msa/may mlt mya/bur nep nld/dut nno nor oci pan pol pus por ron/rum rus "
    "san snd sin slk/slo slv sna som sqi/alb srp sun swe swa tam tel tgk tha tuk tgl tur tat ukr "
    "urd uzb vie yid yor yue zho/chi"
).split()
_RIGHT_TO_LEFT = {"ar", "fa", "he", "ps", "sd", "ur", "yi"}
_SCRIPTS = (("ja", "[\u3041-\u30ff]", 0.1), ("zh", "[\u3400-\u9fff]", 0.3), ("ko", "[가-힣]", 0.3))
_SAMPLE_WORDS = 2000  # enough to tell a language by
_MIN_WORDS = 20  # a shorter text is taken for English
_KNOWN_SHARE = 0.65  # of its words, for a pack's language
_EVERYDAY_WORDS = 200  # the commonest ones of a pack
_COMMON_WORDS = 3000
_PLAIN_WORDS = 5  # so many everyday words of one language tell it even in a brief text
_HALF_KNOWN = 0.55  # share of English words in a mixed text
_WELL_KNOWN = 0.93  # share at which a pack overrules py3langid
_TOLD_BY_VOCABULARY = ("en", "de", "fr", "es")


@cache
def _names() -> dict[str, str]:
    from babel import Locale

    known = Locale("en").languages
    return {code: str(known[_STANDARD_CODES.get(code, code)]) for code in CODES}


class _Names(Mapping[str, str]):
    """Read when first needed, so that `--help` stays quick."""

    def __getitem__(self, code: str) -> str:
        return _names()[code]

    def __iter__(self) -> Iterator[str]:
        return iter(CODES)

    def __len__(self) -> int:
        return len(CODES)


NAMES = _Names()


def language_code(text: str) -> str:
    """`en` from "en-US", "EN" or "English"."""
    code = text.lower()
    if code not in CODES:
        code = {name.lower(): known for known, name in NAMES.items()}.get(code, code)
    match = re.fullmatch(r"([a-z]{2,3})([-_][a-z0-9-]+)?", code)
    if not match:
        raise ValueError(f"'{text}' is not a language code such as en, de or ja")
    return LANGUAGE_ALIASES.get(match[1], match[1])


def variant_of(text: str) -> str:
    """One of VARIANTS, from "zh_tw", "zh-Hant-HK" or its name. Empty for any other language."""
    tag = {name: own for own, name in VARIANTS.items()}.get(text, text)
    code, *parts = re.split("[-_]", tag.lower())
    if code not in ("zh", "cmn", "yue") or "hans" in parts:
        return ""
    named = {"tw": "zh-TW", "hk": "zh-HK", "mo": "zh-HK", "hant": "zh-Hant"}
    return next((own for part, own in named.items() if part in parts), "")


def language_tag(text: str) -> str:
    """The code, or its variant where that is written otherwise."""
    return text if text in VARIANTS else variant_of(text) or language_code(text)


def language_name(code: str) -> str:
    if code in VARIANTS:
        return VARIANTS[code]
    return "this language" if code == UNKNOWN else NAMES.get(code, f"'{code}'")


def standard_code(code: str) -> str:
    """As web pages and Word name the language."""
    return _STANDARD_CODES.get(code, code)


def three_letter_code(code: str, bibliographic: bool) -> str:
    """ISO 639-2. Twenty languages have two codes: MP4 wants "deu", and Matroska "ger"."""
    if (code := LANGUAGE_ALIASES.get(code, code)) not in CODES:
        return code if len(code) == 3 else UNKNOWN
    return _THREE_LETTERS[CODES.index(code)].split("/")[-bibliographic]


def is_right_to_left(language: str) -> bool:
    return language in _RIGHT_TO_LEFT


def written_marks(language: str) -> dict[str, str]:
    return dict(zip(",.?", _MARKS.get(language, ",.?"), strict=True))


def with_own_marks(words: Sequence[Word], language: str) -> list[Word]:
    """Marks that mean or are spaced otherwise in this language, as they came with the words."""

    def read(word: Word, language: str) -> Word:
        mark = word.source_mark
        if language == "el" and mark.strip() == ";":
            return word._replace(source_mark="?")
        if language in ("ja", "zh", "yue") and mark == "!":
            return word._replace(source_mark="！")
        if language == "fr" and mark == "?":  # as Canada writes it, with no space
            return word._replace(exact_mark=True)
        return (
            word._replace(source_mark=mark.strip())
            if language == "en" and mark[0].isspace()
            else word
        )

    return [read(word, word.language or language) if word.source_mark else word for word in words]


def find_pack(language: str) -> "Pack | None":
    """A pack that the user trained comes before a shipped one."""
    names = [language, *(alias for alias, own in LANGUAGE_ALIASES.items() if own == language)]
    for folder in (*(folders.packs() / n for n in names), resources.FOLDER / "packs" / language):
        if (folder / "pack.json").is_file():
            return open_pack(folder)
    return None


@lru_cache(maxsize=6)
def open_pack(folder: Path) -> "Pack":
    from models.packs.pack import Pack

    return Pack(folder)


@lru_cache(maxsize=6)
def _everyday_words_of(pack: "Pack") -> frozenset[str]:
    common = pack.vocabulary.tokens[:_COMMON_WORDS]
    return frozenset(word for word in common if len(word) > 1 or word in "aiàeoy")


def everyday_words(language: str) -> frozenset[str]:
    """Empty for a language with no pack."""
    return _everyday_words_of(pack) if (pack := find_pack(language)) else frozenset()


def guess_language(words: Sequence[str]) -> str:
    """By script, or by our packs' vocabularies where that is plain or brief, else by langid."""
    from models.text import tokens_of
    from models.vocabulary import UNKNOWN as UNKNOWN_WORD

    tokens = [token for word in words[:_SAMPLE_WORDS] for token in tokens_of(word)]
    letters = "".join(tokens)

    @cache
    def shares(code: str) -> tuple[float, float]:
        """Of the tokens that are everyday words of a language, and that are words of it at all."""
        if not (tokens and (folder := resources.FOLDER / "packs" / code).exists()):
            return 0.0, 0.0
        ids = open_pack(folder).vocabulary.ids(tokens)
        known = ids != UNKNOWN_WORD
        is_word = [token.isalpha() for token in tokens]
        return float((known & (ids < _EVERYDAY_WORDS) & is_word).mean()), float(known.mean())

    everyday, known = shares("en")
    quotes_a_few = everyday * len(tokens) >= 2 and everyday > 0.12
    for code, script, share in _SCRIPTS:
        if len(re.findall(script, letters)) > share * len(letters) and not quotes_a_few:
            return code
    is_brief = len(tokens) < _MIN_WORDS and 2 * sum(map(str.isascii, letters)) >= len(letters)
    if known > 0.85 and everyday > 0.35:
        return "en"
    (likeness, known), code = max((shares(code), code) for code in _TOLD_BY_VOCABULARY)
    is_plain = likeness * len(tokens) >= _PLAIN_WORDS and likeness > max(2 * everyday, 0.35)
    is_short_english = quotes_a_few and len(tokens) < 2 * _MIN_WORDS and everyday > 0.2
    is_half_english = shares("en")[1] > _HALF_KNOWN or len(tokens) < _PLAIN_WORDS
    if ((is_brief and is_half_english) or is_short_english) and not is_plain:
        return "en"
    is_mixed_english = (
        code == "en" and quotes_a_few and any(re.search(s, letters) for _, s, _ in _SCRIPTS)
    )
    if is_mixed_english or (is_plain and known > _WELL_KNOWN):
        return code
    identified = _identified(" ".join(words[:_SAMPLE_WORDS]))
    return identified or ("en" if is_brief else code if known > _KNOWN_SHARE else UNKNOWN)


def _identified(text: str) -> str | None:
    """The model is not kept: it takes 100 MB, and is needed once for a text."""
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    identifier = LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)
    ranked = [
        (LANGUAGE_ALIASES.get(code, code), chance) for code, chance in identifier.rank(text.lower())
    ]
    if ranked[0][0] == "zxx":  # its code for what is no language
        return None
    # It knows dialects, such as Egyptian Arabic, that are punctuated as their standard is.
    total = sum(chance for code, chance in ranked if code in CODES)
    code, chance = next(row for row in ranked if row[0] in CODES)
    return code if chance > total / 2 else None
