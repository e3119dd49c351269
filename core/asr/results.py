"""A finished job becomes a transcript here, with its notices, ready to be punctuated."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from audio.store.model_specs import WHISPER_SMALL, WHISPER_TURBO
from audio.store.speech_models import SpeechModel, multilingual_default_model
from core.asr.job import Job, JobFinished
from core.asr.language.high_resource import FAIR_WITH_BASE, FAIR_WITH_SMALL
from core.asr.language.mixed_talks import report_passages, settle_main_language
from core.asr.non_speech import find_loud_gaps
from core.asr.numerals import unify_small_numbers
from core.asr.spellings import correct_from_sure_words
from core.transcript.abbreviations import attach_abbreviation_periods
from core.transcript.disfluencies.detection import mark_disfluencies
from core.transcript.languages import interpret_source_marks, language_name
from core.transcript.model import Transcript, Word, remove_time_overlaps
from core.transcript.prose import format_time
from core.transcript.speakers import name_speakers
from core.transcript.text_language import guess_language

NO_SPEECH = "no speech was found"
NOT_ENGLISH = (
    "this does not sound like English, so the text is probably nonsense; "
    "choose the language that is spoken, with a speech model for it"
)
REVERBERANT_ROOM = (
    "this room echoes, which costs some words even with most of the echo taken out. Next time, "
    "a microphone nearer to you, such as one on a clip or a headset, will save you checking"
)
_FOREIGN_CONFIDENCE = 0.55  # other languages reach 0.42; an accent in a reverberant hall, 0.64
_MIN_WORDS_TO_JUDGE = 4
_WORDS_PER_FAILED_SPAN = 5  # it counts as so many words with no confidence
_MAX_LISTED_SPANS = 5
_REVERBERANT_SHARE = 0.5  # of the chunks; with more, the room is to blame
_UNHARMED_CONFIDENCE = 0.96  # the mean; above it, reverberation has cost little


def describe_rough_language(language: str) -> str:
    """Word the notice for a language that the default models transcribe poorly."""
    return (
        f"the usual models are rough in {language_name(language)}; a larger one, such as "
        "large-v3-turbo, makes far fewer errors"
    )


def sounds_foreign(model: SpeechModel | None, words: Sequence[Word], failed_spans: int = 0) -> bool:
    """Tell whether an English-only Whisper was given another language.

    It then writes English, and has little confidence in all of it.
    """
    if not (model and model.kind == "Whisper" and model.language == "en"):
        return False
    word_count = len(words) + _WORDS_PER_FAILED_SPAN * failed_spans
    total_confidence = sum(word.confidence or 0.0 for word in words)
    return word_count >= _MIN_WORDS_TO_JUDGE and total_confidence / word_count < _FOREIGN_CONFIDENCE


def join_chunks(words: Sequence[Word], language: str) -> list[Word]:
    """Make one run of chunks' words: in order, with pauses, abbreviations and disfluencies."""
    ordered = remove_time_overlaps(list(words))
    for index, (word, following) in enumerate(pairwise(ordered)):
        if word.pause is None:  # the last word of a chunk
            ordered[index] = word._replace(pause=round((following.start or 0) - (word.end or 0), 3))
    written = interpret_source_marks(attach_abbreviation_periods(ordered, language), language)
    return mark_disfluencies(written, language)


def _mark_failed_spans(words: Sequence[Word], failed_starts: Sequence[float]) -> list[Word]:
    """Return the words with the one before each failed span marked as suspect."""
    starts = [word.start or 0.0 for word in words]
    suspects = {max(bisect_right(starts, time) - 1, 0) for time in failed_starts}
    return [
        word._replace(suspect=True) if index in suspects else word
        for index, word in enumerate(words)
    ]


def _describe_failed_spans(failed_starts: Sequence[float]) -> str:
    times = list(dict.fromkeys(map(format_time, failed_starts)))
    more = " and elsewhere" if len(times) > _MAX_LISTED_SPANS else ""
    return f"some speech could not be made out near {', '.join(times[:_MAX_LISTED_SPANS])}{more}"


def _is_harmed_by_reverberation(finished: JobFinished, words: Sequence[Word]) -> bool:
    if not words or finished.dereverberated_share <= _REVERBERANT_SHARE:
        return False
    return fmean(word.confidence or 0 for word in words) < _UNHARMED_CONFIDENCE


def _is_rough(finished: JobFinished, language: str) -> bool:
    """Tell whether the default Whispers made the words, in a language that they know poorly."""
    if finished.model != multilingual_default_model() or WHISPER_TURBO.name in finished.model_names:
        return False
    has_small = WHISPER_SMALL.name in finished.model_names
    return language not in (FAIR_WITH_SMALL if has_small else FAIR_WITH_BASE)


def build_transcript(job: Job, finished: JobFinished) -> Transcript:
    """Return a finished job's transcript, not yet punctuated."""
    language = finished.language or guess_language([word.text for word in finished.words])
    words = list(finished.words)
    if job.finds_language or not job.language:
        words, language = settle_main_language(words, language)
    words = name_speakers(join_chunks(words, language), finished.turns)
    if language == "en":
        words = unify_small_numbers(correct_from_sure_words(words))
    words = _mark_failed_spans(words, finished.troubles)
    words, passage_notices = report_passages(words)

    notices = [*finished.notices, *passage_notices]
    if sounds_foreign(finished.model or job.model, words, len(finished.troubles)):
        notices.insert(0, NOT_ENGLISH)
    elif finished.troubles:
        notices.append(_describe_failed_spans(finished.troubles))
    elif not words:
        notices.append(NO_SPEECH)
    if _is_harmed_by_reverberation(finished, words):
        notices.append(REVERBERANT_ROOM)
    if words and finished.model and _is_rough(finished, language):
        notices.append(describe_rough_language(language))
    return Transcript(
        words=tuple(words),
        language=language,
        recording=job.path.absolute(),
        track=finished.track,
        notices=tuple(notices),
        duration=finished.duration and round(finished.duration, 3),
        more_tracks=finished.more_tracks,
        variant=job.variant,
        sounds=find_loud_gaps(words, finished.loudness),
    )
