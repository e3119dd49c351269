"""Replacing words: by the user's answers in the review, and everywhere that a search finds them."""

import re
from bisect import bisect_right
from dataclasses import replace
from typing import TYPE_CHECKING

from core.transcript import prose
from core.transcript.editing import word_edits
from core.transcript.editing.passage import Passage, lay_out_passage
from core.transcript.editing.rewriting import rewrite
from core.transcript.everyday_terms import is_ordinary_word
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Word, crosses_removal_edge
from models.text import tokens_of
from models.vocabulary import UNKNOWN

if TYPE_CHECKING:
    from models.packs.pack import Pack

_COMMON_WORDS = 4000  # the commonest of a pack, which are never terms
_EVERYDAY_WORDS = 12_000  # those that any talk may have
_MAX_COMMON_LETTERS = 4  # with no pack, a word is taken to be common if it is this short
_MAX_FUNCTION_WORD_LETTERS = 3
_MAX_TERM_WORDS = 4  # a longer correction is a sentence
_NEVER_MATCHES = "(?!)"


def accept_words(transcript: Transcript, span: range) -> Transcript:
    """Settle the spelling of these words as they stand."""
    words = list(transcript.words)
    words[span.start : span.stop] = [
        word._replace(text=word.form or word.text, form="", spelled=True, alternatives=())
        for word in words[span.start : span.stop]
    ]
    return replace(transcript, words=tuple(words))


def recase_alternative(transcript: Transcript, index: int, text: str) -> str:
    """Return an alternative to a word as the review offers it.

    It loses a capital that it had only from opening the recogniser's sentence.
    """
    first, space, rest = text.partition(" ")
    pack = find_pack(transcript.language)
    word = transcript.words[index]
    is_usually_lower = pack is not None and first.lower() in pack.lower_case
    is_other_word = first.lower() != word.text.lower()  # or else the capital is what is offered
    if (
        (word.form or word.text).islower()
        and is_usually_lower
        and is_other_word
        and first.istitle()
    ):
        return first.lower() + space + rest
    return text


def apply_alternative(transcript: Transcript, span: range, text: str) -> Transcript:
    """Replace words by one of their alternatives. An empty one deletes them."""
    offered = recase_alternative(transcript, span.start, text)
    edited = word_edits.replace_words(transcript, span.start, span.stop, offered)
    if text.strip() or not edited.words:
        return edited
    words = list(edited.words)
    heading = transcript.words[span.start].heading
    if heading and span.start < len(words):
        words[span.start] = words[span.start]._replace(heading=heading)
    # Something here is settled, so that a later decoding pass does not bring the words back.
    if span.start == 0:
        return accept_words(replace(edited, words=tuple(words)), range(1))
    words[span.start - 1] = words[span.start - 1]._replace(decided=True)
    return replace(edited, words=tuple(words))


def looks_like_term(old: str, new: str, language: str) -> bool:
    """Tell whether a correction is worth making everywhere: a name, an acronym or a rare word."""
    new_words = new.split()
    is_short = 0 < max(len(new_words), len(old.split())) <= _MAX_TERM_WORDS
    if not (is_short and old != new and tokens_of(old) and any(map(str.isalpha, new))):
        return False
    # Rewriting every "the" would do harm, whatever it was meant to be here.
    if " " not in old and len(old) <= _MAX_FUNCTION_WORD_LETTERS and _is_common(old, language):
        return False
    only_adds_capital = old.lower() == new.lower() and new.istitle()
    if only_adds_capital and _is_common(old.lower(), language):
        return False
    return not all(_is_common(word, language) for word in new_words)


def is_everyday(text: str, language: str) -> bool:
    """Tell whether another talk may well say and mean this. With no pack, small letters tell."""
    pack = find_pack(language)
    tokens = tokens_of(text)
    if not (pack and tokens):
        return text == text.lower()
    return all(
        is_ordinary_word(token, language) or _are_among_commonest([token], pack, _EVERYDAY_WORDS)
        for token in tokens
    )


