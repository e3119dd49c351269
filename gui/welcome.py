"""The page of a window with no talk: where to drop one, and how it will be transcribed."""

import html
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QComboBox, QFrame, QLayout, QWidget

import resources
from core.asr.model_registry import is_default, model_for, offered_languages
from core.session import recent
from core.settings.store import get_settings, remember
from core.transcript.languages import LANGUAGE_NAMES, language_name
from gui.presets import PresetBox
from gui.widgets import (
    STRETCH,
    Button,
    escape_ampersands,
    make_button,
    make_column,
    make_frame,
    make_label,
    make_row,
)

_MAX_RECENT_SHOWN = 4
_RECENT_TITLE_PIXELS = 170
_LOGO_PIXELS = 88
_MIN_BOX_PIXELS = 150  # beside the list of talks, a small screen is tight
_VISIBLE_LANGUAGES = 16
_SHOWN_SETTINGS = ("language", "finds_language", "models", "quick", "unhurried", "best")


class LanguageBox(QComboBox):
    """A drop-down list of languages, each with its code as its data.

    With `can_detect`, it lists the languages that have a model, after an entry without a code,
    which leaves the language to be identified. Otherwise it lists all, to get a model for one.
    """

    def __init__(self, can_detect: bool = False) -> None:
        super().__init__()
        self._can_detect = can_detect
        self.setAccessibleName("Language spoken")
        self.setMaxVisibleItems(_VISIBLE_LANGUAGES)
        self.setStyleSheet("combobox-popup: 0")  # else Fusion lists all hundred at once
        self.refresh()

    def refresh(self) -> None:
        """List the languages anew, and select the one in the settings."""
        settings = get_settings()
        codes = {*offered_languages(), settings.language}
        self.clear()
        if self._can_detect:
            self.addItem("Find out from the recording", None)
        else:
            codes.update(LANGUAGE_NAMES)
        for code in sorted(codes, key=language_name):
            self.addItem(language_name(code), code)
        is_detected = self._can_detect and settings.finds_language
        self.setCurrentIndex(0 if is_detected else self.findData(settings.language))


class WelcomePage(QWidget):
    """The drop zone with the recent files, above the choice of a language and a preset."""

    open_wanted = Signal()
    sample_wanted = Signal()
    models_wanted = Signal()
    recent_chosen = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.open_button = make_button(
            "Open…", self.open_wanted.emit, primary=True, icon="folder-open"
        )
        self.sample_button = make_button("Try a Sample", self.sample_wanted.emit)
        self._recent_row = make_row()
        self.zone = self._build_drop_zone()
        self.language = LanguageBox(can_detect=True)
        self.language.activated.connect(self._store_language)
        self._model_label = make_label(role="quiet")
        self.presets = PresetBox()
        layout = make_column(self.zone, self._build_choices(), margin=32, spacing=20)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.refresh()
        stop_observing = get_settings().observe(self._show_choices, *_SHOWN_SETTINGS)
        self.destroyed.connect(stop_observing)

    def refresh(self) -> None:
        """Show everything anew, since models and recent files may have come or gone."""
        self._show_choices()
        self._show_recent()

    def show_drag(self, active: bool) -> None:
        """Light the drop zone up while something is dragged over the window."""
        self.zone.setProperty("active", active)
        self.zone.style().polish(self.zone)

    def _build_drop_zone(self) -> QFrame:
        logo = make_label()
        logo.setPixmap(QIcon(str(resources.FOLDER / "icon.svg")).pixmap(_LOGO_PIXELS))
        title = make_label("Drop a recorded talk here", "heading", scale=2.1)
        promise = make_label(
            "You get a punctuated transcript and subtitles.\nNothing leaves this computer.",
            "quiet",
            scale=1.15,
        )
        hint = make_label(
            "Drop its slides with it, for the hard words. Or drop a folder: a whole course.",
            "quiet",
        )
        for centred in (logo, title, promise, hint):
            centred.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = make_row(STRETCH, self.open_button, self.sample_button, STRETCH)
        layout = make_column(
            STRETCH,
            logo,
            8,
            title,
            promise,
            14,
            buttons,
            STRETCH,
            self._recent_row,
            hint,
            margin=24,
        )
        return make_frame("dropZone", layout)

    def _build_choices(self) -> QLayout:
        self.language.setMinimumWidth(_MIN_BOX_PIXELS)
        self.presets.setMinimumWidth(_MIN_BOX_PIXELS)
        return make_row(
            STRETCH,
            make_label("Language"),
            self.language,
            self._model_label,
            16,
            make_label("Accuracy"),
            self.presets,
            16,
            make_button("Speech Models…", self.models_wanted.emit),
            STRETCH,
        )

    def _store_language(self) -> None:
        language = self.language.currentData()
        remember(language=language or "en", finds_language=not language)

    def _show_choices(self) -> None:
        self.language.refresh()
        self.presets.refresh()
        self._model_label.setText(_describe_model(self.language.currentData() or "en"))

    def _show_recent(self) -> None:
        while item := self._recent_row.takeAt(0):
            widget = item.widget()
            if widget:
                widget.hide()
                widget.deleteLater()
        paths = recent.list_recent()
        self._recent_row.addStretch(1)
        if paths:
            self._recent_row.addWidget(make_label("Recent", "quiet"))
        for path in paths[:_MAX_RECENT_SHOWN]:
            self._recent_row.addWidget(self._make_recent_button(path))
        self._recent_row.addStretch(1)

    def _make_recent_button(self, path: Path) -> Button:
        name = recent.title_of(path)
        elide_middle = Qt.TextElideMode.ElideMiddle
        title = self.fontMetrics().elidedText(name, elide_middle, _RECENT_TITLE_PIXELS)
        # Declared as markup, so that Qt does not guess.
        tip = f"<qt>{html.escape(recent.describe(path))}"
        return make_button(
            escape_ampersands(title), partial(self.recent_chosen.emit, path), tip=tip
        )


def _describe_model(language: str) -> str:
    """Return a note on the language's speech model, which is empty for the default one."""
    model = model_for(language)
    if not model:
        return "needs a speech model"
    return "" if is_default(model) else f"by {model.name}"
