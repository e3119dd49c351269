"""The worker process: jobs come in on standard input, events go out on standard output.

One thread decodes and cuts, a pool recognises, and one thread reports in order. The next
recording is cut while the last chunks of this one are recognised, so no core waits.
"""

import ctypes
import faulthandler
import gc
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from queue import Queue
from typing import BinaryIO, NoReturn

import numpy as np

from audio import speech_models
from audio.chunks import Chunk, speech_chunks
from audio.decoding import Recording
from audio.listening import listen
from audio.recogniser import Recogniser
from audio.signal import FRAMES_PER_S, runs
from audio.voice import VoiceDetector, has_speech
from core.errors import explain
from core.recognition.journal import Heard, Journal
from core.recognition.messages import Event, Failed, Finished, Job, Progress
from core.transcript import Word
from models.text import split_mark

_Report = Callable[[], Event]  # waits for its result, if need be
_CHUNKS_AHEAD, _EVENTS_BETWEEN_TRIMS = 10, 5


def _hear(recogniser: Recogniser, chunk: Chunk, language: str, terms: tuple[str, ...]) -> Heard:
    hearing = listen(recogniser, chunk, language, terms)
    words = []
    for heard, following in zip(hearing.words, [*hearing.words[1:], None], strict=False):
        text, mark, tail = split_mark(heard.text, following.text if following else "")
        words.append(
            Word(
                text,
                round(heard.start, 3),
                round(heard.end, 3),
                confidence=round(min(heard.confidence, 1.0), 3),
                pause=None if heard.pause is None else round(heard.pause, 3),
                source_mark=mark,
                source_odds=None if heard.end_odds is None else round(heard.end_odds, 2),
                tail=tail,
                prosody=heard.prosody or (),
                seam=following is None,
            )
        )
    return Heard(chunk.first_frame, tuple(words), tuple(hearing.troubles))


class _Engine:
    """The model of the latest job, kept loaded, and its threads."""

    def __init__(self, model: speech_models.SpeechModel) -> None:
        self.model = model
        self.recogniser, workers = speech_models.load(model)
        self.pool = ThreadPoolExecutor(workers)


def _recognise(job: Job, recording: Recording, engine: _Engine) -> Iterator[_Report]:
    journal, troubles = Journal(job), list[float]()
    language = job.language or engine.model.language

    def report(result: Heard | Future[Heard], seconds: float) -> Progress:
        if isinstance(result, Future):
            result = result.result()
            journal.add(result)
        troubles.extend(result.troubles)
        return Progress(job.number, seconds, recording.duration, result.words)

    for chunk in speech_chunks(recording.blocks()):
        if language == speech_models.ANY_LANGUAGE:
            if not has_speech(chunk.samples):
                continue
            language = engine.recogniser.detect_language(chunk.samples)
        known = journal.take(chunk.first_frame)
        result = known or engine.pool.submit(
            _hear, engine.recogniser, chunk, language or "en", job.terms
        )
        yield partial(report, result, chunk.end)
    spoken = None if language == speech_models.ANY_LANGUAGE else language
    track = recording.track if recording.tracks > 1 else None
    yield lambda: Finished(
        job.number, spoken, track, tuple(recording.warnings), tuple(troubles), journal=journal.path
    )


def _measure_silences(job: Job, recording: Recording) -> Iterator[_Report]:
    detect, voiced = VoiceDetector(), [np.zeros(0, bool)]
    for number, block in enumerate(recording.blocks(), 1):
        voiced.append(detect(block))
        yield partial(
            Progress, job.number, number * len(voiced[1]) / FRAMES_PER_S, recording.duration
        )
    silences = tuple((a / FRAMES_PER_S, b / FRAMES_PER_S) for a, b in runs(~np.concatenate(voiced)))
    yield partial(Finished, job.number, None, None, tuple(recording.warnings), silences=silences)


@dataclass
class _Running:
    job: Job
    has_failed: bool = False


def _feed(jobs: Queue[Job], reports: Queue[tuple[_Running, _Report]]) -> NoReturn:
    engine: _Engine | None = None
    while True:
        running = _Running(job := jobs.get())
        try:
            with Recording(job.path, job.track) as recording:
                reports.put((running, partial(Progress, job.number, 0.0, recording.duration)))
                steps = _measure_silences(job, recording)
                if job.model:
                    if not (engine and engine.model == job.model):
                        engine = None  # free the last model before the next is loaded
                        engine = _Engine(job.model)
                    steps = _recognise(job, recording, engine)
                for step in steps:
                    if running.has_failed:
                        break
                    reports.put((running, step))
        except Exception as error:
            reports.put((running, partial(Failed, job.number, explain(error, job.path))))


def _return_memory() -> None:
    """Closed decoders and holes in glibc's heap would add up over a queue of recordings."""
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def _report(reports: Queue[tuple[_Running, _Report]], output: BinaryIO) -> NoReturn:
    reported = count(1)
    while True:
        running, report = reports.get()
        if running.has_failed:
            continue
        try:
            event = report()
        except Exception as error:
            event = Failed(running.job.number, explain(error, running.job.path))
        running.has_failed = isinstance(event, Failed)
        pickle.dump(event, output)
        output.flush()
        if next(reported) % _EVENTS_BETWEEN_TRIMS == 0:
            _return_memory()


def main() -> NoReturn:
    faulthandler.enable()
    # Native libraries print to standard output, which must carry events alone.
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    jobs: Queue[Job] = Queue()
    reports: Queue[tuple[_Running, _Report]] = Queue(_CHUNKS_AHEAD)
    threading.excepthook = lambda _: os._exit(1)
    threading.Thread(target=_feed, args=(jobs, reports), daemon=True).start()
    threading.Thread(target=_report, args=(reports, output), daemon=True).start()
    with suppress(EOFError):
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    os._exit(0)  # the app has gone, even if it was killed
