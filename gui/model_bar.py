"""The bar across the top that asks for the publishers' models, and fetches them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFileDialog, QFrame, QWidget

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
from core.session.preferences import remember
from core.settings.preferences import load_settings
from gui.dialogs.transfer import Transfer
from gui.widgets import as_sentence, button, column, label, row

_DOING = {
    WHISPER_BASE: "Downloading the quick speech model",
    WHISPER_SMALL: "Downloading the larger speech model",
    WHISPER_TURBO: "Downloading the best speech model",
    SPEAKER_MODEL: "Downloading the speaker model",
}


def _question(models: Sequence[ModelSpec]) -> str:
    size, host = format_megabytes(sum(model.size for model in models)), models[0].host
    if models[0] is SPEAKER_MODEL:
        return f"To tell speakers apart, Pausemark needs a download of {size} from {host}."
    installed_size = format_megabytes(sum(model.installed_size for model in models))
    need = "To transcribe recordings" if WHISPER_BASE in models else "To get more words right"
    return (
        f"{need}, Pausemark needs OpenAI’s Whisper: a download of {size} from {host}, only once. "
        f"It then takes {installed_size} on this computer. "
        "Your recordings are never sent anywhere."
    )


class ModelBar(QFrame):
    changed = Signal()  # a model came, or is no longer coming
    asked = Signal()  # or it has stopped asking
    arrived = Signal(object)
    given = Signal(Path)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("strip")
        self._wanted: list[ModelSpec] = []
        self._declined: set[ModelSpec] = set()
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.transfer = Transfer()
        self.transfer.failed.connect(self._failed)
        self.transfer.cancel_button.clicked.connect(self._decline)
        self._download = button("Download", self._agree, primary=True)
        self._answers = [
            self._download,
            button("I Have a Copy…", self._choose_copy, tip="For a computer with no network"),
            button("Not Now", self._decline),
        ]
        asking = row(self.message, *self._answers)
        asking.setStretch(0, 1)
        self.setLayout(column(asking, self.transfer, margin=8, spacing=0))
        self.hide()

    @property
    def is_asking(self) -> bool:
        return not (self.isHidden() or self._download.isHidden())

    def is_open(self, model: ModelSpec) -> bool:
        """Whether it is asked about, or on its way."""
        return model in self._wanted

    def is_fetching(self, model: ModelSpec) -> bool:
        return self.transfer.is_busy and model in self._wanted

    def want(self, models: Sequence[ModelSpec], is_essential: bool = False) -> None:
        """What the user put off is asked about again only if nothing can be heard without it."""
        new = [
            m for m in models if not m.is_installed and (is_essential or m not in self._declined)
        ]
        if self.transfer.is_busy:
            if SPEAKER_MODEL not in new and load_settings().may_fetch:
                self._wanted += (model for model in new if model not in self._wanted)
        elif new and new != self._wanted and not (self._wanted and SPEAKER_MODEL in new):
            self._wanted = new
            if (
                SPEAKER_MODEL not in new and load_settings().may_fetch
            ):  # a download that was cut off
                self._fetch_next()
            else:
                self._ask(_question(new), "Download")

    def refresh(self) -> None:
        """After models may have come another way."""
        if not self.transfer.is_busy:
            wanted, self._wanted = self._wanted, []
            self.hide()
            self.want(wanted, is_essential=True)
        self.changed.emit()

    def shut_down(self) -> None:
        self.transfer.cancel()
        self.transfer.background.close()

    def _ask(self, text: str, action: str) -> None:
        self.message.setText(text)
        self._download.setText(action)
        self._show(is_asking=True)

    def _show(self, is_asking: bool) -> None:
        for widget in (self.message, *self._answers):
            widget.setVisible(is_asking)
        self.show()
        self.asked.emit()

    def _agree(self) -> None:
        if SPEAKER_MODEL not in self._wanted:
            remember(may_fetch=True)
        self._fetch_next()

    def _fetch_next(self) -> None:
        self._wanted = [model for model in self._wanted if not model.is_installed]
        if not self._wanted:
            self.hide()
            return
        model, together = self._wanted[0], list(self._wanted)
        self._show(is_asking=False)
        self.transfer.start(
            f"{_DOING.get(model, f'Downloading {model.name}')} from {model.host}",
            partial(model_manager.fetch, model, together=together),
            lambda _: self._came(model),
        )

    def _came(self, model: ModelSpec) -> None:
        self._fetch_next()
        self.arrived.emit(model)
        self.changed.emit()

    def _failed(self, error: BaseException) -> None:
        self._ask(as_sentence(explain(error)), "Try Again")
        self.changed.emit()

    def _decline(self) -> None:
        if SPEAKER_MODEL not in self._wanted:
            remember(may_fetch=False)
        self._declined.update(self._wanted)
        self._wanted = []
        self.hide()
        self.changed.emit()

    def _choose_copy(self) -> None:
        if SPEAKER_MODEL in self._wanted:
            name = QFileDialog.getOpenFileName(self, "The Speaker Model", filter="Model (*.pt)")[0]
        else:
            name = QFileDialog.getExistingDirectory(self, "The Folder with the Speech Models")
        if name:
            self.given.emit(Path(name))
