"""This is the worker process. Pickled jobs come in on standard input, and events go out on output.

One thread reads each recording and cuts it into chunks, a pool transcribes them, and one thread
reports the results in order. The next recording is cut while the last chunks of this one are
transcribed, so no core waits. In place of a job, the app may send a list of models to load ahead.
"""

import ctypes
import faulthandler
import gc
import os
import pickle
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from queue import Queue
from typing import BinaryIO, NoReturn

import numpy as np

from audio.dsp.gain_control import apply_gain_control
from audio.dsp.voice_activity import VoiceActivityDetector
from audio.io.recording import Recording
from audio.samples import FRAMES_PER_S, find_true_runs
from audio.store.speech_models import SpeechModel, usable_cores
from core.asr.job import Job, JobFailed, JobFinished, JobProgress, TranslationJob
from core.asr.worker.model_cache import ModelCache
from core.asr.worker.recognition import PendingEvent, recognise
from core.asr.worker.translation import translate
from core.base import log
from core.base.errors import explain_error
from resources.memory import trim_heap

_CHUNKS_AHEAD_PER_CORE = 8  # bounds the sound that waits in memory
_EVENTS_BETWEEN_TRIMS = 10  # of the heap, which takes a moment
_WINDOWS_STANDARD_INPUT = -10  # STD_INPUT_HANDLE


@dataclass
class _RunningJob:
    """The reporting thread sets `has_failed`, and the feeding thread then gives the job up."""

    job: Job | TranslationJob
    has_failed: bool = False


_Requests = Queue[Job | TranslationJob | list[SpeechModel]]
_PendingEvents = Queue[tuple[_RunningJob, PendingEvent]]


def _measure_silences(job: Job, recording: Recording) -> Iterator[PendingEvent]:
    """Do a job whose plan has no passes."""
    detect_voice = VoiceActivityDetector()
    voiced_blocks = [np.zeros(0, bool)]
    frame_count = 0
    for block in apply_gain_control(recording.blocks()):
        voiced_blocks.append(detect_voice(block))
        frame_count += len(voiced_blocks[-1])
        yield partial(JobProgress, job.number, frame_count / FRAMES_PER_S, recording.duration)
    silent_runs = find_true_runs(~np.concatenate(voiced_blocks))
    yield partial(
        JobFinished,
        number=job.number,
        language=None,
        track=None,
        notices=tuple(recording.warnings),
        silences=tuple((start / FRAMES_PER_S, end / FRAMES_PER_S) for start, end in silent_runs),
        duration=recording.duration,
    )


def _start_job(
    job: Job | TranslationJob, models: ModelCache, requests: _Requests
) -> Iterator[PendingEvent]:
    if isinstance(job, TranslationJob):
        yield from translate(job)
        return
    with Recording(job.path, job.track) as recording:
        yield partial(JobProgress, job.number, 0.0, recording.duration)
        if job.plan.passes:
            yield from recognise(job, recording, models, is_followed=lambda: not requests.empty())
        else:
            yield from _measure_silences(job, recording)


def _feed_pool(requests: _Requests, pending_events: _PendingEvents) -> NoReturn:
    """Start the work of each job in turn. This waits whenever too many events are pending."""
    models = ModelCache()
    while True:
        request = requests.get()
        if isinstance(request, list):
            models.keep_only(request)
            continue
        running = _RunningJob(request)
        try:
            for pending_event in _start_job(request, models, requests):
                if running.has_failed:
                    break
                pending_events.put((running, pending_event))
        except Exception as error:
            failure = partial(JobFailed, request.number, explain_error(error, request.path))
            pending_events.put((running, failure))


def _report_events(pending_events: _PendingEvents, output: BinaryIO) -> NoReturn:
    """Wait for each event in turn, and send it to the app."""
    sent_count = 0
    while True:
        running, wait_for_event = pending_events.get()
        if running.has_failed:
            continue
        try:
            event = wait_for_event()
        except Exception as error:
            event = JobFailed(running.job.number, explain_error(error, running.job.path))
        running.has_failed = isinstance(event, JobFailed)
        pickle.dump(event, output)
        output.flush()
        sent_count += 1
        if sent_count % _EVENTS_BETWEEN_TRIMS == 0:
            gc.collect()  # closed decoders would add up over a queue of recordings
            trim_heap()


def _detach_standard_input() -> BinaryIO:
    """Take the jobs' pipe off standard input, and return it.

    On Windows, a native library that looks at standard input as it loads would wait for the thread
    that is reading there, for ever.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    if sys.platform == "win32":
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(0))
        ctypes.windll.kernel32.SetStdHandle(_WINDOWS_STANDARD_INPUT, handle)
    return pipe


def _detach_standard_output() -> BinaryIO:
    """Take the events' pipe off standard output, where native libraries print, and return it."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return pipe


def main() -> NoReturn:
    """Serve jobs until the app closes the pipe or dies."""
    log.record_details()
    faulthandler.enable()
    input_pipe = _detach_standard_input()
    output_pipe = _detach_standard_output()
    requests: _Requests = Queue()
    pending_events: _PendingEvents = Queue(_CHUNKS_AHEAD_PER_CORE * usable_cores())
    threading.excepthook = lambda _: os._exit(1)
    threading.Thread(target=_feed_pool, args=(requests, pending_events), daemon=True).start()
    threading.Thread(target=_report_events, args=(pending_events, output_pipe), daemon=True).start()
    with suppress(EOFError):
        while True:
            requests.put(pickle.load(input_pipe))
    os._exit(0)
