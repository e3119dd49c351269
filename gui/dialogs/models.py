"""The dialog for choosing the language and its speech model, and for managing the models."""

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

from audio.store import catalogue_install, catalogues, local_install
from audio.store.catalogues import CatalogueEntry
from audio.store.model_specs import (
    CANARY,
    PARAKEET,
    PARAKEET_LANGUAGES,
    SPEAKER_MODEL,
    WHISPER_BASE,
    WHISPER_SMALL,
    WHISPER_TURBO,
    ModelSpec,
    format_megabytes,
)
from audio.store.speech_models import ANY_LANGUAGE, SpeechModel, model_from_spec
from audio.store.translation_model import translation_model
from core.asr import model_manager, model_registry, planner
from core.base import folders
from core.base.errors import InputError, explain_error
from core.session.background import ByteProgress, Transfer
from core.settings.preset import Preset
from core.settings.store import get_settings, remember
from core.transcript.languages import LANGUAGE_NAMES, language_code, language_name
from gui.background import make_background
from gui.dialogs.transfer import TransferBar
from gui.welcome import LanguageBox
from gui.widgets import STRETCH, as_sentence, ask, make_button, make_column, make_label, make_row

# A row is an installed speech model, a model that Pausemark knows, or one that was found online.
_Row = SpeechModel | ModelSpec | CatalogueEntry
_SPEECH_SPECS = (PARAKEET, WHISPER_BASE, WHISPER_SMALL, WHISPER_TURBO)
_SPECS_THAT_NEED_NO_CHOOSING = (PARAKEET, WHISPER_BASE, WHISPER_SMALL, SPEAKER_MODEL, CANARY)
_PURPOSES = {
    PARAKEET.name: "Few errors, in one pass",
    WHISPER_BASE.name: "Whisper: finds the language; quick",
    WHISPER_SMALL.name: "Whisper: where Parakeet does not serve",
    WHISPER_TURBO.name: "Whisper: for Best, on a strong computer",
    SPEAKER_MODEL.name: "Tells speakers apart",
    CANARY.name: "Translates",
}
_HINT = (
    "Larger models make fewer errors, and take longer. "
    "Look Online also lists Vosk’s models, of which many are small."
)


