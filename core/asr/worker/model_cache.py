"""The worker keeps its loaded models and its thread pools here, from one job to the next."""

import logging
import threading
from collections.abc import Collection
from concurrent.futures import Future, ThreadPoolExecutor

from audio.errors import AudioError
from audio.recogniser import Recogniser
from audio.store import speech_models
from audio.store.speech_models import SpeechModel

logger = logging.getLogger(__name__)

Loading = Future[tuple[Recogniser, int]]  # a recogniser, and how many threads should share it
_MODELS_LOADED_AT_ONCE = 2


def _has_failed(loading: Loading) -> bool:
    return loading.done() and loading.exception() is not None


class ModelCache:
    """This loads each model once, in the background. Any thread may use it."""

    def __init__(self) -> None:
        self._loader = ThreadPoolExecutor(_MODELS_LOADED_AT_ONCE)
        self._loadings: dict[SpeechModel, Loading] = {}
        self._pools_by_size: dict[int, ThreadPoolExecutor] = {}
        self._lock = threading.Lock()

    def keep_only(
        self, models: Collection[SpeechModel], if_loaded: Collection[SpeechModel] = ()
    ) -> None:
        """Free all models but `models` and `if_loaded`, and then start loading `models`.

        A model that failed to load is tried again.
        """
        with self._lock:
            self._loadings = {
                model: loading
                for model, loading in self._loadings.items()
                if model in (*models, *if_loaded) and not _has_failed(loading)
            }
        for model in models:
            self.start_loading(model)

    def start_loading(self, model: SpeechModel) -> Loading:
        """Return the future of a model's recogniser, which stays valid if the cache drops it."""
        with self._lock:
            if model not in self._loadings:
                self._loadings[model] = self._loader.submit(speech_models.load_recogniser, model)
            return self._loadings[model]

    def recogniser(self, model: SpeechModel) -> Recogniser:
        """Wait for a model's recogniser. Raise AudioError if it cannot be loaded."""
        recogniser, _ = self.start_loading(model).result()
        return recogniser

    def recogniser_if_intact(self, model: SpeechModel) -> Recogniser | None:
        """Wait for the recogniser of a model that the job can do without. Nothing is fetched."""
        try:
            return self.recogniser(model) if speech_models.is_installed(model) else None
        except AudioError as error:
            logger.warning("The model %s could not be loaded: %s", model.name, type(error).__name__)
            return None

    def count_threads(self, model: SpeechModel, later: Collection[SpeechModel] = ()) -> int:
        """Count the threads that memory allows for a model and the Whispers of its later passes.

        This waits for `model` alone, so that a draft need not wait for a larger model.
        """
        counts = [self.start_loading(model).result()[1]]
        for later_model in later:
            loading = self.start_loading(later_model)
            if loading.done() and not _has_failed(loading):
                counts.append(loading.result()[1])
            else:
                counts.append(speech_models.estimate_whisper_workers(later_model))
        return min(counts)

    def pool(self, model: SpeechModel, later: Collection[SpeechModel] = ()) -> ThreadPoolExecutor:
        """Return a pool of `count_threads` threads. Jobs share it, so one can overlap the next."""
        size = self.count_threads(model, later)
        if size not in self._pools_by_size:
            self._pools_by_size[size] = ThreadPoolExecutor(size)
        return self._pools_by_size[size]
