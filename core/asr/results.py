"""From a finished job to a transcript that is ready for the vote."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

from audio.store.model_specs import WHISPER_TURBO
from audio.store.speech_models import multilingual_default_model
from core.asr.job import Finished, Job
from core.asr.language.high_resource import FAIR_WITH_BASE, FAIR_WITH_SMALL
from core.asr.language.mixed_talks import in_main_language, with_passages_told
from core.asr.non_speech import loud_stretches
from core.asr.numerals import with_steady_numbers
from core.asr.spellings import with_own_spellings
from core.transcript.abbreviations import with_abbreviations
from core.transcript.disfluencies.detection import mark_disfluencies
from core.transcript.languages import guess_language, language_name, with_own_marks
from core.transcript.model import Transcript, Word, in_time_order
from core.transcript.prose import clock
from core.transcript.speakers import with_speakers

NO_SPEECH = "no speech was found"
NOT_ENGLISH = (
    "this does not sound like English, so the text is probably nonsense; "
    "choose the language that is spoken, with a speech model for it"
)
_FOREIGN_CONFIDENCE = 0.55  # other languages reach 0.42; an accent in an echoing hall, 0.64
_LISTED_TROUBLES = 5
ECHO = (
    "this room echoes, which costs some words even with most of the echo taken out. Next time, "
    "a microphone nearer to you, such as one on a clip or a headset, will save you checking"
)
_MOSTLY = 0.5
_SURE = 0.96  # mean confidence; above it, the echo has cost little


def rough_notice(language: str) -> str:
    return (
        f"the usual models are rough in {language_name(language)}; a larger one, such as "
        "large-v3-turbo, mishears far less"
    )


def sounds_foreign(job: Job, words: Sequence[Word], troubles: int = 0) -> bool:
    """An English-only Whisper given another language writes English, and is unsure of all of it."""
    if not (job.model and job.model.kind == "Whisper" and job.model.language == "en"):
        return False
    confidences = [word.confidence or 0.0 for word in words] + [0.0] * 5 * troubles
    return len(confidences) > 3 and fmean(confidences) < _FOREIGN_CONFIDENCE


def heard_words(words: Sequence[Word], language: str) -> list[Word]:
    """Chunks' words as one run: in order, with pauses, abbreviations and marked disfluencies."""
    ordered = in_time_order(list(words))
    for index, (word, following) in enumerate(pairwise(ordered)):
        if word.pause is None:  # the last word of a chunk
            ordered[index] = word._replace(pause=round((following.start or 0) - (word.end or 0), 3))
    written = with_own_marks(with_abbreviations(ordered, language), language)
    return mark_disfluencies(written, language)


def transcript_of(job: Job, finished: Finished) -> Transcript:
    job = replace(job, model=finished.model or job.model)
    language = finished.language or guess_language([word.text for word in finished.words])
    words = list(finished.words)
    if job.finds_language or not job.language:
        words, language = in_main_language(words, language)
    words = with_speakers(heard_words(words, language), finished.turns)
    if language == "en":
        words = with_steady_numbers(with_own_spellings(words))
    starts = [word.start or 0.0 for word in words]
    for time in finished.troubles if words else ():
        index = max(bisect_right(starts, time) - 1, 0)
        words[index] = words[index]._replace(suspect=True)
    words, told = with_passages_told(words)
    notices = [*finished.notices, *told]
    if sounds_foreign(job, words, len(finished.troubles)):
        notices.insert(0, NOT_ENGLISH)
    elif finished.troubles:
        places = list(dict.fromkeys(map(clock, finished.troubles)))
        times = ", ".join(places[:_LISTED_TROUBLES])
        more = " and elsewhere" if len(places) > _LISTED_TROUBLES else ""
        notices.append(f"some speech could not be made out near {times}{more}")
    elif not words:
        notices.append(NO_SPEECH)
    if finished.echo_share > _MOSTLY and words and fmean(w.confidence or 0 for w in words) < _SURE:
        notices.append(ECHO)
    fair = FAIR_WITH_SMALL if len(job.plan) > 1 else FAIR_WITH_BASE
    is_usual = (
        job.model == multilingual_default_model() and WHISPER_TURBO.name not in finished.heard_by
    )
    if words and is_usual and language not in fair:
        notices.append(rough_notice(language))
    return Transcript(
        tuple(words),
        language,
        recording=job.path.absolute(),
        track=finished.track,
        notices=tuple(notices),
        duration=finished.duration and round(finished.duration, 3),
        more_tracks=finished.more_tracks,
        variant=job.variant,
        sounds=loud_stretches(words, finished.loudness),
    )
