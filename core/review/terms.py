"""A talk's terms: recurring words that are rare and unsure, or heard in several ways."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from rapidfuzz import fuzz, process

from audio.recognisers.hotwords import are_forms_of_one_word, spelling_key
from core.asr.spellings import is_rare, sound_of
from core.base.intervals import Intervals, joined
from core.redaction.edit_list import Removals
from core.review.harm import can_be_a_term
from core.review.non_words import has_non_word, is_known
from core.transcript.editing import word_edits
from core.transcript.model import Transcript, Word, crosses_removal_edge
from models.text import split_words

_LEAST_LETTERS = 3
_UNSURE = 0.8  # one such mention makes a rare word a question
_SURE = 0.95  # such an ordinary word is left as it is
_ALIKE = 85  # of two spellings' sounds, in percent
_LEAST_PLACES = 2  # of a rare word
_LEAST_ORDINARY_PLACES = 3
_MOST_TERMS = 40
_MOST_DOUBTED = 400  # spellings; the comparison of all pairs stays quick
_MOST_WORDS = 3  # in which a term may have been heard
_HEARD_ALIKE = 60
_MAX_OFFERS = 4


class Term(NamedTuple):
    places: tuple[int, ...]  # its words; the first is the example that is asked about
    spellings: tuple[str, ...]  # as heard, the most frequent first


@lru_cache(maxsize=50_000)
def _key(text: str, language: str) -> tuple[str, bool]:
    """Empty for a word that is no term. And whether it is rare."""
    is_plain = text[:1].isalpha() and text[-1].isalnum() and "'" not in text
    key = text.lower() if is_plain and can_be_a_term(text, language) else ""
    return (key, is_rare(key, language)) if len(key) >= _LEAST_LETTERS else ("", False)


_sound = lru_cache(maxsize=50_000)(sound_of)


def _are_forms(one: str, other: str) -> bool:
    shorter, longer = sorted((one, other), key=len)
    is_inflected = longer.removeprefix(shorter) in ("s", "es", "d", "ed", "ing", "n", "e", "en")
    is_code = not (one + other).replace("-", "").isalpha()  # main.o is not main
    return is_inflected or is_code or are_forms_of_one_word(one, other)


def _confidence(word: Word) -> float:
    return 1.0 if word.confidence is None else word.confidence


def _groups(
    words: Sequence[Word], places: dict[str, list[int]], rare: set[str], language: str
) -> Iterator[list[str]]:
    """Each has a doubted spelling, and the rare ones that sound like it."""
    least = {key: min(_confidence(words[at]) for at in own) for key, own in places.items()}
    doubted = sorted((key for key in places if least[key] < _UNSURE), key=lambda k: -len(places[k]))
    sounds, taken = {key: _sound(key) for key in places if key in rare}, set[str]()
    for key in doubted[:_MOST_DOUBTED]:
        if key in taken:
            continue
        near = process.extract(_sound(key), sounds, scorer=fuzz.ratio, score_cutoff=_ALIKE)
        offered = {text.lower() for at in places[key] for text in words[at].alternatives}
        others = [
            other
            for _, _, other in near
            if other not in taken and other != key and not _are_forms(key, other)
            if other in offered or not (is_known(key, language) and is_known(other, language))
        ]
        taken.update(group := [key, *others])
        yield group


def terms_in(transcript: Transcript) -> list[Term]:
    """Those that are not settled, in the order of their examples."""
    if not transcript.timed or transcript.heard_until is not None:
        return []
    words, language, removals = transcript.words, transcript.language, Removals(transcript)
    places, rare = defaultdict[str, list[int]](list), set[str]()
    for index, word in enumerate(words):
        key, is_own_rare = _key(word.text, language)
        is_open = key and not (word.spelled or word.role) and word.confidence is not None
        if is_open and (is_own_rare or _confidence(word) < _SURE) and not removals.at(word):
            places[key].append(index)
            rare.update([key] if is_own_rare else [])
    terms = []
    for group in _groups(words, places, rare, language):
        own = sorted(index for key in group for index in places[key])
        is_doubted = fmean(_confidence(words[at]) for at in own) < _UNSURE
        if (
            len(own) >= _LEAST_PLACES
            if rare.intersection(group)
            else (len(own) >= _LEAST_ORDINARY_PLACES and is_doubted)
        ):
            example = min(own, key=lambda at: _confidence(words[at]))
            heard = Counter(words[at].form or words[at].text for at in own).most_common()
            spellings = {text.lower(): text for text, _ in reversed(heard)}
            ordered = tuple(dict.fromkeys(spellings[text.lower()] for text, _ in heard))
            terms.append(Term((example, *(at for at in own if at != example)), ordered))
    return sorted(sorted(terms, key=lambda term: -len(term.places))[:_MOST_TERMS])


def offers_for(transcript: Transcript, term: Term) -> list[str]:
    """Its spellings, and the single words that were on offer at several of its places."""
    words = transcript.words
    offered = Counter(text for at in term.places for text in words[at].alternatives)
    again = (text for text, count in offered.most_common() if count > 1 and text.isalpha())
    real = (text for text in again if not has_non_word(text, term.spellings[0], transcript))
    return [*term.spellings, *real][:_MAX_OFFERS]


def is_respelling(heard: str, answer: str) -> bool:
    """If it is not, the example was another word, and says nothing of the other places."""
    return bool(answer.strip()) and fuzz.ratio(sound_of(heard), sound_of(answer)) >= _HEARD_ALIKE


def with_term(transcript: Transcript, places: Sequence[int], text: str) -> Transcript:
    """Those words now read so, and are settled."""
    return word_edits.replace_all(transcript, [range(at, at + 1) for at in sorted(places)], text)


def _unsure_runs(words: Sequence[Word]) -> Iterator[range]:
    for start in range(len(words)):
        for stop in range(start + 1, min(start + _MOST_WORDS, len(words)) + 1):
            if words[stop - 1].spelled or words[stop - 1].role:
                break
            if any(_confidence(word) < _SURE for word in words[start:stop]):
                yield range(start, stop)


def worth_hearing_again(transcript: Transcript, terms: Sequence[str]) -> Intervals:
    """The times of unsure words that resemble one of the terms."""
    words, keys, found = transcript.words, [spelling_key(term) for term in terms], []
    for run in _unsure_runs(words):
        heard = spelling_key("".join(word.text for word in words[run.start : run.stop]))
        is_near = process.extractOne(heard, keys, scorer=fuzz.ratio, score_cutoff=_HEARD_ALIKE)
        if is_near and heard not in keys:
            found.append((words[run.start].start or 0.0, words[run[-1]].end or 0.0))
    return joined(found)


def with_terms_heard(
    transcript: Transcript, heard: Sequence[Word], terms: Sequence[str], held: Collection[int] = ()
) -> tuple[Transcript, int]:
    """Where a new hearing has a term in the time of unsettled words. With the number of places."""
    words, spellings = (
        list(transcript.words),
        {spelling_key(t): t for t in terms if len(split_words(t)) == 1},
    )
    middles = [((word.start or 0.0) + (word.end or 0.0)) / 2 for word in words]
    count = 0
    for new in reversed(heard):
        if not (term := spellings.get(spelling_key(new.text))):
            continue
        run = range(bisect_left(middles, new.start or 0.0), bisect_right(middles, new.end or 0.0))
        old = words[run.start : run.stop]
        text = spelling_key("".join(word.text for word in old))
        is_free = not crosses_removal_edge(old) and not any(
            word.spelled or word.role or at in held or (word.decided and at != run[-1])
            for at, word in zip(run, old, strict=True)
        )
        is_doubted = any(_confidence(word) < _SURE for word in old) and len(old) <= _MOST_WORDS
        is_alike = _HEARD_ALIKE <= fuzz.ratio(text, spelling_key(term)) < 100
        if is_free and is_doubted and is_alike and text.removeprefix(spelling_key(term)) != "s":
            was = (" ".join(word.text for word in old),)
            (mended,) = word_edits.retyped(old, term)
            words[run.start : run.stop] = [
                mended._replace(spelled=False, confidence=new.confidence, alternatives=was)
            ]
            del middles[run.start + 1 : run.stop]
            count += 1
    return replace(transcript, words=tuple(words)) if count else transcript, count
