"""Asking the user's consent for the download of models, and fetching them.

Nothing is fetched before the user has been told its size and its host. Consent to the speech models
is stored, so that a download which was cut off goes on by itself. The speaker model is optional: it
is always asked about, and never pushes a speech model aside.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from audio.store.model_specs import (
    SPEAKER_MODEL,
    WHISPER_BASE,
    WHISPER_SMALL,
    WHISPER_TURBO,
    ModelSpec,
    format_megabytes,
)
from core.asr import model_manager
from core.base.errors import explain
from core.session.background import Background, Transfer
from core.session.events import Event
from core.session.loop import Loop
from core.settings.store import get_settings, remember

_MODEL_TITLES = {
    WHISPER_BASE: "the quick speech model",
    WHISPER_SMALL: "the larger speech model",
    WHISPER_TURBO: "the best speech model",
    SPEAKER_MODEL: "the speaker model",
}


@dataclass(frozen=True)
class DownloadQuestion:
    """What the user is asked, and the label of the answer that starts the download."""

    text: str
    agree_label: str = "Download"


class Downloads:
    """The models that are wanted. They are either asked about, or fetched one after another."""

    def __init__(self, loop: Loop) -> None:
        self.question: DownloadQuestion | None = None
        self.transfer = Transfer(Background(loop.call_soon))
        self.question_changed = Event[()]()
        self.models_changed = Event[()]()  # a model has come, or is no longer coming
        self.arrived = Event[ModelSpec]()
        self._wanted: list[ModelSpec] = []
        self._declined: set[ModelSpec] = set()
        self.transfer.failed.connect(self._offer_to_retry)

    @property
    def is_for_speakers(self) -> bool:
        """Whether it is the speaker model that is wanted, and not speech models."""
        return SPEAKER_MODEL in self._wanted

    def is_wanted(self, model: ModelSpec) -> bool:
        """Return whether the model is asked about, or on its way."""
        return model in self._wanted

    def is_fetching(self, model: ModelSpec) -> bool:
        return self.transfer.is_busy and model in self._wanted

    def request(self, models: Sequence[ModelSpec], is_essential: bool = False) -> None:
        """Ask for those of the models that are missing, or fetch them if the user has agreed.

        A model that the user has put off is asked about again only if it `is_essential`: nothing
        can be transcribed without it.
        """
        missing = [
            model
            for model in models
            if not model.is_installed and (is_essential or model not in self._declined)
        ]
        is_for_speakers = SPEAKER_MODEL in missing
        has_consent = get_settings().may_fetch and not is_for_speakers
        if self.transfer.is_busy:
            if has_consent:
                self._wanted += [model for model in missing if model not in self._wanted]
            return
        if not missing or missing == self._wanted or (self._wanted and is_for_speakers):
            return
        self._wanted = missing
        if has_consent:
            self._fetch_next()
        else:
            self._set_question(DownloadQuestion(_describe_download(missing)))

    def agree(self) -> None:
        if not self.is_for_speakers:
            remember(may_fetch=True)
        self._fetch_next()

    def decline(self) -> None:
        """Put the wanted models off, and cancel their download if it has begun."""
        if not self.is_for_speakers:
            remember(may_fetch=False)
        self.transfer.cancel()
        self._declined.update(self._wanted)
        self._wanted = []
        self._set_question(None)
        self.models_changed.emit()

    def refresh(self) -> None:
        """Look again at what is missing, after models may have been installed another way."""
        if not self.transfer.is_busy:
            wanted = self._wanted
            self._wanted = []
            self._set_question(None)
            self.request(wanted, is_essential=True)
        self.models_changed.emit()

    def close(self) -> None:
        self.transfer.close()

    def _set_question(self, question: DownloadQuestion | None) -> None:
        self.question = question
        self.question_changed.emit()

    def _fetch_next(self) -> None:
        self._wanted = [model for model in self._wanted if not model.is_installed]
        self._set_question(None)
        if not self._wanted:
            return
        model = self._wanted[0]
        self.transfer.start(
            f"Downloading {_MODEL_TITLES.get(model, model.name)} from {model.host}",
            partial(model_manager.fetch, model, together=list(self._wanted)),
            lambda _: self._finish_model(model),
        )

    def _finish_model(self, model: ModelSpec) -> None:
        self._fetch_next()
        self.arrived.emit(model)
        self.models_changed.emit()

    def _offer_to_retry(self, error: BaseException) -> None:
        self._set_question(DownloadQuestion(explain(error), agree_label="Try Again"))
        self.models_changed.emit()


def _describe_download(models: Sequence[ModelSpec]) -> str:
    """Return what the models are for, how large they are, and where they come from."""
    size = format_megabytes(sum(model.size for model in models))
    host = models[0].host
    if models[0] is SPEAKER_MODEL:
        return f"To tell speakers apart, Pausemark needs a download of {size} from {host}."
    installed_size = format_megabytes(sum(model.installed_size for model in models))
    purpose = "To transcribe recordings" if WHISPER_BASE in models else "To get more words right"
    return (
        f"{purpose}, Pausemark needs OpenAI’s Whisper: a download of {size} from {host}, only "
        f"once. It then takes {installed_size} on this computer. "
        "Your recordings are never sent anywhere."
    )
