"""Answers to the review's questions about words, and replacing text that was found."""

import re
from bisect import bisect_right
from dataclasses import replace

from core.transcript import prose
from core.transcript.editing import word_edits
from core.transcript.editing.passage import Passage, passage_of
from core.transcript.editing.rewriting import rewrite
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Word, crosses_removal_edge
from models.text import tokens_of
from models.vocabulary import UNKNOWN

_COMMON_WORDS = 4000  # the commonest of a pack, which are never terms
_EVERYDAY_WORDS = 12_000  # those that any talk may have
_MAX_TERM_WORDS = 4  # a longer correction is a sentence


def accepted(transcript: Transcript, span: range) -> Transcript:
    """The words are right as they stand."""
    words = list(transcript.words)
    words[span.start : span.stop] = [
        word._replace(text=word.form or word.text, form="", spelled=True, alternatives=())
        for word in words[span.start : span.stop]
    ]
    return replace(transcript, words=tuple(words))


def _is_common(text: str, language: str) -> bool:
    """Whether every part is an everyday word, written in no special way."""
    pack, tokens = find_pack(language), tokens_of(text)
    if not pack:
        return len(text) <= 4 and text[1:] == text[1:].lower()
    ids = pack.vocabulary.ids(tokens)
    is_plain = text[1:] == text[1:].lower() and (
        text.islower() or {*tokens} <= pack.lower_case | {"i"}
    )
    return is_plain and bool(((ids != UNKNOWN) & (ids < _COMMON_WORDS)).all())


def is_everyday(text: str, language: str) -> bool:
    """Whether it may well be said, and meant, in another talk. With no pack, small letters tell."""
    if not ((pack := find_pack(language)) and (tokens := tokens_of(text))):
        return text == text.lower()
    ids = pack.vocabulary.ids(tokens)
    return bool(((ids != UNKNOWN) & (ids < _EVERYDAY_WORDS)).all())


def as_offered(transcript: Transcript, index: int, text: str) -> str:
    """An alternative without a capital that it had only from opening the recogniser's sentence."""
    first, space, rest = text.partition(" ")
    pack, word = find_pack(transcript.language), transcript.words[index]
    is_small = (word.form or word.text).islower() and pack and first.lower() in pack.lower_case
    return first.lower() + space + rest if is_small and first.istitle() else text


def with_alternative(transcript: Transcript, span: range, text: str) -> Transcript:
    """No text deletes the words."""
    edited = word_edits.replace_words(
        transcript, span.start, span.stop, as_offered(transcript, span.start, text)
    )
    if text.strip() or not edited.words:
        return edited
    words, before = list(edited.words), span.start - 1
    if heading := transcript.words[span.start].heading:
        words[span.start : span.start + 1] = [
            w._replace(heading=heading) for w in words[span.start : span.start + 1]
        ]
    if before < 0:
        return accepted(replace(edited, words=tuple(words)), range(1))
    words[before] = words[before]._replace(decided=True)
    return replace(edited, words=tuple(words))


def looks_like_term(old: str, new: str, language: str) -> bool:
    """Whether a correction is worth making everywhere: a name, an acronym or a rare word."""
    parts = new.split()
    is_short = 0 < max(len(parts), len(old.split())) <= _MAX_TERM_WORDS
    if not (is_short and old != new and tokens_of(old) and any(map(str.isalpha, new))):
        return False
    # Rewriting every "the" would do harm, whatever it was meant to be here.
    is_everywhere = " " not in old and len(old) <= 3 and _is_common(old, language)
    is_only_case = old.lower() == new.lower()
    is_harmful = is_everywhere or (
        is_only_case and _is_common(old.lower(), language) and new.istitle()
    )
    return not is_harmful and not all(_is_common(part, language) for part in parts)


def pattern_for(phrase: str, matches_case: bool, whole_words: bool) -> re.Pattern[str]:
    """Either kind of apostrophe matches the other, since keyboards have only one."""
    body = re.sub("['’]", "['’]", re.escape(phrase))
    bounded = rf"(?<!\w){body}(?!\w)" if whole_words else body
    return re.compile(bounded if phrase else "(?!)", 0 if matches_case else re.IGNORECASE)


def with_headings_replaced(
    transcript: Transcript, pattern: re.Pattern[str], text: str
) -> tuple[Transcript, int]:
    """With the number of places."""
    words, total = list(transcript.words), 0
    for index, word in enumerate(transcript.words):
        if word.heading and pattern.search(word.heading):
            heading, count = pattern.subn(lambda _: text, word.heading)
            words[index], total = word._replace(heading=" ".join(heading.split())), total + count
    return replace(transcript, words=tuple(words)), total


def _matched_words(transcript: Transcript, passage: Passage, match: re.Match[str]) -> list[Word]:
    first = max(bisect_right(passage.starts, match.start()) - 1, 0)
    stop = bisect_right(passage.starts, match.end())  # with a word that it would run into
    return [transcript.words[index] for index in passage.span[first:stop]]


def replaced_everywhere(
    transcript: Transcript, pattern: re.Pattern[str], text: str
) -> tuple[Transcript, int]:
    """With the number of places. Each paragraph is rewritten alone, so the time stays linear."""
    transcript, count = with_headings_replaced(transcript, pattern, text)
    words, done = transcript.words, list[tuple[Word, ...]]()
    for span in prose.paragraph_spans(words):
        # The neighbours are there for the capital and the line end, and are dropped again.
        before, after = int(span.start > 0), int(span.stop < len(words))
        part = replace(transcript, words=words[span.start - before : span.stop + after])
        passage = passage_of(transcript, span)
        for match in reversed([*pattern.finditer(passage.text)]):
            if crosses_removal_edge(_matched_words(transcript, passage, match)):
                continue
            own = range(before, len(part.words) - after)
            old, at = passage_of(part, own).text, match.start()
            new = old[:at] + text + old[match.end() :]
            part = rewrite(part, own, new, range(at, at + len(text)), keeps_case=False)
            count += 1
        done.append(part.words[before : len(part.words) - after])
    return replace(transcript, words=tuple(word for piece in done for word in piece)), count
