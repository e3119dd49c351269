"""Giving each gap one of its two marks, by its stored probability. It needs no model.

A tuning only adds ends and removes periods. A comma that a model guessed gives way to an end at its
very place, and comes back when that goes. All other marks stay as the automatic settings put them:
question marks, exclamation marks, colons, and the commas of a writer.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from core.punctuation.kept_scores import AUTOMATIC, find_kept_score, name_settings
from core.punctuation.marks import COMMAS, PERIODS
from core.transcript.model import Transcript, Word
from core.transcript.opening_marks import update_opening_marks
from models.text import ends_sentence


def place_ends(transcript: Transcript) -> Transcript:
    """Set each mark that the user has not settled. It is quick enough for a slider."""
    words = list(transcript.words)
    for index, mark in _find_outdated_marks(transcript):
        words[index] = words[index]._replace(mark=mark)
    if transcript.language == "es":
        words = update_opening_marks(words)
    return replace(transcript, words=tuple(words))


def fit_scores_to_marks(transcript: Transcript) -> Transcript:
    """Return the transcript with scores from which `place_ends` gives the marks that it has.

    They can differ at a few gaps, such as that of a draft's word which the user kept.
    """
    words = list(transcript.words)
    cutoff = transcript.cutoff
    last_spoken = _find_last_spoken(transcript)
    for index, _ in _find_outdated_marks(transcript):
        word = words[index]
        if index == last_spoken:
            words[index] = word._replace(closing_mark=word.mark)
        elif ends_sentence(word.mark):
            probability = max(word.probability or 0.0, math.nextafter(cutoff, 1))
            words[index] = word._replace(closing_mark=word.mark, probability=probability)
        else:
            capped = word.probability and min(word.probability, cutoff)
            words[index] = word._replace(inner_mark=word.mark, probability=capped)
    if transcript.language == "es":  # a ¿ that the user left, or left out, while typing stays so
        words = [
            word if word is updated else word._replace(spelled=True)
            for word, updated in zip(words, update_opening_marks(words), strict=True)
        ]
    return replace(transcript, words=tuple(words))


def _find_last_spoken(transcript: Transcript) -> int:
    words = transcript.words
    return next((index for index in reversed(range(len(words))) if not words[index].role), -1)


def _find_outdated_marks(transcript: Transcript) -> Iterator[tuple[int, str]]:
    """Yield each open gap whose mark is not what its score gives, with the mark that is."""
    cutoff = transcript.cutoff
    last_spoken = _find_last_spoken(transcript)
    is_automatic = name_settings(transcript.tuning) == AUTOMATIC
    for index, word in enumerate(transcript.words):
        if word.decided:
            continue
        probability = word.probability or 0.0
        is_end = probability > cutoff
        if is_automatic:
            is_automatic_end = probability > transcript.threshold
        elif automatic := find_kept_score(word, AUTOMATIC):
            is_automatic_end = (automatic.probability or 0.0) > automatic.threshold
        else:
            is_automatic_end = is_end
        if is_end != is_automatic_end and not _may_move(word, is_automatic_end):
            is_end = is_automatic_end
        mark = word.closing_mark if is_end or index == last_spoken else word.inner_mark
        if mark != word.mark:
            yield index, mark


def _may_move(word: Word, is_automatic_end: bool) -> bool:
    """Tell whether a tuning may change the mark that the automatic settings give a gap."""
    if is_automatic_end:
        return word.closing_mark in PERIODS
    is_writers = word.source_odds is None and word.inner_mark == word.source_mark
    return not word.inner_mark or (word.inner_mark in COMMAS and not is_writers)
