"""One job of translation is run here, in the worker, as a generator of pending events.

Only the spans that an assignment names are taken from the recording, and those hold nothing that is
cut or muted. So the translator never gets any other sound.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import islice

from audio.io.recording import Recording
from audio.io.splicing import splice_spans
from audio.store import translation_model
from audio.translator import Sentence
from core.asr.job import JobFinished, JobProgress, TranslationJob
from core.asr.journal import TranslationJournal
from core.asr.worker.recognition import PendingEvent
from core.translation.assignments import Assignment
from core.translation.attempts import Outcome, translate_sentences

# Each step of the decoder reads all of its weights, and serves all the sentences of a batch.
_BATCH_S = 45.0
_MAX_BATCH_SENTENCES = 12


def _split_into_batches(assignments: Sequence[Assignment], threads: int) -> list[list[Assignment]]:
    """Group consecutive assignments. Little work is shared out, so that no thread is idle."""
    wanted_s = min(_BATCH_S, sum(assignment.seconds for assignment in assignments) / threads)
    batches: list[list[Assignment]] = []
    batch_s = 0.0
    for assignment in assignments:
        if not batches or batch_s >= wanted_s or len(batches[-1]) == _MAX_BATCH_SENTENCES:
            batches.append([])
            batch_s = 0.0
        batches[-1].append(assignment)
        batch_s += assignment.seconds
    return batches


def translate(job: TranslationJob) -> Iterator[PendingEvent]:
    """Yield the job's pending events. What the journal has comes first, and is not done again."""
    journal = TranslationJournal(job)
    total_s = sum(assignment.seconds for assignment in job.assignments)
    done_s = 0.0

    def report(assignments: Sequence[Assignment]) -> JobProgress:
        nonlocal done_s
        done_s += sum(assignment.seconds for assignment in assignments)
        made = [
            assignment.translated(target, *outcome)
            for assignment in assignments
            for target, outcome in journal.outcomes_of(assignment).items()
        ]
        return JobProgress(job.number, done_s, total_s, translations=tuple(made))

    def wait_and_report(
        batch: Sequence[Assignment], work: Future[list[dict[str, Outcome]]]
    ) -> JobProgress:
        journal.add(batch, work.result())
        return report(batch)

    known = [assignment for assignment in job.assignments if journal.outcomes_of(assignment)]
    remaining = [
        assignment for assignment in job.assignments if not journal.outcomes_of(assignment)
    ]
    with Recording(job.path, job.track, job.more_tracks) as recording:
        yield partial(report, known)
        translator, thread_count = translation_model.load_translator(job.model)
        spans = [assignment.basis.sound_on_recording for assignment in remaining]
        sounds = splice_spans(recording.blocks(), spans)
        pool = ThreadPoolExecutor(thread_count)
        for batch in _split_into_batches(remaining, thread_count):
            sentences = [
                Sentence(assignment.basis.source, sound, assignment.language, assignment.targets)
                for assignment, sound in zip(batch, islice(sounds, len(batch)), strict=True)
            ]
            work = pool.submit(translate_sentences, translator, sentences)
            yield partial(wait_and_report, batch, work)
        pool.shutdown(wait=False)
    yield partial(JobFinished, job.number, None, None, (), journal=journal.path)