class ModelsDialog(QDialog):
    """Lists the models. It adds, downloads and removes them, and stores which one is to be used."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Language and Speech Models")
        self._online_entries: list[CatalogueEntry] = []
        self._rows: list[_Row] = []
        self._last_added_path: Path | None = None
        self.transfer = Transfer(make_background(self))
        self.transfer.changed.connect(self._update_buttons)
        self.transfer.failed.connect(self._tell_failure)

        self.language = LanguageBox()
        self.language.activated.connect(self._choose_language)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setAccessibleName("Speech models")
        self.list.setHeaderLabels(["Model", "Kind", "Language", "State"])
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.currentItemChanged.connect(self._update_buttons)
        self.message = make_label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.use_button = make_button("Use", self._use_or_download, primary=True)
        self.remove_button = make_button("Remove", self._remove)
        self._source_buttons = [
            make_button(
                "Look Online", self._look_online, tip="List more models, from the internet"
            ),
            make_button("Add Folder…", self._add_folder),
            make_button("Add Zip…", self._add_zip),
        ]
        self.setLayout(
            make_column(
                make_row(
                    make_label("Language spoken"), self.language, STRETCH, *self._source_buttons
                ),
                self.list,
                self.message,
                TransferBar(self.transfer, self.transfer.cancel),
                make_row(
                    self.use_button, self.remove_button, STRETCH, make_button("Close", self.accept)
                ),
                margin=20,
                spacing=10,
            )
        )
        self.resize(780, 440)
        self._refresh()

    def done(self, result: int) -> None:
        self.transfer.close()
        super().done(result)

    def add(self, source: Path, language: str | None = None) -> None:
        """Install the models in a file or a folder, and use the last of them."""
        self._last_added_path = source

        def install(progress: ByteProgress) -> ModelSpec | SpeechModel:
            paths = model_manager.find_models_at(source) or [source]
            models = [model_manager.add(path, language, progress) for path in paths]
            return models[-1]

        self.transfer.start("Adding", install, self._use)

    # Showing

    @property
    def _selected_row(self) -> _Row | None:
        index = self.list.currentIndex().row()
        return self._rows[index] if 0 <= index < len(self._rows) else None

    def _refresh(self) -> None:
        self.language.refresh()
        language = self.language.currentData()
        used_names = _names_of_models_for(language)
        self.list.clear()
        self._rows = self._list_rows(language)
        for entry in self._rows:
            item = QTreeWidgetItem(self.list, _describe_row(entry, entry.name in used_names))
            if entry.name in used_names[:1]:
                self.list.setCurrentItem(item)
        if used_names:
            self.message.setText(_HINT)
        else:
            self.message.setText(
                f"There is no model for {language_name(language)} here yet. Look online, "
                "or add one that you have."
            )
        self._update_buttons()

    def _list_rows(self, language: str) -> list[_Row]:
        installed = model_registry.known_models()
        missing_specs = [spec for spec in _SPEECH_SPECS if not spec.is_installed]
        listed_names = {model.name for model in installed}
        online_entries = [
            entry
            for entry in self._online_entries
            if entry.language in (language_code(language), ANY_LANGUAGE)
            and entry.name not in listed_names
        ]
        return [*installed, *missing_specs, SPEAKER_MODEL, CANARY, *online_entries]

    def _update_buttons(self) -> None:
        selected = self._selected_row
        can_remove = False
        if isinstance(selected, SpeechModel):
            # A model for one language brings that language with it.
            can_use = bool(selected.own_language) or selected.knows(self._language_code)
            can_remove = selected.folder.is_relative_to(model_registry.home_of(selected))
        elif isinstance(selected, ModelSpec):
            can_use = not selected.is_installed
            can_remove = selected is CANARY and selected.is_installed
        else:
            can_use = selected is not None
        is_download = isinstance(selected, ModelSpec | CatalogueEntry)
        is_idle = not self.transfer.is_busy
        self.use_button.setText("Download" if is_download else "Use This Model")
        self.use_button.setEnabled(is_idle and can_use)
        self.remove_button.setEnabled(is_idle and can_remove)
        for source_button in self._source_buttons:
            source_button.setEnabled(is_idle)

    @property
    def _language_code(self) -> str:
        return language_code(self.language.currentData())

    # Commands

    def _choose_language(self) -> None:
        remember(language=self.language.currentData(), finds_language=False)
        self._refresh()

    def _use_or_download(self) -> None:
        selected = self._selected_row
        if isinstance(selected, SpeechModel):
            self._use(selected)
        elif isinstance(selected, ModelSpec):
            download = partial(model_manager.fetch, selected, together=[selected])
            title = f"Downloading from {selected.host}"
            self.transfer.start(title, download, lambda _: self._use(selected))
        elif selected:
            self._download_from_catalogue(selected)

    def _download_from_catalogue(self, entry: CatalogueEntry) -> None:
        warning = entry.memory_warning
        if warning and not ask(self, f"{entry.name}: {warning}.", "Download Anyway"):
            return
        download = partial(catalogue_install.download_catalogue_model, entry, folders.models())
        self.transfer.start("Downloading", download, self._use)

    def _use(self, model: SpeechModel | ModelSpec) -> None:
        """Have the model transcribe new recordings, in its own language or else the chosen one."""
        if model in _SPECS_THAT_NEED_NO_CHOOSING:
            self._refresh()
            self.message.setText(f"The model “{model.name}” is now on this computer.")
            return
        if isinstance(model, ModelSpec):
            model = model_from_spec(model)
        language = model.own_language or self.language.currentData()
        model_registry.remember_choice(model, language)
        finds_language = get_settings().finds_language and language == "en"
        remember(language=language, finds_language=finds_language)
        self._refresh()
        self.message.setText(
            f"New recordings will be transcribed as {language_name(language)}, with {model.name}."
        )

    def _look_online(self) -> None:
        def show_entries(vosk_entries: list[CatalogueEntry]) -> None:
            self._online_entries = vosk_entries + catalogues.list_whisper_entries()
            self._refresh()

        show_entries([])  # Whisper's are known without the network
        self.transfer.start("Looking", lambda _: catalogues.fetch_vosk_entries(), show_entries)

    def _add_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Add a Model Folder"):
            self.add(Path(name))

    def _add_zip(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Add a Model", filter="Zip files (*.zip)")
        if name:
            self.add(Path(name))

    def _remove(self) -> None:
        model = translation_model() if self._selected_row is CANARY else self._selected_row
        if not isinstance(model, SpeechModel):
            return
        if ask(self, f"Delete “{model.name}” from this computer?", "Delete"):
            self.transfer.start(
                "Removing",
                lambda _: local_install.uninstall_model(model, model_registry.home_of(model)),
                lambda _: self._refresh(),
            )

    def _tell_failure(self, error: BaseException) -> None:
        if isinstance(error, local_install.UnknownLanguageError) and self._last_added_path:
            self._add_with_asked_language(self._last_added_path)
        else:
            self.message.setText(as_sentence(explain_error(error)))

    def _add_with_asked_language(self, source: Path) -> None:
        name, is_accepted = QInputDialog.getItem(
            self, "Pausemark", "Which language is this model for?", sorted(LANGUAGE_NAMES.values())
        )
        if not is_accepted:
            return
        try:
            self.add(source, language_code(name))
        except ValueError as error:  # the user typed a name that is no language's
            self.message.setText(as_sentence(str(error)))


def _names_of_models_for(language: str) -> list[str]:
    """Return the names of the models that would transcribe the language, the main one first."""
    try:
        plan = planner.plan_for(Preset.STANDARD, language_code(language))
    except InputError:  # there is none
        return []
    return [model.name for model in (*plan.models, plan.fallback) if model]


def _describe_row(entry: _Row, is_used: bool) -> list[str]:
    """Return a row's cells: the model's name, its kind, its languages and its state."""
    if isinstance(entry, ModelSpec):
        kind = _PURPOSES[entry.name]
        languages = _describe_languages(entry.name, ANY_LANGUAGE)
    else:
        kind = _PURPOSES.get(entry.name, entry.kind)
        languages = _describe_languages(entry.name, entry.language)
    if isinstance(entry, SpeechModel) or (isinstance(entry, ModelSpec) and entry.is_installed):
        state = "✓ In use" if is_used else "On this computer"
    else:
        state = f"Download of {format_megabytes(entry.size)}"
    return [entry.name, kind, languages, state]


def _describe_languages(model_name: str, language: str | None) -> str:
    if model_name in (PARAKEET.name, CANARY.name):
        return f"{len(PARAKEET_LANGUAGES)} European"
    if language == ANY_LANGUAGE:
        return "Many"
    return language_name(language) if language else "Not known"
