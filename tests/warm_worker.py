"""Real recognition inside the test's process, where each model is loaded once for all tests.

Starting a worker and loading its models takes longer than recognising a short recording.
"""

from dataclasses import replace
from queue import Queue

import pytest

from audio.io.recording import Recording
from audio.store import speech_models
from core.asr.worker import supervisor
from core.asr.worker.model_cache import ModelCache
from core.asr.worker.recognition import recognise
from tests import real_models


class _WarmWorker:
    """Takes the worker process's place, and does each job as soon as it is sent."""

    def __init__(self, first_model):
        self.events = Queue()
        self._models = ModelCache()

    def send(self, job):
        if isinstance(job, list):  # models to load ahead
            return
        with Recording(job.path, job.track) as recording:
            for report in list(recognise(job, recording, self._models)):
                self.events.put(report())

    def stop(self):
        return 0


def _load_once(folder, cores):
    return real_models.recogniser((folder / "model.bin").resolve().parent), cores


@pytest.fixture
def warm_worker(monkeypatch):
    monkeypatch.setattr(supervisor, "_WorkerProcess", _WarmWorker)


@pytest.fixture
def warm_whisper(real_whisper, warm_worker, monkeypatch):
    """Recognise as `real_whisper` does, but with no worker process."""
    whisper = replace(speech_models.KINDS["Whisper"], load=_load_once)
    monkeypatch.setitem(speech_models.KINDS, "Whisper", whisper)
