"""The dialog for choosing an export's formats and options."""

import html

from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QComboBox,
    QDialog,
    QLayout,
    QLineEdit,
    QRadioButton,
    QWidget,
)

from core.base.file_types import EXPORT_FORMATS
from core.session.export_offer import (
    READING_FORMATS,
    WATCHING_FORMATS,
    ExportChoices,
    ExportOffer,
    Option,
)
from gui.widgets import (
    STRETCH,
    as_sentence,
    make_column,
    make_dialog_buttons,
    make_frame,
    make_label,
    make_row,
)

_FORMATS_BY_HEADING = {"To read": READING_FORMATS, "To watch": WATCHING_FORMATS}
_MAX_TITLE_LENGTH = 200
_CUT_COPY = "the cut copy"
_ORIGINAL_RECORDING = "the original recording"


class ExportDialog(QDialog):
    """Shows an offer. What cannot be written, or would have no effect, is greyed out."""

    def __init__(self, parent: QWidget, offer: ExportOffer) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._offer = offer
        self.formats = {
            name: self._make_format_button(name) for name in (*READING_FORMATS, *WATCHING_FORMATS)
        }
        self.title = QLineEdit(maxLength=_MAX_TITLE_LENGTH)
        self.title.setPlaceholderText("Each talk’s own name")
        self.title.setAccessibleName("Title")
        self.timestamps = QCheckBox("A &time stamp before each paragraph")
        self.remove_fillers = QCheckBox("&Leave out “um” and “uh”")
        self.verbatim = QCheckBox("&Keep fillers and stutters (verbatim)")
        self.verbatim.setHidden(not offer.has_disfluencies)
        # Each is the opposite of the other, but both may be off.
        self.verbatim.clicked.connect(lambda: self.remove_fillers.setChecked(False))
        self.remove_fillers.clicked.connect(lambda: self.verbatim.setChecked(False))
        self.names = QCheckBox("Show the speakers’ &names")
        self.slides = QCheckBox("Show each &slide beside what was said on it")
        self.burn_subtitles = QCheckBox("&Draw the subtitles into the picture (slower)")
        self.times = QComboBox()
        self.times.setAccessibleName("Subtitles are timed for")
        self.times.addItems([_CUT_COPY, _ORIGINAL_RECORDING])
        self._times_row = make_frame(
            "", make_row(make_label("Subtitles are timed for"), self.times, STRETCH)
        )
        self._times_row.setHidden(not offer.has_cuts)
        self._buttons = make_dialog_buttons(self, "Export…")
        self.setLayout(self._lay_out())
        self._show_choices(offer.initial_choices())

    def choices(self) -> ExportChoices:
        """Return what is chosen now."""
        return ExportChoices(
            formats=self._chosen_formats(),
            title=self.title.text(),
            timestamps=self.timestamps.isChecked(),
            remove_fillers=self.remove_fillers.isChecked(),
            verbatim=self.verbatim.isChecked(),
            names=self.names.isChecked(),
            shows_slides=self.slides.isChecked(),
            burns_subtitles=self.burn_subtitles.isChecked(),
            original_times=self.times.currentText() == _ORIGINAL_RECORDING,
        )

    def _make_format_button(self, name: str) -> QAbstractButton:
        button_class = QCheckBox if self._offer.is_for_all else QRadioButton
        format_button = button_class(EXPORT_FORMATS[name])
        format_button.setEnabled(name in self._offer.writable_formats)
        if cause := self._offer.unfit_containers.get(name):
            format_button.setToolTip(f"<qt>{html.escape(as_sentence(cause))}")
        format_button.toggled.connect(self._enable_what_applies)
        return format_button

    def _lay_out(self) -> QLayout:
        format_columns = [
            make_column(
                make_label(heading, "heading"), *(self.formats[name] for name in names), STRETCH
            )
            for heading, names in _FORMATS_BY_HEADING.items()
        ]
        return make_column(
            make_row(*format_columns, spacing=32),
            8,
            make_row(make_label("Title"), self.title),
            self.timestamps,
            self.remove_fillers,
            self.verbatim,
            self.names,
            self.slides,
            self.burn_subtitles,
            self._times_row,
            8,
            self._buttons,
            margin=20,
        )

    def _show_choices(self, choices: ExportChoices) -> None:
        self.title.setText(choices.title)
        self.timestamps.setChecked(choices.timestamps)
        self.remove_fillers.setChecked(choices.remove_fillers)
        self.verbatim.setChecked(choices.verbatim)
        self.names.setChecked(choices.names)
        self.slides.setChecked(choices.shows_slides)
        for name in choices.formats:
            self.formats[name].setChecked(True)
        self.formats[self._chosen_formats()[0]].setFocus()

    def _chosen_formats(self) -> tuple[str, ...]:
        return tuple(name for name, button in self.formats.items() if button.isChecked())

    def _enable_what_applies(self) -> None:
        formats = self._chosen_formats()
        applying = self._offer.options_that_apply(formats)
        self.title.setEnabled(Option.TITLE in applying)
        self.timestamps.setEnabled(Option.TIMESTAMPS in applying)
        self.names.setEnabled(Option.NAMES in applying)
        self.slides.setEnabled(Option.SLIDES in applying)
        self.burn_subtitles.setEnabled(Option.BURNT_SUBTITLES in applying)
        self._times_row.setEnabled(Option.ORIGINAL_TIMES in applying)
        for button in self._buttons.buttons():
            if button.property("primary"):
                button.setEnabled(bool(formats))
