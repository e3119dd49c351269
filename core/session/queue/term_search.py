"""Transcribing a talk's unsure parts again, to find the terms that the user has just given."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from core.asr import journal
from core.asr.job import JobEvent as JobEvent
from core.asr.job import JobFinished
from core.base.errors import InputError
from core.redaction.clocks import Clock, word_clock
from core.review.terms import TermAnswer, find_spans_to_redecode, merge_redecoded_terms
from core.review.unseen import note_changes
from core.session.queue.jobs import build_talk_job, has_models_to_start
from core.session.queue.worker import Worker
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.transcript.model import Transcript
from core.transcript.prose import format_count

logger = logging.getLogger(__name__)


class TermSearch:
    """Runs side jobs with new hotwords. The talk stays ready, and a failure changes nothing."""

    def __init__(self, talks: OpenTalks, worker: Worker) -> None:
        self._talks = talks
        self._worker = worker
        self._job_numbers = count(-1, -1)  # the positive ones are the talks' own

    def start(self, talk: Talk, answers: Sequence[TermAnswer]) -> None:
        if not self._can_take_words(talk):
            return
        terms = [answer.spelling for answer in answers]
        spans = find_spans_to_redecode(talk.transcript, terms)
        if not spans:
            return
        try:
            job = build_talk_job(talk)
            job = replace(
                job, number=next(self._job_numbers), within=spans, terms=(*terms, *job.terms)
            )
            if has_models_to_start(talk, job):
                self._worker.submit(job, partial(self._take_event, talk, answers))
        except (InputError, OSError) as error:
            logger.warning("the search for terms cannot start: %s", type(error).__name__)

    def _can_take_words(self, talk: Talk) -> bool:
        """Return whether the words are our recogniser's, and still on the recording's clock."""
        transcript = talk.transcript
        if talk not in self._talks.all or talk.is_working or talk.is_outdated:
            return False
        was_transcribed = transcript.recording and any(word.seam for word in transcript.words)
        return bool(was_transcribed) and word_clock(transcript) == Clock()

    def _take_event(self, talk: Talk, answers: Sequence[TermAnswer], event: JobEvent) -> None:
        if not isinstance(event, JobFinished):
            return
        place_count = 0

        def mend(transcript: Transcript, held_words: Collection[int]) -> Transcript:
            nonlocal place_count
            mended, place_count = merge_redecoded_terms(
                transcript, event.words, answers, held_words
            )
            return note_changes(transcript, mended)

        journal.discard(event.journal)
        if self._can_take_words(talk):
            talk.document.amend(mend)
        if place_count:
            places = format_count(place_count, "more place")
            talk.change_announced.emit(f"Your terms were found in {places} of “{talk.title}”")