def _is_common(text: str, language: str) -> bool:
    """Tell whether it is made of very common words, written in no special way."""
    if text[1:] != text[1:].lower():
        return False
    pack = find_pack(language)
    if not pack:
        return len(text) <= _MAX_COMMON_LETTERS
    tokens = tokens_of(text)
    is_no_name = text.islower() or all(token in pack.lower_case or token == "i" for token in tokens)
    return is_no_name and _are_among_commonest(tokens, pack, _COMMON_WORDS)


def _are_among_commonest(tokens: list[str], pack: "Pack", word_count: int) -> bool:
    word_ids = pack.vocabulary.ids(tokens)  # the commonest words have the lowest
    return bool(((word_ids != UNKNOWN) & (word_ids < word_count)).all())


def compile_search(phrase: str, matches_case: bool, whole_words: bool) -> re.Pattern[str]:
    """Compile a search. Either apostrophe matches the other, since keyboards have only one."""
    pattern = re.sub("['’]", "['’]", re.escape(phrase))
    if whole_words:
        pattern = rf"(?<!\w){pattern}(?!\w)"
    flags = re.NOFLAG if matches_case else re.IGNORECASE
    return re.compile(pattern if phrase else _NEVER_MATCHES, flags)


def replace_in_headings(
    transcript: Transcript, pattern: re.Pattern[str], text: str
) -> tuple[Transcript, int]:
    """Replace every match in the headings. Return the transcript and the number of matches."""
    words = list(transcript.words)
    total_count = 0
    for index, word in enumerate(transcript.words):
        if word.heading and pattern.search(word.heading):
            heading, count = pattern.subn(lambda _: text, word.heading)
            words[index] = word._replace(heading=" ".join(heading.split()))
            total_count += count
    return replace(transcript, words=tuple(words)), total_count


def replace_everywhere(
    transcript: Transcript, pattern: re.Pattern[str], text: str
) -> tuple[Transcript, int]:
    """Replace every match in text and headings. Return the transcript and the number replaced.

    A match that is only partly cut or muted is left alone.
    """
    transcript, total_count = replace_in_headings(transcript, pattern, text)
    words: list[Word] = []
    for paragraph in prose.paragraph_spans(transcript.words):
        new_words, count = _replace_in_paragraph(transcript, paragraph, pattern, text)
        words += new_words
        total_count += count
    return replace(transcript, words=tuple(words)), total_count


def _replace_in_paragraph(
    transcript: Transcript, paragraph: range, pattern: re.Pattern[str], text: str
) -> tuple[tuple[Word, ...], int]:
    """Return the paragraph's new words, and the number of matches that were replaced.

    It is rewritten in an excerpt of its own, so that the time stays linear. The excerpt has a word
    more on each side, for the opening capital and the line end.
    """
    words_before = 1 if paragraph.start > 0 else 0
    words_after = 1 if paragraph.stop < len(transcript.words) else 0
    excerpt_words = transcript.words[paragraph.start - words_before : paragraph.stop + words_after]
    excerpt = replace(transcript, words=excerpt_words)
    passage = lay_out_passage(transcript, paragraph)
    count = 0
    for match in reversed([*pattern.finditer(passage.text)]):  # so that the offsets hold
        if crosses_removal_edge(_find_matched_words(transcript, passage, match)):
            continue
        span = range(words_before, len(excerpt.words) - words_after)
        old_text = lay_out_passage(excerpt, span).text
        new_text = old_text[: match.start()] + text + old_text[match.end() :]
        typed = range(match.start(), match.start() + len(text))
        excerpt = rewrite(excerpt, span, new_text, typed, keeps_case=False)
        count += 1
    return excerpt.words[words_before : len(excerpt.words) - words_after], count


def _find_matched_words(
    transcript: Transcript, passage: Passage, match: re.Match[str]
) -> list[Word]:
    first = max(bisect_right(passage.starts, match.start()) - 1, 0)
    stop = bisect_right(passage.starts, match.end())  # with a word that it would run into
    return [transcript.words[index] for index in passage.span[first:stop]]
