"""Choosing what to export."""

import html
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QLineEdit, QRadioButton, QWidget

from audio.errors import AudioError
from core.base.errors import InputError, explain
from core.base.file_types import EXPORT_FORMATS, VIDEO_FORMATS, VIDEO_SUFFIXES, extension
from core.exporters.figures import build_figures
from core.exporters.writers import ExportOptions
from core.session.talk import Talk
from core.settings.store import get_settings, remember
from core.transcript.model import CUT, Transcript
from core.transcript.speakers import speakers_in
from gui.widgets import STRETCH, as_sentence, column, dialog_buttons, frame, label, row

_COLUMNS = {
    "To read": ("html", "docx", "md", "txt"),
    "To watch": ("srt", "vtt", *VIDEO_FORMATS),
}


def _is_video(transcript: Transcript) -> bool:
    return bool(transcript.recording and extension(transcript.recording) in VIDEO_SUFFIXES)


def _misfit(transcripts: Sequence[Transcript], kind: str) -> str:
    """Why that container can hold none of their recordings; empty if it can hold one."""
    from core.exporters.video import check_fits

    cause = ""
    for recording in filter(None, (transcript.recording for transcript in transcripts)):
        try:
            check_fits(recording, Path(), kind)
        except (InputError, AudioError) as error:
            cause = explain(error)
        else:
            return ""
    return cause


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, talks: Sequence[Talk], is_for_all: bool) -> None:
        """For all talks, several formats can be chosen."""
        super().__init__(parent)
        self.setWindowTitle("Export")
        settings, transcripts = get_settings(), [talk.transcript for talk in talks]
        self._is_timed = any(transcript.timed for transcript in transcripts)
        has_recording = any(t.timed and t.recording for t in transcripts)
        kind = QCheckBox if is_for_all else QRadioButton
        self.formats = {n: kind(EXPORT_FORMATS[n]) for names in _COLUMNS.values() for n in names}
        self._buttons = dialog_buttons(self, "Export…")
        self.timestamps = QCheckBox("A &time stamp before each paragraph")
        self.fillers = QCheckBox("&Leave out “um” and “uh”")
        self.names = QCheckBox("Show the speakers’ &names")
        self.slides = QCheckBox("Show each &slide beside what was said on it")
        self.slides.setChecked(settings.shows_slides)
        self._may_have_slides = any(talk.decks or _is_video(talk.transcript) for talk in talks)
        self.burn = QCheckBox("&Draw the subtitles into the picture (slower)")
        self.times = QComboBox()
        self.times.setAccessibleName("Subtitles are timed for")
        self.times.addItems(["the cut copy", "the original recording"])
        self._times_row = frame("", row(label("Subtitles are timed for"), self.times, STRETCH))
        self._times_row.setHidden(all(e.kind != CUT for t in transcripts for e in t.edits))
        self.title = QLineEdit("" if is_for_all else talks[0].title, maxLength=200)
        self.title.setPlaceholderText("Each talk’s own name")
        self.title.setAccessibleName("Title")
        self._is_one = not is_for_all
        self.timestamps.setChecked(settings.timestamps)
        self.fillers.setChecked(settings.remove_fillers)
        self.names.setChecked(settings.names)
        self.names.setEnabled(any(map(speakers_in, transcripts)))
        for name, choice in self.formats.items():
            is_subtitles = name in _COLUMNS["To watch"]
            choice.setEnabled(
                has_recording if name in VIDEO_FORMATS else self._is_timed or not is_subtitles
            )
            if name in VIDEO_FORMATS and has_recording and (misfit := _misfit(transcripts, name)):
                choice.setEnabled(False)
                choice.setToolTip(f"<qt>{html.escape(as_sentence(misfit))}")
            choice.toggled.connect(self._show_what_applies)
        last = (settings.export_formats if is_for_all else []) or [settings.export_format]
        usable = [name for name in last if name in self.formats and self.formats[name].isEnabled()]
        for name in usable or ["txt"]:
            self.formats[name].setChecked(True)
        columns = (
            column(label(title, "heading"), *(self.formats[name] for name in names), STRETCH)
            for title, names in _COLUMNS.items()
        )
        self.setLayout(
            column(
                row(*columns, spacing=32),
                8,
                row(label("Title"), self.title),
                self.timestamps,
                self.fillers,
                self.names,
                self.slides,
                self.burn,
                self._times_row,
                8,
                self._buttons,
                margin=20,
            )
        )
        self.formats[self.format_names[0]].setFocus()

    @property
    def format_names(self) -> list[str]:
        return [name for name, choice in self.formats.items() if choice.isChecked()]

    def chosen(self) -> tuple[list[str], ExportOptions]:
        timestamps, fillers, names = (
            b.isChecked() for b in (self.timestamps, self.fillers, self.names)
        )
        chosen = self.format_names
        last = {"export_format": chosen[0]} if self._is_one else {"export_formats": chosen}
        remember(**last, timestamps=timestamps, remove_fillers=fillers, names=names)
        remember(shows_slides=self.slides.isChecked())
        options = ExportOptions(get_settings().cues, timestamps, fillers, self.title.text(), names)
        return chosen, replace(
            options,
            original_times=self.times.isEnabled() and self.times.currentIndex() == 1,
            figures=build_figures if self.slides.isEnabled() and self.slides.isChecked() else None,
            burns_subtitles=self.burn.isEnabled() and self.burn.isChecked(),
        )

    def _show_what_applies(self) -> None:
        chosen = set(self.format_names)
        self.timestamps.setEnabled(self._is_timed and bool(chosen & {"docx", "md"}))
        self.slides.setEnabled(self._may_have_slides and bool(chosen & {"docx", "html"}))
        self.burn.setEnabled(bool(chosen & set(VIDEO_FORMATS)))
        self._times_row.setEnabled(bool(chosen & {"srt", "vtt"}))
        self.title.setEnabled(self._is_one and bool(chosen & {"docx", "html"}))
        for choice in self._buttons.buttons():
            choice.setEnabled(bool(chosen) or not choice.property("primary"))
