"""Punctuating a transcript, and moving its sentence ends when its tuning changes.

Every transcript is first punctuated with the automatic settings. They alone choose its commas,
question marks, capitals and paragraphs. Any other tuning then only moves sentence ends, among those
that the user has not settled. So a tuning gives one text, whichever tunings came before it.
"""

from dataclasses import replace

from core.base.errors import InputError
from core.punctuation import kept_scores
from core.punctuation.deciding import fit_scores_to_marks, place_ends
from core.punctuation.fluent_words import restore_disfluencies
from core.punctuation.gap_scores import ScoredWords, score_words
from core.punctuation.kept_scores import AUTOMATIC, name_settings
from core.punctuation.marks import choose_marks_and_case
from core.punctuation.paragraphs import choose_paragraphs
from core.transcript.languages import find_pack, language_name
from core.transcript.model import Transcript, Tuning
from models import scoring
from models.packs.pack import Pack


def check_scorer(scorer: str, language: str, pack: Pack | None) -> None:
    """Raise InputError if the language's pack lacks what this scorer needs."""
    available = scoring.available_scorers(pack)
    if scorer not in available:
        raise InputError(
            f"there is no '{scorer}' scorer for {language_name(language)}; its scorers "
            f"are {', '.join(available)}"
        )


def punctuate(
    transcript: Transcript, pack: Pack | None = None, is_draft: bool = False
) -> Transcript:
    """Punctuate afresh with the transcript's tuning, and its language's pack unless one is given.

    A draft is punctuated more quickly, and less well.
    """
    pack = pack or find_pack(transcript.language)
    words = kept_scores.forget_scores(transcript.words)
    automatic = replace(transcript, words=words, tuning=Tuning())
    scored = score_words(automatic, pack, is_draft)
    if scored is None:
        return decide_marks(transcript)
    marked = choose_marks_and_case(
        scored.words, scored.evidence, automatic, pack, scored.text_model
    )
    words = tuple(restore_disfluencies(words, marked))
    automatic = decide_marks(_with_findings(replace(automatic, words=words), scored))
    if transcript.tuning == automatic.tuning:
        return automatic
    return _change_tuning(automatic, transcript.tuning, pack, is_draft)


def retune(transcript: Transcript, tuning: Tuning) -> Transcript:
    """Move the sentence ends of a punctuated transcript to where another tuning puts them."""
    if not kept_scores.has_automatic_scores(transcript):
        return punctuate(replace(transcript, tuning=tuning))
    pack = find_pack(transcript.language)
    return _change_tuning(fit_scores_to_marks(transcript), tuning, pack, is_draft=False)


def needs_scoring(transcript: Transcript, tuning: Tuning) -> bool:
    """Tell whether `retune` has to run a model. If not, it is quick enough for a slider."""
    are_scores_alike = name_settings(tuning) == name_settings(transcript.tuning)
    return not (are_scores_alike and kept_scores.has_automatic_scores(transcript))


def punctuate_for_measuring(transcript: Transcript, pack: Pack | None = None) -> Transcript:
    """Punctuate with the tuning's scorer alone, so that none is credited with another's marks."""
    if transcript.tuning.scorer == "auto":
        return punctuate(transcript, pack)
    unscored = replace(transcript, words=kept_scores.forget_scores(transcript.words))
    return decide_marks(_score(unscored, pack or find_pack(transcript.language), is_draft=False))


def decide_marks(transcript: Transcript) -> Transcript:
    """Set marks and paragraphs from the stored probabilities."""
    marked = place_ends(transcript)
    return replace(marked, words=choose_paragraphs(marked.words))


def _change_tuning(
    transcript: Transcript, tuning: Tuning, pack: Pack | None, is_draft: bool
) -> Transcript:
    if name_settings(tuning) == name_settings(transcript.tuning):
        return place_ends(replace(transcript, tuning=tuning))
    if _must_keep_scores(transcript, pack):
        transcript = kept_scores.keep_scores(transcript)
    scored = _score(replace(transcript, tuning=tuning), pack, is_draft)
    return place_ends(kept_scores.restore_scores(scored))


def _must_keep_scores(transcript: Transcript, pack: Pack | None) -> bool:
    """Tell whether the scores are the automatic ones, or such as scoring again would not give."""
    tuning = transcript.tuning
    if name_settings(tuning) == AUTOMATIC or tuning.scorer not in scoring.available_scorers(pack):
        return True
    fresh = _score(transcript, pack, is_draft=False)
    return fresh.threshold != transcript.threshold or any(
        word.probability != fresh_word.probability
        for word, fresh_word in zip(transcript.words, fresh.words, strict=True)
    )


def _score(transcript: Transcript, pack: Pack | None, is_draft: bool) -> Transcript:
    """Return the transcript with its tuning's scores, and with its marks as they were."""
    check_scorer(transcript.tuning.scorer, transcript.language, pack)
    scored = score_words(transcript, pack, is_draft)
    if scored is None:
        return transcript
    restored = restore_disfluencies(transcript.words, scored.words)
    words = tuple(
        word._replace(probability=new.probability, votes=new.votes)
        for word, new in zip(transcript.words, restored, strict=True)
    )
    return _with_findings(replace(transcript, words=words), scored)


def _with_findings(transcript: Transcript, scored: ScoredWords) -> Transcript:
    """Return the transcript with a scoring's threshold and notices in place of the last one's."""
    other_notices = [
        notice for notice in transcript.notices if notice not in transcript.vote_notices
    ]
    return replace(
        transcript,
        threshold=scored.threshold,
        doubt_limits=(),
        notices=(*other_notices, *scored.notices),
        vote_notices=scored.notices,
    )
