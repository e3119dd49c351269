"""A glossary: the lecturer's spellings of terms, which are set in every transcript.

Its file has an entry a line: either a term, or a rule `recognised => written`. A line that starts
with `#` is a comment. An entry may end in translations, as in `force | de: Kraft, Kräfte`. The
*user's glossary* is the one that the window keeps among the settings.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.base.text_files import clean_text, decode_text, read_limited
from core.transcript.editing.word_edits import retype_words
from core.transcript.everyday_terms import TermJudge, Verdict
from core.transcript.languages import LANGUAGE_CODES, language_code
from core.transcript.model import Transcript, Word
from core.transcript.term_matching import TermMatcher, make_key

ARROW = "=>"
_MAX_ENTRIES = 5000  # far above any course's terms
_MAX_MEGABYTES = 1
_MAX_TERM_CHARACTERS = 100  # a longer line is no term
_MAX_FORMS = 20  # of one translation
_MAX_ALTERNATIVES = 3  # as many as a document stores for a word
REVIEW_CONFIDENCE = 0.35  # so low that the review stops at the word
# A bar alone opens no translation, so that "P(A|B)" stays a term.
_TRANSLATION_OPENING = re.compile(r"\|\s*([A-Za-z]{2,20}(?:[-_][A-Za-z]{2,4})?)\s*:")


class TermTranslation(NamedTuple):
    """This is how a term is to be written in another language."""

    term: str
    language: str
    forms: tuple[str, ...]  # any one will do, such as the singular or the plural


@dataclass(frozen=True)
class Glossary:
    """Entries of what is recognised and how it is to be written. A plain term is both."""

    entries: tuple[tuple[str, str], ...] = ()
    translations: tuple[TermTranslation, ...] = ()
    notices: tuple[str, ...] = ()  # about its file; each transcript that it is applied to gets them

    def __add__(self, other: "Glossary") -> "Glossary":
        """Join two glossaries. Where they disagree, the second holds."""
        return Glossary(
            (*self.entries, *other.entries),
            (*self.translations, *other.translations),
            (*self.notices, *other.notices),
        )

    @property
    def terms(self) -> tuple[str, ...]:
        """The written forms, each once. They also serve the recogniser as hotwords."""
        return tuple(dict.fromkeys(written for _, written in self.entries))

    def apply(
        self,
        transcript: Transcript,
        instead: Callable[[Sequence[Word], str], list[Word] | None] = lambda *_: None,
    ) -> Transcript:
        """Return the transcript with each term in its spelling. The longest match wins.

        Words that the user typed are left alone, and so is a run that is only partly cut or muted.
        Everyday words that might be a term only get it on offer; see `everyday_terms`. `instead` is
        given each other matched run and its new text, and may return the words to stand there.
        """
        if not self.entries:
            return transcript
        words = transcript.words
        matcher = TermMatcher(self.entries, words, transcript.language)
        judge = TermJudge(words, transcript.language)
        result: list[Word] = []
        start = 0
        while start < len(words):
            match = matcher.find_longest(start)
            if match is None:
                result.append(words[start])
                start += 1
                continue
            run = words[start : match.span.stop]
            verdict = Verdict.WRITE if match.is_rule else judge.judge(match.span, match.text)
            if verdict == Verdict.WRITE:
                result += instead(run, match.written) or retype_words(run, match.written)
            elif match.text == match.term:
                result += run
            else:
                result += offer_text(words, match.span, match.written, verdict == Verdict.ASK)
            start = match.span.stop
        notices = tuple(dict.fromkeys((*transcript.notices, *self.notices)))
        return replace(transcript, words=tuple(result), notices=notices)


def offer_text(words: Sequence[Word], span: range, text: str, asks: bool) -> list[Word]:
    """Return a span's words with a text as their first alternative.

    If it `asks`, the review stops there. Otherwise the text shows only where it stops anyway.
    """
    run = list(words[span.start : span.stop])
    others = run[0].alternatives
    neighbours = (*words[max(span.start - 1, 0) : span.start], *words[span.stop : span.stop + 1])
    are_for_this_span = all(word.alternatives == others for word in run) and not any(
        word.alternatives == others for word in neighbours
    )
    if not are_for_this_span:
        if not asks and any(word.alternatives for word in run):
            return run
        others = ()
    alternatives = tuple(dict.fromkeys((text, *others)))[:_MAX_ALTERNATIVES]
    offered = [word._replace(alternatives=alternatives) for word in run]
    if asks:
        confidence = min(offered[0].confidence or 1.0, REVIEW_CONFIDENCE)
        offered[0] = offered[0]._replace(confidence=confidence)
    return offered


def parse_glossary(text: str) -> Glossary:
    """Return the glossary in a text, or raise an InputError that names the line."""
    entries = []
    translations = []
    for line_number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        entry_text, *translation_parts = _TRANSLATION_OPENING.split(line)
        try:
            recognised, term = _parse_entry(entry_text)
            translations += _parse_translations(term, translation_parts)
        except InputError as error:
            raise InputError(f"line {line_number}: {error}") from error
        entries.append((recognised, term))
    if len(entries) > _MAX_ENTRIES:
        raise InputError(f"more than the limit of {_MAX_ENTRIES} terms")
    return Glossary(tuple(entries), tuple(translations))


def _is_term(text: str) -> bool:
    return bool(make_key(text)) and len(text) <= _MAX_TERM_CHARACTERS


def _parse_entry(text: str) -> tuple[str, str]:
    sides = [" ".join(side.split()) for side in text.split(ARROW)]
    if len(sides) > 2 or not all(map(_is_term, sides)):
        raise InputError(f"expected a short term, or 'heard {ARROW} written'")
    return sides[0], sides[-1]


def _parse_translations(term: str, parts: Sequence[str]) -> list[TermTranslation]:
    """Read the rest of a term's line. `parts` are each language and then its forms, in turn."""
    translations = []
    for language_text, forms_text in zip(parts[::2], parts[1::2], strict=True):
        language = _parse_language(language_text)
        forms = tuple(" ".join(form.split()) for form in forms_text.split(",") if form.strip())
        is_well_formed = 0 < len(forms) <= _MAX_FORMS and not {"|", ARROW} & set(forms_text.split())
        if not (is_well_formed and all(map(_is_term, forms))):
            raise InputError("expected a short translation, as in 'force | de: Kraft'")
        translations.append(TermTranslation(term, language, forms))
    return translations


