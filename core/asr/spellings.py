"""Mending unsure words from spellings that are known: the talk's own sure ones, or its slides'."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from rapidfuzz import fuzz, process

from audio.recognisers.hotwords import are_forms_of_one_word, matches_only_a_part, spelling_key
from core.transcript.editing.word_edits import retyped
from core.transcript.languages import find_pack
from core.transcript.model import Word, crosses_removal_edge
from models.text import tokens_of
from models.vocabulary import UNKNOWN

_RARE_RANK = 5000  # in the pack's vocabulary
_MIN_LETTERS = 4  # shorter spellings match by chance
_MAX_WORDS = 3  # in which a term may have been heard
_SURE = 0.93  # confidence
_OFFERED_LIKENESS = 68  # in percent, for a spelling to go on offer
_MAX_ALTERNATIVES = 3  # as the document stores
_LIKELY = 0.5  # confidence at which one ordinary word stands
_FAIRLY_SURE = 0.75  # at which several do
_CERTAIN = 0.98  # at which nothing is mended
# English letters that sound alike, written alike.
_SOUNDS = [
    (re.compile(pattern), sound)
    for pattern, sound in (
        ("ph", "f"), ("c(?=[eiy])|z", "s"), ("ck|ch(?=[lr])|c(?!h)|q", "k"), ("x", "ks"),
        ("gh|(?<=[wr])h", ""), ("(?<=..[^aeiou])e$", ""), ("[eiy]+", "i"), ("[ou]+w?", "o"),
        (r"(.)\1+", r"\1"),
    )
]  # fmt: skip


def sound_of(text: str) -> str:
    sound = spelling_key(text)
    for pattern, instead in _SOUNDS:
        sound = pattern.sub(instead, sound)
    return sound


def is_rare(text: str, language: str = "en") -> bool:
    """Whether some part of it is not among the language's commonest words."""
    if not (pack := find_pack(language)):
        return len(text) > 2 * _MIN_LETTERS
    ids = pack.vocabulary.ids(token.removesuffix("'s") or token for token in tokens_of(text))
    return bool(((ids == UNKNOWN) | (ids > _RARE_RANK)).any())


def _doubt(run: Sequence[Word]) -> float:
    return 1 - min(1.0 if word.confidence is None else word.confidence for word in run)


def is_beyond_a_term(run: Sequence[Word], language: str, is_same_word: bool = False) -> bool:
    """Whether the words are sure and ordinary, so that a slide's term may only be offered."""
    pack = find_pack(language)

    def is_ordinary(word: Word) -> bool:
        if pack and all(token in pack.lower_case for token in tokens_of(word.text)):
            return True
        # The packs know few learned words. A recogniser gives a name its capital.
        is_plain = word.text.islower() or (language == "de" and word.text.istitle())
        is_sure = word.confidence is not None and word.confidence > _SURE
        return is_plain and is_sure and len(word.text) > _MIN_LETTERS and not is_same_word

    # A misheard term mostly falls into several words; one ordinary word is more often right.
    return _doubt(run) < 1 - (_FAIRLY_SURE if run[1:] else _LIKELY) and all(map(is_ordinary, run))


def _least_likeness(run: Sequence[Word], language: str, is_offered: bool) -> float:
    """The surer and the more ordinary the heard words, the more alike a spelling must sound."""
    is_certain = all(word.confidence is not None for word in run) and _doubt(run) < 1 - _CERTAIN
    if is_certain or is_beyond_a_term(run, language):
        return math.inf
    is_odd = any(is_rare(word.text, language) for word in run)
    return (93 if is_odd else 104) - 38 * min(_doubt(run), 0.5) - 22 * is_offered


def _runs(words: Sequence[Word], known: set[str]) -> Iterator[range]:
    for start in range(len(words)):
        for stop in range(start + 1, min(start + _MAX_WORDS, len(words)) + 1):
            last = words[stop - 1]
            if last.spelled or last.role or spelling_key(last.text) in known:
                break
            if _doubt(words[start:stop]) > 1 - _SURE or (stop == start + 1 and is_rare(last.text)):
                yield range(start, stop)
            if last.source_mark or last.decided:
                break


def mended(
    words: Sequence[Word], spellings: Iterable[str], language: str, offers: bool = True
) -> list[Word]:
    """A run that sounds much like a spelling becomes it. One somewhat like it gets it on offer."""
    by_sound = {
        sound_of(text): text for text in spellings if len(spelling_key(text)) >= _MIN_LETTERS
    }
    known, sounds, found = {spelling_key(text) for text in by_sound.values()}, list(by_sound), []
    for span in _runs(words, known) if by_sound else ():
        run = words[span.start : span.stop]
        if crosses_removal_edge(run):
            continue
        heard = " ".join(word.text for word in run)
        if best := process.extractOne(
            sound_of(heard), sounds, scorer=fuzz.ratio, score_cutoff=_OFFERED_LIKENESS
        ):
            text = by_sound[best[0]]
            is_offered = spelling_key(text) in map(spelling_key, run[0].alternatives)
            is_form = any(
                are_forms_of_one_word(spelling_key(w.text), spelling_key(text)) for w in run
            )
            if not (is_form or matches_only_a_part(heard, text)):
                found.append(
                    (
                        best[1],
                        -len(span),
                        best[1] >= _least_likeness(run, language, is_offered),
                        span,
                        text,
                    )
                )
    changes, taken = dict[int, tuple[int, list[Word]]](), set[int]()
    for _, _, is_sure, span, text in sorted(found, key=lambda row: row[:3], reverse=True):
        run = words[span.start : span.stop]
        if taken.isdisjoint(span) and (is_sure or (offers and len(run) == 1 and _doubt(run) > 0.1)):
            taken.update(span)
            changes[span.start] = (
                span.stop,
                _respelled(run, text) if is_sure else [_offering(words, span.start, text)],
            )
    result, at = list[Word](), 0
    while at < len(words):
        at, new = changes.get(at, (at + 1, [words[at]]))
        result += new
    return result


def _respelled(run: Sequence[Word], text: str) -> list[Word]:
    """It is still a guess, so it stays open to review, with what was heard on offer."""
    heard, sure = (" ".join(word.text for word in run),), round(1 - _doubt(run) / 2, 4)
    return [
        word._replace(spelled=False, confidence=sure, alternatives=heard)
        for word in retyped(run, text)
    ]


def _offering(words: Sequence[Word], index: int, text: str) -> Word:
    word, around = words[index], (*words[max(index - 1, 0) : index], *words[index + 1 : index + 2])
    if word.alternatives and any(other.alternatives == word.alternatives for other in around):
        return word  # those are for a longer run
    others = (other for other in word.alternatives if spelling_key(other) != spelling_key(text))
    return word._replace(alternatives=(text, *others)[:_MAX_ALTERNATIVES])


def with_own_spellings(words: Sequence[Word]) -> list[Word]:
    """A rare word that was heard surely more than once shows how its unsure likenesses go."""
    sure = Counter(w.text for w in words if _doubt([w]) < 1 - _SURE and w.text.isalpha())
    return mended(
        words, [t for t, count in sure.items() if count > 1 and is_rare(t)], "en", offers=False
    )
