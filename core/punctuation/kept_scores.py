"""Keeping the scores of settings that the user leaves, so that going back gives the same text.

Scoring again would not do: the words may have been corrected since, or have been scored a stretch
at a time while they arrived. So each gap keeps the score that it had, in `Word.kept_scores`. That
of the automatic settings is always kept, since it tells which marks no other settings may move.
"""

from collections.abc import Sequence
from dataclasses import replace

from core.punctuation.gap_scores import ends_only_at_pauses
from core.transcript.model import KeptScore, Transcript, Tuning, Word
from models.scorers.catalogue import SCORERS


def name_settings(tuning: Tuning) -> str:
    """Return a name that two tunings share just if they give the same scores."""
    candidates = "pauses" if ends_only_at_pauses(tuning) else "all"
    name = f"{tuning.scorer} {candidates} {tuning.pause_ms}"
    return f"{name} {tuning.bias:g}" if SCORERS[tuning.scorer].searches else name


AUTOMATIC = name_settings(Tuning())


def find_kept_score(word: Word, settings: str) -> KeptScore | None:
    return next((score for score in word.kept_scores if score.settings == settings), None)


def has_automatic_scores(transcript: Transcript) -> bool:
    """Tell whether the words were ever scored with the automatic settings."""
    if name_settings(transcript.tuning) == AUTOMATIC:
        return any(word.probability is not None for word in transcript.words)
    return any(find_kept_score(word, AUTOMATIC) for word in transcript.words)


def keep_scores(transcript: Transcript) -> Transcript:
    """Return the transcript with each gap's present score among its kept ones.

    A word that has one already arrived with the score of other settings, so the kept one is right.
    """
    settings = name_settings(transcript.tuning)
    words = list(transcript.words)
    for index, word in enumerate(words):
        if not find_kept_score(word, settings):
            score = KeptScore(settings, transcript.threshold, word.probability)
            words[index] = word._replace(kept_scores=(*word.kept_scores, score))
    return replace(transcript, words=tuple(words))


def restore_scores(transcript: Transcript) -> Transcript:
    """Return the transcript with any scores that were kept for its tuning back in force."""
    settings = name_settings(transcript.tuning)
    threshold = transcript.threshold
    words = list(transcript.words)
    for index, word in enumerate(words):
        if score := find_kept_score(word, settings):
            threshold = score.threshold
            others = tuple(other for other in word.kept_scores if other is not score)
            words[index] = word._replace(probability=score.probability, kept_scores=others)
    return replace(transcript, words=tuple(words), threshold=threshold)


def forget_scores(words: Sequence[Word]) -> tuple[Word, ...]:
    return tuple(word._replace(kept_scores=()) if word.kept_scores else word for word in words)
