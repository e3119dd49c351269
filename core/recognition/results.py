"""From a finished job to a transcript that is ready for the vote."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from core.languages import guess_language
from core.prose import clock
from core.recognition.messages import Finished, Job
from core.transcript import Transcript, Word, in_time_order

NO_SPEECH = "no speech was found"
NOT_ENGLISH = (
    "this does not sound like English, so the text is probably nonsense; "
    "choose the language that is spoken, with a speech model for it"
)
_FOREIGN_CONFIDENCE, _LISTED_TROUBLES = 0.55, 5


def sounds_foreign(job: Job, words: Sequence[Word], troubles: int = 0) -> bool:
    """An English-only Whisper given another language writes English, and is unsure of all of it."""
    if not (job.model and job.model.kind == "Whisper" and job.model.language == "en"):
        return False
    confidences = [word.confidence or 0.0 for word in words] + [0.0] * 5 * troubles
    return len(confidences) > 3 and fmean(confidences) < _FOREIGN_CONFIDENCE


def transcript_of(job: Job, finished: Finished) -> Transcript:
    words = in_time_order(list(finished.words))
    for index, (word, following) in enumerate(pairwise(words)):
        if word.pause is None:  # the last word of a chunk
            words[index] = word._replace(pause=round((following.start or 0) - (word.end or 0), 3))
    starts = [word.start or 0.0 for word in words]
    for time in finished.troubles if words else ():
        index = max(bisect_right(starts, time) - 1, 0)
        words[index] = words[index]._replace(suspect=True)
    notices = list(finished.notices)
    if sounds_foreign(job, words, len(finished.troubles)):
        notices.insert(0, NOT_ENGLISH)
    elif finished.troubles:
        places = list(dict.fromkeys(map(clock, finished.troubles)))
        times = ", ".join(places[:_LISTED_TROUBLES])
        more = " and elsewhere" if len(places) > _LISTED_TROUBLES else ""
        notices.append(f"some speech could not be made out near {times}{more}")
    elif not words:
        notices.append(NO_SPEECH)
    return Transcript(
        tuple(words),
        finished.language or guess_language([word.text for word in words]),
        recording=job.path.absolute(),
        track=finished.track,
        notices=tuple(notices),
    )
