"""The empty window."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QComboBox, QWidget

import resources
from core.languages import NAMES, language_name
from core.library import known_models, model_for
from core.settings import load_settings
from gui.preferences import remember
from gui.widgets import STRETCH, button, column, frame, label, row


class LanguageBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Language spoken")
        self.setMaxVisibleItems(16)
        self.refresh()

    def refresh(self) -> None:
        chosen = load_settings().language
        codes = {*NAMES, chosen, *filter(None, (model.own_language for model in known_models()))}
        self.clear()
        for code in sorted(codes, key=language_name):
            self.addItem(language_name(code), code)
        self.setCurrentIndex(self.findData(chosen))


class Welcome(QWidget):
    open_wanted = Signal()
    sample_wanted = Signal()
    models_wanted = Signal()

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
            "Sound or video, many files or a folder. Existing captions and transcripts work too.",
            "quiet",
        )
        for centred in (icon, title, promise, kinds):
            centred.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.open_button = button("Open…", self.open_wanted.emit, primary=True)
        self.sample_button = button("Try a sample", self.sample_wanted.emit)
        self._zone = frame(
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
                kinds,
                margin=24,
            ),
        )
        self.language = LanguageBox()
        self.language.activated.connect(self._choose_language)
        self._model = label(role="quiet")
        models = button("Speech models…", self.models_wanted.emit)
        choice = row(
            STRETCH, label("Language spoken"), self.language, 8, self._model, 8, models, STRETCH
        )
        layout = column(self._zone, choice, margin=32, spacing=20)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.refresh()

    def refresh(self) -> None:
        self.language.refresh()
        model = model_for(self.language.currentData())
        self._model.setText(
            f"Using {model.name}" if model else "This language needs a speech model:"
        )

    def show_drag(self, active: bool) -> None:
        self._zone.setProperty("active", active)
        self._zone.style().polish(self._zone)

    def _choose_language(self) -> None:
        remember(language=self.language.currentData())
        self.refresh()
