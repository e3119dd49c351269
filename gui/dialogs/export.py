"""The dialog for choosing an export's formats, its options and its place."""

import html

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QFormLayout,
    QLayout,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from core.base.file_types import EXPORT_FORMATS
from core.session.export_offer import (
    RARE_FORMATS,
    READING_FORMATS,
    WATCHING_FORMATS,
    ExportChoices,
    ExportOffer,
    Option,
)
from core.transcript.languages import language_name
from core.transcript.prose import format_list
from gui.widgets import (
    STRETCH,
    Disclosure,
    as_sentence,
    make_button,
    make_column,
    make_dialog_buttons,
    make_frame,
    make_label,
    make_row,
)

MAX_NAMED_FILES = 6  # in one sentence
_MAX_NAMED_LANGUAGES = 3
_MARGIN = 20
_MIN_WIDTH = 560
_MAX_TITLE_LENGTH = 200
_CUT_COPY = "the cut copy"
_ORIGINAL_RECORDING = "the original recording"


def _name_languages(codes: list[str]) -> str:
    if len(codes) > _MAX_NAMED_LANGUAGES:
        return f"{len(codes)} other languages"
    return format_list([language_name(code) for code in codes])


class ExportDialog(QDialog):
    """Shows an offer. What cannot be written, or would have no effect, is greyed out."""

    def __init__(self, parent: QWidget, offer: ExportOffer) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.setMinimumWidth(_MIN_WIDTH)
        self._offer = offer
        self.formats = {
            name: self._make_format_button(name) for name in (*READING_FORMATS, *WATCHING_FORMATS)
        }
        self.title = QLineEdit(maxLength=_MAX_TITLE_LENGTH)
        self.title.setAccessibleName("Title")
        self.name = QLineEdit(maxLength=_MAX_TITLE_LENGTH, placeholderText="The same as the title")
        self.name.setAccessibleName("File name")
        self.folder = QLineEdit()
        self.folder.setAccessibleName("Folder")
        self.files = make_label(role="quiet", wrap=True)
        self.files.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.paragraphs = QCheckBox("Plain text in &paragraphs, not a sentence a line")
        self.timestamps = QCheckBox("A &time stamp before each paragraph")
        self.remove_fillers = QCheckBox("&Leave out “um” and “uh”")
        self.verbatim = QCheckBox("&Keep fillers and stutters (verbatim)")
        self.verbatim.setHidden(not offer.has_disfluencies)
        # Each is the opposite of the other, but both may be off.
        self.verbatim.clicked.connect(lambda: self.remove_fillers.setChecked(False))
        self.remove_fillers.clicked.connect(lambda: self.verbatim.setChecked(False))
        self.names = QCheckBox("Show the speakers’ &names")
        self.slides = QCheckBox("Show each &slide with what was said on it")
        self.burn_subtitles = QCheckBox("&Draw the subtitles into the picture (slower)")
        self.translations = QCheckBox(f"&Also in {_name_languages(offer.languages)}")
        self.bilingual = QCheckBox("Subtitles in &both languages at once")
        self._translations_row = make_frame(
            "", make_row(self.translations, self.bilingual, STRETCH)
        )
        self._translations_row.setHidden(not offer.languages)
        self.times = QComboBox()
        self.times.setAccessibleName("Subtitles are timed for")
        self.times.addItems([_CUT_COPY, _ORIGINAL_RECORDING])
        self._times_row = make_frame(
            "", make_row(make_label("Subtitles are timed for"), self.times, STRETCH)
        )
        self._times_row.setHidden(not offer.has_cuts)
        rare_buttons = (self.formats[name] for name in RARE_FORMATS)
        self.more = Disclosure("More", make_column(*rare_buttons))
        self._buttons = make_dialog_buttons(self, "Export")
        self.setLayout(self._lay_out())
        self._show_choices(offer.initial_choices())
        for field in (self.title, self.name, self.folder):
            field.textChanged.connect(self._follow_choices)
        for box in (*self.formats.values(), self.translations, self.bilingual, self.burn_subtitles):
            box.toggled.connect(self._follow_choices)
        self._follow_choices()

    def choices(self) -> ExportChoices:
        """Return what is chosen now."""
        return ExportChoices(
            formats=self._chosen_formats(),
            folder=self.folder.text(),
            name=self.name.text(),
            title=self.title.text(),
            paragraphs=self.paragraphs.isChecked(),
            timestamps=self.timestamps.isChecked(),
            remove_fillers=self.remove_fillers.isChecked(),
            verbatim=self.verbatim.isChecked(),
            names=self.names.isChecked(),
            shows_slides=self.slides.isChecked(),
            burns_subtitles=self.burn_subtitles.isChecked(),
            original_times=self.times.currentText() == _ORIGINAL_RECORDING,
            translations=self.translations.isChecked(),
            bilingual=self.bilingual.isChecked(),
        )

    def _make_format_button(self, name: str) -> QCheckBox:
        format_button = QCheckBox(EXPORT_FORMATS[name])
        format_button.setEnabled(name in self._offer.writable_formats)
        if cause := self._offer.unfit_containers.get(name):
            format_button.setToolTip(f"<qt>{html.escape(as_sentence(cause))}")
        return format_button

    def _lay_out(self) -> QLayout:
        to_read = (self.formats[name] for name in READING_FORMATS)
        to_watch = (self.formats[name] for name in WATCHING_FORMATS if name not in RARE_FORMATS)
        return make_column(
            make_row(
                make_column(make_label("To read", "heading"), *to_read, STRETCH),
                make_column(make_label("To watch", "heading"), *to_watch, self.more, STRETCH),
                spacing=32,
            ),
            8,
            self.paragraphs,
            self.timestamps,
            self.remove_fillers,
            self.verbatim,
            self.names,
            self.slides,
            self.burn_subtitles,
            self._translations_row,
            self._times_row,
            8,
            self._lay_out_place(),
            self.files,
            self._buttons,
            margin=_MARGIN,
        )

    def _lay_out_place(self) -> QLayout:
        form = QFormLayout()
        if not self._offer.is_for_all:
            form.addRow(make_label("Title"), self.title)
            form.addRow(make_label("File name"), self.name)
        folder_row = make_row(self.folder, make_button("Choose…", self._choose_folder))
        form.addRow(make_label("Folder"), folder_row)
        return form

    def _show_choices(self, choices: ExportChoices) -> None:
        self.title.setText(choices.title)
        self.folder.setText(choices.folder)
        self.paragraphs.setChecked(choices.paragraphs)
        self.timestamps.setChecked(choices.timestamps)
        self.remove_fillers.setChecked(choices.remove_fillers)
        self.verbatim.setChecked(choices.verbatim)
        self.names.setChecked(choices.names)
        self.translations.setChecked(choices.translations)
        self.slides.setChecked(choices.shows_slides)
        for name in choices.formats:
            self.formats[name].setChecked(True)
        if not set(choices.formats).isdisjoint(RARE_FORMATS):
            self.more.toggle.click()
        self.formats[self._chosen_formats()[0]].setFocus()

    def _choose_folder(self) -> None:
        present_folder = str(self._offer.folder_of(self.choices()))
        folder = QFileDialog.getExistingDirectory(self, "A Folder for the Export", present_folder)
        if folder:
            self.folder.setText(folder)

    def _chosen_formats(self) -> tuple[str, ...]:
        return tuple(name for name, button in self.formats.items() if button.isChecked())

    def _follow_choices(self) -> None:
        """Enable the options that apply, and name the files that will be written."""
        formats = self._chosen_formats()
        names = [path.name for path in self._offer.name_files(self.choices())]
        if len(names) > MAX_NAMED_FILES:
            names = [names[0], f"{len(names) - 1} more files"]
        self.files.setText(f"This writes {format_list(names) or 'nothing'}.")
        # Qt's least size of a dialog allows for one line, and further ones would squeeze the rest.
        self.files.setMinimumHeight(self.files.heightForWidth(_MIN_WIDTH - 2 * _MARGIN))
        applying = self._offer.options_that_apply(formats)
        self.paragraphs.setEnabled(Option.PARAGRAPHS in applying)
        self.timestamps.setEnabled(Option.TIMESTAMPS in applying)
        self.names.setEnabled(Option.NAMES in applying)
        self.slides.setEnabled(Option.SLIDES in applying)
        self.burn_subtitles.setEnabled(Option.BURNT_SUBTITLES in applying)
        self.bilingual.setEnabled(Option.BILINGUAL in applying and self.translations.isChecked())
        self._times_row.setEnabled(Option.ORIGINAL_TIMES in applying)
        for button in self._buttons.buttons():
            if button.property("primary"):
                button.setEnabled(bool(formats))
