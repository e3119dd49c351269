"""The worker's cache of loaded models, and its thread pool."""

import threading
from collections.abc import Collection
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, cast

from audio.recogniser import Recogniser
from audio.store import speech_models
from audio.store.speech_models import SpeechModel

if TYPE_CHECKING:
    from audio.recognisers.whisper.recogniser import WhisperRecogniser


class Loaded:
    def __init__(self) -> None:
        self._loader = ThreadPoolExecutor(2)
        self._models: dict[SpeechModel, Future[tuple[Recogniser, int]]] = {}
        self._pools: dict[int, ThreadPoolExecutor] = {}
        self._lock = threading.Lock()

    def keep_only(
        self, models: Collection[SpeechModel], if_loaded: Collection[SpeechModel] = ()
    ) -> None:
        """Others are freed first, and these then load side by side."""
        with self._lock:
            self._models = {
                model: loading
                for model, loading in self._models.items()
                if model in (*models, *if_loaded) and not (loading.done() and loading.exception())
            }
        for model in models:
            self.loading(model)

    def loading(self, model: SpeechModel) -> Future[tuple[Recogniser, int]]:
        with self._lock:
            if model not in self._models:
                self._models[model] = self._loader.submit(speech_models.load_recogniser, model)
            return self._models[model]

    def whisper(self, model: SpeechModel) -> "WhisperRecogniser":
        return cast("WhisperRecogniser", self.recogniser(model))

    def recogniser(self, model: SpeechModel) -> Recogniser:
        return self.loading(model).result()[0]

    def workers(self, model: SpeechModel, later: Collection[SpeechModel] = ()) -> int:
        """As many as the memory allows for the largest model. No later one is waited for."""
        counts = [self.loading(model).result()[1]]
        for own in later:
            loading = self.loading(own)
            is_loaded = loading.done() and not loading.exception()
            counts.append(
                loading.result()[1] if is_loaded else speech_models.estimate_whisper_workers(own)
            )
        return min(counts)

    def pool(self, model: SpeechModel, later: Collection[SpeechModel] = ()) -> ThreadPoolExecutor:
        workers = self.workers(model, later)
        if workers not in self._pools:
            self._pools[workers] = ThreadPoolExecutor(workers)
        return self._pools[workers]