def _parse_language(text: str) -> str:
    with suppress(ValueError):
        if language_code(text) in LANGUAGE_CODES:
            return language_code(text)
    raise InputError(f"'{text}' is not a language code such as de or fr")


def is_rule(recognised: str, written: str) -> bool:
    """Tell whether a glossary can hold this correction as one line."""
    try:
        glossary = parse_glossary(f"{recognised} {ARROW} {written}")
    except InputError:
        return False
    return len(glossary.entries) == 1 and not glossary.translations


def read_glossary(path: Path) -> Glossary:
    """Read a glossary file, or raise an InputError that names it."""
    try:
        text, notices = _read_text(path)
        glossary = parse_glossary(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return replace(glossary, notices=tuple(f"in {path.name}, {notice}" for notice in notices))


def _read_text(path: Path) -> tuple[str, list[str]]:
    with path.open("rb") as file:
        text, notices = decode_text(read_limited(file, _MAX_MEGABYTES))
    # Single terms are too little to guess any code page from, but the Western one.
    if notices and "cp1252" not in notices[0]:
        raise InputError("its letters cannot be told; save the file as UTF-8")
    return clean_text(text), notices


def user_glossary_path() -> Path:
    """Return the file of the user's glossary, which may not exist."""
    return folders.settings() / "glossary.txt"


def read_user_glossary_text() -> str:
    """Return the text of the user's glossary, with its comments."""
    return _read_text(user_glossary_path())[0] if user_glossary_path().exists() else ""


def read_user_glossary() -> Glossary:
    """Return the user's glossary, which is empty at first."""
    return read_glossary(user_glossary_path()) if user_glossary_path().exists() else Glossary()


def set_user_glossary_rule(rule: str, is_wanted: bool) -> None:
    """Put a line at the end of the user's glossary, or take it out."""
    lines = [line for line in read_user_glossary_text().splitlines() if line != rule]
    if is_wanted:
        lines.append(rule)
    save_user_glossary("\n".join(lines))


def save_user_glossary(text: str) -> None:
    """Store the user's glossary. A text that is none raises InputError, and changes nothing."""
    parse_glossary(text)
    write_atomically(user_glossary_path(), (text.strip() + "\n").encode(), make_folder=True)
