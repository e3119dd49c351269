"""Hearing a talk's unsure parts again, with the terms that the lecturer has just given."""

from collections.abc import Collection, Sequence
from functools import partial

from core.asr.job import Finished
from core.redaction.clocks import Clock, word_clock
from core.review.terms import with_terms_heard, worth_hearing_again
from core.session.events import Messages
from core.session.queue import Queue
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.transcript.model import Transcript
from core.transcript.prose import counted


class Rehearing:
    def __init__(self, talks: OpenTalks, queue: Queue, messages: Messages) -> None:
        self._talks, self._queue, self._messages = talks, queue, messages

    def _can_take_words(self, talk: Talk) -> bool:
        """Its words must be our own, and still on the recording's clock."""
        transcript = talk.transcript
        is_ours = transcript.recording and any(word.seam for word in transcript.words)
        is_open = talk in self._talks.all and not (talk.is_working or talk.is_outdated)
        return bool(is_ours and is_open and word_clock(transcript) == Clock())

    def start(self, talk: Talk, terms: Sequence[str]) -> None:
        if self._can_take_words(talk) and (times := worth_hearing_again(talk.transcript, terms)):
            self._queue.hear_aside(talk, terms, times, partial(self._take, talk, terms))

    def _take(self, talk: Talk, terms: Sequence[str], finished: Finished) -> None:
        def mended(transcript: Transcript, held: Collection[int]) -> Transcript:
            result, count = with_terms_heard(transcript, finished.words, terms, held)
            if count:
                places = counted(count, "more place")
                self._messages.done.emit(f"Your terms were found in {places} of “{talk.title}”")
            return result

        if self._can_take_words(talk):
            talk.amend(mended)
