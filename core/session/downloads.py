"""Asking the user's consent for the download of models, and fetching them.

Nothing is fetched before the user has been told its size and its host. Consent is given model by
model, and is stored until the model has arrived, so that a download which was cut off goes on by
itself. The speaker model is optional, and never pushes a speech model aside.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from audio.store.model_specs import (
    PARAKEET,
    SPEAKER_MODEL,
    SPEECH_SPECS,
    WHISPER_BASE,
    WHISPER_SMALL,
    WHISPER_TURBO,
    ModelSpec,
    format_megabytes,
)
from core.asr import model_manager
from core.base.errors import explain_error
from core.session.background import Background, Transfer
from core.session.events import Event
from core.session.loop import Loop
from core.settings.store import get_settings, remember

_MODEL_TITLES = {
    PARAKEET.name: "NVIDIA’s Parakeet",
    WHISPER_BASE.name: "OpenAI’s Whisper base",
    WHISPER_SMALL.name: "OpenAI’s Whisper small",
    WHISPER_TURBO.name: "OpenAI’s Whisper turbo",
    SPEAKER_MODEL.name: "the speaker model",
}
_MAY_FETCH_MODELS = (WHISPER_BASE, WHISPER_SMALL)  # all that an earlier release's consent covers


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
        self._asked_models: list[ModelSpec] = []  # those that the question is about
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
        if not missing or missing == self._wanted or (self._wanted and SPEAKER_MODEL in missing):
            return
        if self.transfer.is_busy:  # those that lack consent are asked about after it
            self._wanted += [model for model in missing if model not in self._wanted]
        else:
            self._wanted = missing
            self._fetch_or_ask()

    def offer(self, model: ModelSpec, text: str) -> bool:
        """Offer a model that nothing waits for. Return False if another is being dealt with."""
        if self._wanted:
            return False
        self._wanted = [model]
        self._set_question(DownloadQuestion(text), [model])
        return True

    def resume(self) -> None:
        """Go on with the speech models that the user agreed to in an earlier run."""
        agreed_names = get_settings().agreed_downloads
        self.request([SPEECH_SPECS[name] for name in agreed_names if name in SPEECH_SPECS])

    def agree(self) -> None:
        """Take the user's consent to all that the question is about."""
        _store_consent(self._asked_models)
        self._fetch_or_ask()

    def decline(self) -> None:
        """Put the wanted models off, and cancel their download if it has begun."""
        _forget_consent(self._wanted)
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

    def _set_question(
        self, question: DownloadQuestion | None, models: Sequence[ModelSpec] = ()
    ) -> None:
        self.question = question
        self._asked_models = list(models)
        self.question_changed.emit()

    def _fetch_or_ask(self) -> None:
        """Fetch the next wanted model, or ask about the wanted ones if that lacks consent."""
        self._wanted = [model for model in self._wanted if not model.is_installed]
        if self._wanted and not _has_consent(self._wanted[0]):
            models = [model for model in self._wanted if not _has_consent(model)]
            self._set_question(DownloadQuestion(_describe_download(models)), models)
            return
        self._set_question(None)
        if not self._wanted:
            return
        model = self._wanted[0]
        self.transfer.start(
            f"Downloading {_title_of(model)} from {model.host}",
            partial(model_manager.fetch, model, together=list(self._wanted)),
            lambda _: self._finish_model(model),
        )

    def _finish_model(self, model: ModelSpec) -> None:
        remember(agreed_downloads=_agreed_names_without([model]))
        self._fetch_or_ask()
        self.arrived.emit(model)
        self.models_changed.emit()

    def _offer_to_retry(self, error: BaseException) -> None:
        self._set_question(DownloadQuestion(explain_error(error), agree_label="Try Again"))
        self.models_changed.emit()


def _has_consent(model: ModelSpec) -> bool:
    settings = get_settings()
    return model.name in settings.agreed_downloads or (
        settings.may_fetch and model in _MAY_FETCH_MODELS
    )


def _store_consent(models: Sequence[ModelSpec]) -> None:
    remember(agreed_downloads=[*_agreed_names_without(models), *(model.name for model in models)])


def _forget_consent(models: Sequence[ModelSpec]) -> None:
    remember(agreed_downloads=_agreed_names_without(models))
    if any(model in _MAY_FETCH_MODELS for model in models):
        remember(may_fetch=False)


def _agreed_names_without(models: Sequence[ModelSpec]) -> list[str]:
    names = {model.name for model in models}
    return [name for name in get_settings().agreed_downloads if name not in names]


def _title_of(model: ModelSpec) -> str:
    return _MODEL_TITLES.get(model.name, model.name)


def _describe_download(models: Sequence[ModelSpec]) -> str:
    """Return what the models are for, how large they are, and where they come from."""
    size = format_megabytes(sum(model.size for model in models))
    host = models[0].host
    if models[0] is SPEAKER_MODEL:
        return f"To tell speakers apart, Pausemark needs a download of {size} from {host}."
    installed_size = format_megabytes(sum(model.installed_size for model in models))
    titles = " and ".join(map(_title_of, models))
    if WHISPER_BASE in models:
        purpose = "To transcribe recordings"
    elif WHISPER_SMALL in models:
        purpose = "To get more words right in this language"
    else:
        purpose = "To get more words right"
    return (
        f"{purpose}, Pausemark needs {titles}: a download of {size} from {host}, only "
        f"once. That then takes {installed_size} on this computer. "
        "Your recordings are never sent anywhere."
    )
