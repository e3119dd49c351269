"""The empty window."""

import html
import os
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QComboBox, QWidget

import resources
from core.asr.model_registry import is_default, model_for, offered_languages
from core.session.preferences import remember
from core.settings.store import get_settings
from core.transcript.languages import NAMES, language_name
from gui.presets import PresetBox
from gui.widgets import STRETCH, button, column, frame, label, menu_text, row

_RECENT_SHOWN = 4


class LanguageBox(QComboBox):
    """With `can_detect`, its first entry stands for any language, and has no code."""

    def __init__(self, can_detect: bool = False) -> None:
        """Without it, languages that still lack a model are listed too, to get one for."""
        super().__init__()
        self._can_detect = can_detect
        self.setAccessibleName("Language spoken")
        self.setMaxVisibleItems(16)
        self.setStyleSheet("combobox-popup: 0")  # else Fusion lists all hundred at once
        self.refresh()

    def refresh(self) -> None:
        settings = get_settings()
        self.clear()
        if self._can_detect:
            self.addItem("Find out from the recording", None)
        lacking = () if self._can_detect else NAMES
        for code in sorted({*offered_languages(), *lacking, settings.language}, key=language_name):
            self.addItem(language_name(code), code)
        is_open = self._can_detect and settings.finds_language
        self.setCurrentIndex(0 if is_open else self.findData(settings.language))


class Welcome(QWidget):
    open_wanted = Signal()
    sample_wanted = Signal()
    models_wanted = Signal()
    recent_chosen = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        icon = label()
        icon.setPixmap(QIcon(str(resources.FOLDER / "icon.svg")).pixmap(88))
        title = label("Drop a recorded talk here", "heading", scale=2.1)
        promise = label(
            "You get a punctuated transcript and subtitles.\nNothing leaves this computer.",
            "quiet",
            scale=1.15,
        )
        kinds = label(
            "Drop its slides with it, for the hard words. Or drop a folder: a whole course.",
            "quiet",
        )
        for centred in (icon, title, promise, kinds):
            centred.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.open_button = button("Open…", self.open_wanted.emit, primary=True, icon="folder-open")
        self.sample_button = button("Try a Sample", self.sample_wanted.emit)
        self._recent = row()
        self.zone = frame(
            "dropZone",
            column(
                STRETCH,
                icon,
                8,
                title,
                promise,
                14,
                row(STRETCH, self.open_button, self.sample_button, STRETCH),
                STRETCH,
                self._recent,
                kinds,
                margin=24,
            ),
        )
        self.language = LanguageBox(can_detect=True)
        self.language.activated.connect(self._choose_language)
        self._model = label(role="quiet")
        self.presets = PresetBox()
        # Beside the list of talks, a small screen is tight.
        for box in (self.language, self.presets):
            box.setMinimumWidth(150)
        models = button("Speech Models…", self.models_wanted.emit)
        choice = row(
            STRETCH,
            label("Language"),
            self.language,
            self._model,
            16,
            label("Listening"),
            self.presets,
            16,
            models,
            STRETCH,
        )
        layout = column(self.zone, choice, margin=32, spacing=20)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.refresh()

    def refresh(self) -> None:
        self.language.refresh()
        self.presets.refresh()
        language = self.language.currentData()
        model = model_for(language or "en")
        self._model.setText(
            "needs a speech model" if not model else "" if is_default(model) else f"by {model.name}"
        )
        self._list_recent()

    def _list_recent(self) -> None:
        while item := self._recent.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        paths = [Path(name) for name in get_settings().recent if os.path.exists(name)]
        self._recent.addStretch(1)
        for number, path in enumerate(paths[:_RECENT_SHOWN]):
            if not number:
                self._recent.addWidget(label("Recent", "quiet"))
            name = f"Course: {path.name}" if path.is_dir() else path.stem
            title = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 170)
            tip = html.escape(str(path))
            self._recent.addWidget(
                button(menu_text(title), partial(self.recent_chosen.emit, path), tip=f"<qt>{tip}")
            )
        self._recent.addStretch(1)

    def show_drag(self, active: bool) -> None:
        self.zone.setProperty("active", active)
        self.zone.style().polish(self.zone)

    def _choose_language(self) -> None:
        language = self.language.currentData()
        remember(language=language or "en", finds_language=not language)
        self.refresh()
