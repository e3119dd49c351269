"""Choosing the language and its speech model; adding, downloading and removing models."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHeaderView,
    QInputDialog,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from audio import catalogues, downloading, installing
from audio.catalogues import Offer
from audio.speech_models import ANY_LANGUAGE, SpeechModel, base_model
from core import folders, library
from core.errors import explain
from core.languages import NAMES, language_code, language_name
from core.settings import load_settings
from gui.dialogs.transfer import Transfer
from gui.preferences import remember
from gui.welcome import LanguageBox
from gui.widgets import STRETCH, as_sentence, ask, button, column, label, row


def _language(code: str | None) -> str:
    return "Many" if code == ANY_LANGUAGE else language_name(code) if code else "Not known"


class ModelsDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Language and Speech Models")
        self._offers: list[Offer] = []
        self._rows: list[SpeechModel | Offer] = []
        self._adding: Path | None = None
        self.language = LanguageBox()
        self.language.activated.connect(self._choose_language)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setAccessibleName("Speech models")
        self.list.setHeaderLabels(["Model", "Kind", "Language", "State"])
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.currentItemChanged.connect(self._update_buttons)
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.transfer = Transfer()
        self.transfer.busy_changed.connect(self._update_buttons)
        self.transfer.failed.connect(self._failed)
        self.use_button = button("Use", self._use_or_download, primary=True)
        self.remove_button = button("Remove", self._remove)
        self.online_button = button(
            "Look Online", self._look_online, tip="The only thing that uses the internet"
        )
        self._sources = [
            self.online_button,
            button("Add Folder…", self._add_folder),
            button("Add Zip…", self._add_zip),
        ]
        self.setLayout(
            column(
                row(label("Language spoken"), self.language, STRETCH, *self._sources),
                self.list,
                self.message,
                self.transfer,
                row(self.use_button, self.remove_button, STRETCH, button("Close", self.accept)),
                margin=20,
                spacing=10,
            )
        )
        self.resize(680, 440)
        self._refresh()

    def done(self, result: int) -> None:
        self.transfer.cancel()
        self.transfer.background.close()
        super().done(result)

    def add(self, source: Path, language: str | None = None) -> None:
        self._adding = source
        self.transfer.start(
            "Adding", partial(installing.install, source, folders.models(), language), self._adopt
        )

    @property
    def _selected(self) -> SpeechModel | Offer | None:
        place = self.list.currentIndex().row()
        return self._rows[place] if 0 <= place < len(self._rows) else None

    def _refresh(self) -> None:
        self.language.refresh()
        language, models = self.language.currentData(), library.known_models()
        used, names = library.model_for(language), {model.name for model in models}
        offers = [
            o
            for o in self._offers
            if o.language in (language, ANY_LANGUAGE) and o.name not in names
        ]
        self.list.clear()
        self._rows = [*models, *offers]
        for entry in self._rows:
            state = (
                f"Download of {entry.size / 1e6:,.0f} MB"
                if isinstance(entry, Offer)
                else "On this computer"
            )
            cells = [
                entry.name,
                entry.kind,
                _language(entry.language),
                "✓ In use" if entry == used else state,
            ]
            item = QTreeWidgetItem(self.list, cells)
            if entry == used:
                self.list.setCurrentItem(item)
        advice = (
            f"There is no model for {language_name(language)} here yet. Look online, "
            "or add one that you have."
        )
        hint = "Larger models hear better, and take longer."
        if used == base_model():
            hint = f"The built-in model is rough outside the largest languages. {hint}"
        self.message.setText(hint if used else advice)
        self._update_buttons()

    def _update_buttons(self) -> None:
        chosen, idle = self._selected, not self.transfer.is_busy
        self.use_button.setText("Download" if isinstance(chosen, Offer) else "Use This Model")
        self.use_button.setEnabled(idle and chosen is not None)
        is_ours = isinstance(chosen, SpeechModel) and chosen.folder.is_relative_to(folders.models())
        self.remove_button.setEnabled(idle and is_ours)
        for source in self._sources:
            source.setEnabled(idle)

    def _choose_language(self) -> None:
        remember(language=self.language.currentData(), finds_language=False)
        self._refresh()

    def _adopt(self, model: SpeechModel) -> None:
        language = model.own_language or self.language.currentData()
        library.remember(model, language)
        remember(
            language=language, finds_language=load_settings().finds_language and language == "en"
        )
        self._refresh()
        self.message.setText(
            f"New recordings will be transcribed as {language_name(language)}, with {model.name}."
        )

    def _use_or_download(self) -> None:
        if isinstance(chosen := self._selected, Offer):
            warning = chosen.memory_warning
            if warning and not ask(self, f"{chosen.name}: {warning}.", "Download Anyway"):
                return
            self.transfer.start(
                "Downloading", partial(downloading.download, chosen, folders.models()), self._adopt
            )
        elif chosen:
            self._adopt(chosen)

    def _look_online(self) -> None:
        def show(offers: list[Offer]) -> None:
            self._offers = offers + catalogues.whisper_offers()
            self._refresh()

        show([])
        self.transfer.start("Looking", lambda _: catalogues.vosk_offers(), show)

    def _add_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Add a Model Folder"):
            self.add(Path(name))

    def _add_zip(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Add a Model", filter="Zip files (*.zip)")[0]:
            self.add(Path(name))

    def _remove(self) -> None:
        chosen = self._selected
        if isinstance(chosen, SpeechModel) and ask(
            self, f"Delete “{chosen.name}” from this computer?", "Delete"
        ):
            self.transfer.start(
                "Removing",
                lambda _: installing.uninstall(chosen, folders.models()),
                lambda _: self._refresh(),
            )

    def _failed(self, error: BaseException) -> None:
        if not (isinstance(error, installing.UnknownLanguageError) and self._adding):
            self.message.setText(as_sentence(explain(error)))
            return
        name, accepted = QInputDialog.getItem(
            self, "Pausemark", "Which language is this model for?", sorted(NAMES.values())
        )
        try:
            if accepted:
                self.add(self._adding, language_code(name))
        except ValueError as wrong:
            self.message.setText(as_sentence(str(wrong)))
