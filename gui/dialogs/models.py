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

from audio.store import catalogue_install, catalogues, local_install, model_specs
from audio.store.catalogues import CatalogueEntry
from audio.store.model_specs import (
    SPEAKER_MODEL,
    WHISPER_BASE,
    WHISPER_SMALL,
    WHISPER_TURBO,
    ModelSpec,
)
from audio.store.speech_models import ANY_LANGUAGE, SpeechModel, model_from_spec
from core.asr import model_manager, model_registry
from core.base import folders
from core.base.errors import explain
from core.session.background import Transfer
from core.settings.store import get_settings, remember
from core.transcript.languages import NAMES, language_code, language_name
from gui.background import background_of
from gui.dialogs.transfer import TransferBar
from gui.welcome import LanguageBox
from gui.widgets import STRETCH, as_sentence, ask, button, column, label, row

_Row = SpeechModel | CatalogueEntry | ModelSpec
_PURPOSES = {
    WHISPER_BASE.name: "Drafts, quickly",
    WHISPER_SMALL.name: "Corrects the draft",
    WHISPER_TURBO.name: "Most exact; for a strong computer",
    SPEAKER_MODEL.name: "Tells speakers apart",
}


def _language(code: str | None) -> str:
    return "Many" if code == ANY_LANGUAGE else language_name(code) if code else "Not known"


class ModelsDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Language and Speech Models")
        self._offers: list[CatalogueEntry] = []
        self._rows: list[_Row] = []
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
        self.transfer = Transfer(background_of(self))
        self.transfer.changed.connect(self._update_buttons)
        self.transfer.failed.connect(self._failed)
        self.use_button = button("Use", self._use_or_download, primary=True)
        self.remove_button = button("Remove", self._remove)
        self.online_button = button(
            "Look Online", self._look_online, tip="List more models, from the internet"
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
                TransferBar(self.transfer, self.transfer.cancel),
                row(self.use_button, self.remove_button, STRETCH, button("Close", self.accept)),
                margin=20,
                spacing=10,
            )
        )
        self.resize(780, 440)
        self._refresh()

    def done(self, result: int) -> None:
        self.transfer.cancel()
        self.transfer.background.close()
        super().done(result)

    def add(self, source: Path, language: str | None = None) -> None:
        self._adding = source

        def add_each(progress: model_manager.Progress) -> ModelSpec | SpeechModel:
            sources = model_manager.models_at(source) or [source]
            return [model_manager.add(one, language, progress) for one in sources][-1]

        self.transfer.start("Adding", add_each, self._adopt)

    @property
    def _selected(self) -> _Row | None:
        place = self.list.currentIndex().row()
        return self._rows[place] if 0 <= place < len(self._rows) else None

    def _refresh(self) -> None:
        self.language.refresh()
        language, models = self.language.currentData(), model_registry.known_models()
        used, names = model_registry.model_for(language), {model.name for model in models}
        offers = [
            o
            for o in self._offers
            if o.language in (language_code(language), ANY_LANGUAGE) and o.name not in names
        ]
        self.list.clear()
        own = [
            m
            for m in (WHISPER_BASE, WHISPER_SMALL, WHISPER_TURBO, SPEAKER_MODEL)
            if not m.is_installed or m is SPEAKER_MODEL
        ]
        self._rows = [*models, *own, *offers]
        for entry in self._rows:
            is_remote = isinstance(entry, CatalogueEntry) or (
                isinstance(entry, ModelSpec) and not entry.is_installed
            )
            is_used = entry == used or (
                isinstance(entry, SpeechModel)
                and entry.name == WHISPER_SMALL.name
                and bool(used and model_registry.is_default(used))
            )
            state = "✓ In use" if is_used else "On this computer"
            if is_remote and not isinstance(entry, SpeechModel):
                state = f"Download of {model_specs.format_megabytes(entry.size)}"
            kind, code = (
                ("", ANY_LANGUAGE) if isinstance(entry, ModelSpec) else (entry.kind, entry.language)
            )
            cells = [entry.name, _PURPOSES.get(entry.name, kind), _language(code), state]
            item = QTreeWidgetItem(self.list, cells)
            if entry == used:
                self.list.setCurrentItem(item)
        advice = (
            f"There is no model for {language_name(language)} here yet. Look online, "
            "or add one that you have."
        )
        hint = "Larger models make fewer errors, and take longer."
        self.message.setText(hint if used else advice)
        self._update_buttons()

    def _update_buttons(self) -> None:
        chosen, idle = self._selected, not self.transfer.is_busy
        is_model = isinstance(chosen, SpeechModel)
        self.use_button.setText("Use This Model" if is_model or not chosen else "Download")
        is_done = isinstance(chosen, ModelSpec) and chosen.is_installed
        self.use_button.setEnabled(idle and chosen is not None and not is_done)
        is_ours = isinstance(chosen, SpeechModel) and chosen.folder.is_relative_to(
            model_registry.home_of(chosen)
        )
        self.remove_button.setEnabled(idle and is_ours)
        for source in self._sources:
            source.setEnabled(idle)

    def _choose_language(self) -> None:
        remember(language=self.language.currentData(), finds_language=False)
        self._refresh()

    def _adopt(self, model: SpeechModel | ModelSpec) -> None:
        if model in (WHISPER_BASE, WHISPER_SMALL, SPEAKER_MODEL):  # they serve with no more ado
            self._refresh()
            self.message.setText(f"The model “{model.name}” is now on this computer.")
            return
        model = model_from_spec(model) if isinstance(model, ModelSpec) else model
        language = model.own_language or self.language.currentData()
        model_registry.remember(model, language)
        remember(
            language=language, finds_language=get_settings().finds_language and language == "en"
        )
        self._refresh()
        self.message.setText(
            f"New recordings will be transcribed as {language_name(language)}, with {model.name}."
        )

    def _use_or_download(self) -> None:
        if isinstance(chosen := self._selected, ModelSpec):
            self.transfer.start(
                f"Downloading from {chosen.host}",
                partial(model_manager.fetch, chosen, together=[chosen]),
                lambda _: self._adopt(chosen),
            )
        elif isinstance(chosen, CatalogueEntry):
            warning = chosen.memory_warning
            if warning and not ask(self, f"{chosen.name}: {warning}.", "Download Anyway"):
                return
            self.transfer.start(
                "Downloading",
                partial(catalogue_install.download_catalogue_model, chosen, folders.models()),
                self._adopt,
            )
        elif chosen:
            self._adopt(chosen)

    def _look_online(self) -> None:
        def show(offers: list[CatalogueEntry]) -> None:
            self._offers = offers + catalogues.list_whisper_entries()
            self._refresh()

        show([])
        self.transfer.start("Looking", lambda _: catalogues.fetch_vosk_entries(), show)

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
                lambda _: local_install.uninstall_model(chosen, model_registry.home_of(chosen)),
                lambda _: self._refresh(),
            )

    def _failed(self, error: BaseException) -> None:
        if not (isinstance(error, local_install.UnknownLanguageError) and self._adding):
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
