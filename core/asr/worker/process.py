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
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from queue import Queue
from typing import BinaryIO, NoReturn

import numpy as np

from audio.dsp.gain_control import apply_gain_control
from audio.dsp.voice_activity import VoiceActivityDetector
from audio.io.recording import Recording
from audio.samples import FRAMES_PER_S, find_true_runs
from audio.store.speech_models import SpeechModel, usable_cores
from core.asr.job import Failed, Finished, Job, Progress
from core.asr.worker.model_cache import Loaded
from core.asr.worker.recognition import Recognition, Report
from core.base.errors import explain

_CHUNKS_AHEAD_PER_CORE = 8  # bounds the sound that waits in memory
_EVENTS_BETWEEN_TRIMS = 10  # of the heap, which takes a moment


def _measure_silences(job: Job, recording: Recording) -> Iterator[Report]:
    detect, voiced = VoiceActivityDetector(), [np.zeros(0, bool)]
    for number, block in enumerate(apply_gain_control(recording.blocks()), 1):
        voiced.append(detect(block))
        yield partial(
            Progress, job.number, number * len(voiced[1]) / FRAMES_PER_S, recording.duration
        )
    silences = tuple(
        (a / FRAMES_PER_S, b / FRAMES_PER_S) for a, b in find_true_runs(~np.concatenate(voiced))
    )
    yield partial(
        Finished,
        job.number,
        None,
        None,
        tuple(recording.warnings),
        silences=silences,
        duration=recording.duration,
    )


@dataclass
class _Running:
    job: Job
    has_failed: bool = False


def _feed(
    jobs: Queue[Job | list[SpeechModel]], reports: Queue[tuple[_Running, Report]]
) -> NoReturn:
    loaded = Loaded()
    while True:
        if isinstance(job := jobs.get(), list):
            loaded.keep_only(job)
            continue
        running = _Running(job)
        try:
            with Recording(job.path, job.track) as recording:
                reports.put((running, partial(Progress, job.number, 0.0, recording.duration)))
                steps = _measure_silences(job, recording)
                if job.model:
                    steps = Recognition(job, recording, loaded, lambda: not jobs.empty()).steps()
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


def _report(reports: Queue[tuple[_Running, Report]], output: BinaryIO) -> NoReturn:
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


def _own_input() -> BinaryIO:
    """Take the jobs' pipe off standard input.

    On Windows, a native library that looks at standard input as it loads would wait for the thread
    that is reading there, for ever.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    if sys.platform == "win32":
        import msvcrt

        ctypes.windll.kernel32.SetStdHandle(-10, ctypes.c_void_p(msvcrt.get_osfhandle(0)))
    return pipe


def main() -> NoReturn:
    faulthandler.enable()
    pipe = _own_input()
    # Native libraries print to standard output, which must carry events alone.
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    jobs: Queue[Job | list[SpeechModel]] = Queue()
    reports: Queue[tuple[_Running, Report]] = Queue(_CHUNKS_AHEAD_PER_CORE * usable_cores())
    threading.excepthook = lambda _: os._exit(1)
    threading.Thread(target=_feed, args=(jobs, reports), daemon=True).start()
    threading.Thread(target=_report, args=(reports, output), daemon=True).start()
    with suppress(EOFError):
        while True:
            jobs.put(pickle.load(pipe))
    os._exit(0)  # the app has gone, even if it was killed
