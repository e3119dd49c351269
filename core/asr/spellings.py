"""Low-confidence words are corrected to known spellings that sound like them.

The spellings are a talk's own rare words that were recognised surely, or its slides' terms. A run
of up to three words is compared with each by a phonetic key. The less sure and the less ordinary
the run, the less alike it needs to be.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rapidfuzz import fuzz, process

from audio.recognisers.hotwords import are_forms_of_one_word, matches_only_a_part, spelling_key
from core.transcript.editing.word_edits import retype_words
from core.transcript.languages import find_pack
from core.transcript.model import Word, crosses_removal_edge
from models.text import tokens_of
from models.vocabulary import UNKNOWN

_RARE_RANK = 5000  # in the pack's vocabulary
_MIN_LETTERS = 4  # shorter spellings match by accident
_MAX_RUN_WORDS = 3  # as which one term may have been misrecognised
_MAX_ALTERNATIVES = 3  # as many as a document stores for a word

# Levels of confidence.
_LIKELY = 0.5  # above it, one ordinary word stands
_FAIRLY_SURE = 0.75  # above it, several ordinary words stand
_OFFER_BELOW = 0.9  # a surer word gets no spelling on offer
_SURE = 0.93
_CERTAIN = 0.98  # above it, nothing is corrected

# Similarities of phonetic keys, in percent.
_SIMILARITY_TO_OFFER = 68
_SIMILARITY_TO_CORRECT_RARE = 93  # for a run that has a rare word, and is wholly sure
_SIMILARITY_TO_CORRECT_COMMON = 104  # so that common words must also be in doubt
_DISCOUNT_FOR_DOUBT = 38  # times the probability of an error, up to the limit below
_MAX_DISCOUNTED_DOUBT = 0.5
_DISCOUNT_FOR_N_BEST = 22  # if the recogniser had that spelling as an alternative

# Each rule writes English letters that sound alike in the same way.
_PHONETIC_RULES = [
    (re.compile(pattern), sound)
    for pattern, sound in (
        ("ph", "f"), ("c(?=[eiy])|z", "s"), ("ck|ch(?=[lr])|c(?!h)|q", "k"), ("x", "ks"),
        ("gh|(?<=[wr])h", ""), ("(?<=..[^aeiou])e$", ""), ("[eiy]+", "i"), ("[ou]+w?", "o"),
        (r"(.)\1+", r"\1"),
    )
]  # fmt: skip


class _Match(NamedTuple):
    """This is a run of words that sounds like a known spelling."""

    span: range
    spelling: str
    similarity: float
    is_correction: bool  # if not, the spelling may only be offered


def phonetic_key(text: str) -> str:
    """Return a rough phonetic key, which is alike for English spellings that sound alike."""
    key = spelling_key(text)
    for pattern, sound in _PHONETIC_RULES:
        key = pattern.sub(sound, key)
    return key


def is_rare(text: str, language: str = "en") -> bool:
    """Tell whether some part of the text is not among the language's commonest words."""
    pack = find_pack(language)
    if not pack:
        return len(text) > 2 * _MIN_LETTERS
    ranks = pack.vocabulary.ids(token.removesuffix("'s") or token for token in tokens_of(text))
    return bool(((ranks == UNKNOWN) | (ranks > _RARE_RANK)).any())


def _least_confidence(run: Sequence[Word]) -> float:
    """Return the lowest confidence in a run. A word that has none counts as wholly sure."""
    return min(1.0 if word.confidence is None else word.confidence for word in run)


def _join_texts(run: Sequence[Word]) -> str:
    return " ".join(word.text for word in run)


def is_sure_and_ordinary(run: Sequence[Word], language: str, is_same_word: bool = False) -> bool:
    """Tell whether the words are so sure and ordinary that a slide's term may only be offered.

    `is_same_word` says that the term only writes the same word in another way.
    """
    pack = find_pack(language)

    def is_ordinary(word: Word) -> bool:
        if pack and all(token in pack.lower_case for token in tokens_of(word.text)):
            return True
        # The packs know few learned words. A recogniser gives a name its capital.
        is_no_name = word.text.islower() or (language == "de" and word.text.istitle())
        is_sure = word.confidence is not None and word.confidence > _SURE
        return is_no_name and is_sure and len(word.text) > _MIN_LETTERS and not is_same_word

    # A misrecognised term mostly falls into several words. One ordinary word is more often right.
    needed_confidence = _FAIRLY_SURE if len(run) > 1 else _LIKELY
    return _least_confidence(run) > needed_confidence and all(map(is_ordinary, run))


def _similarity_to_correct(run: Sequence[Word], spelling: str, language: str) -> float:
    """Return how alike a spelling must sound to replace a run, which is infinite if none may."""
    confidence = _least_confidence(run)
    is_certain = confidence > _CERTAIN and all(word.confidence is not None for word in run)
    if is_certain or is_sure_and_ordinary(run, language):
        return math.inf
    has_rare_word = any(is_rare(word.text, language) for word in run)
    needed: float = _SIMILARITY_TO_CORRECT_RARE if has_rare_word else _SIMILARITY_TO_CORRECT_COMMON
    needed -= _DISCOUNT_FOR_DOUBT * min(1 - confidence, _MAX_DISCOUNTED_DOUBT)
    if spelling_key(spelling) in map(spelling_key, run[0].alternatives):
        needed -= _DISCOUNT_FOR_N_BEST
    return needed


def _find_suspect_spans(words: Sequence[Word], known_keys: set[str]) -> Iterator[range]:
    """Yield the short runs that are unsure or are one rare word, within a clause.

    None has a word that the user spelled, or that already is a known spelling.
    """
    for start in range(len(words)):
        for stop in range(start + 1, min(start + _MAX_RUN_WORDS, len(words)) + 1):
            last = words[stop - 1]
            if last.spelled or last.role or spelling_key(last.text) in known_keys:
                break
            is_unsure = _least_confidence(words[start:stop]) < _SURE
            if is_unsure or (stop == start + 1 and is_rare(last.text)):
                yield range(start, stop)
            if last.source_mark or last.decided:
                break


def _find_matches(
    words: Sequence[Word], spellings: Iterable[str], language: str
) -> Iterator[_Match]:
    """Yield each suspect run with the spelling that sounds most like it, if any is near."""
    spellings_by_sound = {
        phonetic_key(text): text for text in spellings if len(spelling_key(text)) >= _MIN_LETTERS
    }
    if not spellings_by_sound:
        return
    sounds = list(spellings_by_sound)
    known_keys = {spelling_key(text) for text in spellings_by_sound.values()}
    for span in _find_suspect_spans(words, known_keys):
        run = words[span.start : span.stop]
        if crosses_removal_edge(run):
            continue
        text = _join_texts(run)
        nearest = process.extractOne(
            phonetic_key(text), sounds, scorer=fuzz.ratio, score_cutoff=_SIMILARITY_TO_OFFER
        )
        if not nearest:
            continue
        sound, similarity, _ = nearest
        spelling = spellings_by_sound[sound]
        is_other_form = any(
            are_forms_of_one_word(spelling_key(word.text), spelling_key(spelling)) for word in run
        )
        if not (is_other_form or matches_only_a_part(text, spelling)):
            is_correction = similarity >= _similarity_to_correct(run, spelling, language)
            yield _Match(span, spelling, similarity, is_correction)


def _correct_run(run: Sequence[Word], spelling: str) -> list[Word]:
    """Respell a run. That is a guess, so it stays open to review, with the old text on offer."""
    halfway_to_sure = round(1 - (1 - _least_confidence(run)) / 2, 4)
    return [
        word._replace(spelled=False, confidence=halfway_to_sure, alternatives=(_join_texts(run),))
        for word in retype_words(run, spelling)
    ]


def _offer_spelling(words: Sequence[Word], index: int, spelling: str) -> Word:
    """Return a word with the spelling as its first alternative."""
    word = words[index]
    neighbours = (*words[max(index - 1, 0) : index], *words[index + 1 : index + 2])
    if word.alternatives and any(other.alternatives == word.alternatives for other in neighbours):
        return word  # its alternatives are for a longer run
    others = (text for text in word.alternatives if spelling_key(text) != spelling_key(spelling))
    return word._replace(alternatives=(spelling, *others)[:_MAX_ALTERNATIVES])


def correct_spellings(
    words: Sequence[Word], spellings: Iterable[str], language: str, offers: bool = True
) -> list[Word]:
    """Return the words with each run that sounds much like a spelling corrected to it.

    With `offers`, an unsure word that sounds somewhat like one gets it as an alternative. Where
    matches overlap, the most similar one wins, and then the shortest.
    """
    matches = sorted(
        _find_matches(words, spellings, language),
        key=lambda match: (-match.similarity, len(match.span), not match.is_correction),
    )
    replacements: dict[int, list[Word]] = {}  # for each word that a match has taken
    for span, spelling, _, is_correction in matches:
        if not replacements.keys().isdisjoint(span):
            continue
        run = words[span.start : span.stop]
        if is_correction:
            replacements |= {index: [] for index in span}
            replacements[span.start] = _correct_run(run, spelling)
        elif offers and len(run) == 1 and _least_confidence(run) < _OFFER_BELOW:
            replacements[span.start] = [_offer_spelling(words, span.start, spelling)]
    return [new for index, word in enumerate(words) for new in replacements.get(index, [word])]


def correct_from_sure_words(words: Sequence[Word]) -> list[Word]:
    """Correct unsure words to the rare words that the same English talk has surely, and twice."""
    sure_counts = Counter(
        word.text for word in words if _least_confidence([word]) > _SURE and word.text.isalpha()
    )
    spellings = [text for text, count in sure_counts.items() if count > 1 and is_rare(text)]
    return correct_spellings(words, spellings, "en", offers=False)
