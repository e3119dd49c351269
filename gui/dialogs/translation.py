"""The dialog in which a talk is translated, and its translation read and corrected."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QLayout,
    QPlainTextEdit,
    QSizePolicy,
    QWidget,
)

from core.session.events import Subscriptions
from core.session.session import Session
from core.session.talk import Talk
from core.session.translation.checking import TranslationCheck, describe_doubt, needs_attention
from core.transcript.languages import language_name
from core.transcript.prose import format_count
from gui.dialogs.translation_table import TranslationTable
from gui.widgets import STRETCH, as_sentence, ask, make_button, make_column, make_label, make_row

_FIELD_LINES = 3
_FIELD_PADDING = 18  # pixels
_LABEL_NOTE = "Students see it labelled as machine translation until you have gone through it all."


class _TranslationField(QPlainTextEdit):
    """Holds one sentence. Enter accepts it, and Page Up and Page Down go to its neighbours."""

    accepted = Signal()
    step_wanted = Signal(int)

    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self.setObjectName("cue")
        self.setAccessibleName("Translation of the chosen sentence")
        self.setFixedHeight(_FIELD_LINES * self.fontMetrics().lineSpacing() + _FIELD_PADDING)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.accepted.emit()
        elif event.key() in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.step_wanted.emit(-1 if event.key() == Qt.Key.Key_PageUp else 1)
        else:
            super().keyPressEvent(event)


class TranslationDialog(QDialog):
    """Shows a `TranslationCheck`. Translating goes on after the dialog is closed."""

    def __init__(self, parent: QWidget, session: Session, talk: Talk) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Translate “{talk.title}”")
        self._session = session
        self._talk = talk
        self._subscriptions = Subscriptions()
        self.check = check = TranslationCheck(talk, session.playback)
        self.language = QComboBox()
        self.language.setAccessibleName("Language")
        self.language.addItems([language_name(code) for code in check.languages])
        self.language.setCurrentIndex(check.languages.index(check.language))
        self.translate_button = make_button("&Translate", self._translate_or_stop)
        self._course_button = make_button("Translate the &Whole Course", self._translate_course)
        self._course_button.setVisible(len(session.course_edits.talks_with(talk)) > 1)
        self._delete_button = make_button("&Delete…", self._delete)
        self.status = make_label(role="quiet")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.problem = make_label(role="warning", wrap=True)
        self.problem.hide()
        self.table = TranslationTable()
        self.doubt = make_label(role="warning", wrap=True)
        self.doubt.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.field = _TranslationField()
        self._next_button = make_button("&Next to Check", self._go_to_doubtful)
        self._accept_button = make_button("&Accept and Go On", self._accept, tip="Enter")
        self.setLayout(self._lay_out())
        self._connect()
        self._show_check()
        self.resize(parent.size() * 0.92)
        (self.field if check.has_translation else self.language).setFocus()

    def _lay_out(self) -> QLayout:
        top = make_row(
            make_label("Into"),
            self.language,
            self.translate_button,
            self._course_button,
            8,
            self.status,
            self._delete_button,
        )
        top.setStretchFactor(self.status, 1)
        play_button = make_button("&Play", self._play, icon="play")
        play_button.setEnabled(self._session.playback.can_play)
        close_button = make_button("Close", self.accept)
        bottom = make_row(
            play_button, self._next_button, self._accept_button, STRETCH, close_button
        )
        note = make_label(_LABEL_NOTE, "quiet", wrap=True)
        layout = make_column(
            top, self.problem, self.table, self.doubt, self.field, bottom, note, margin=16
        )
        layout.setStretchFactor(self.table, 1)
        return layout

    def _connect(self) -> None:
        check = self.check
        session = self._session
        check.changed.connect(self._show_check)
        self._subscriptions.add(session.tasks.changed, self._show_work)
        self._subscriptions.add(session.messages.problem, self._show_problem)
        self._subscriptions.add(session.talks.removed, self._close_with_talk)
        self.language.activated.connect(lambda row: check.choose_language(check.languages[row]))
        self.table.row_chosen.connect(check.choose)
        self.table.clicked.connect(lambda _: self.field.setFocus())
        self.table.activated.connect(lambda _: self.field.setFocus())
        self.field.textChanged.connect(lambda: check.type(self.field.toPlainText()))
        self.field.accepted.connect(check.accept)
        self.field.step_wanted.connect(lambda step: check.choose(check.index + step))

    def done(self, result: int) -> None:
        """Keep what was typed, however the dialog is closed."""
        self._subscriptions.end()
        self.check.close()
        super().done(result)

    def _close_with_talk(self, removed: Talk) -> None:
        if removed is self._talk:
            self.reject()

    def _translate_or_stop(self) -> None:
        task = self._session.translating.task_for(self._talk, self.check.language)
        if task:
            self._session.tasks.cancel(task)
        else:
            self._translate([self._talk])

    def _translate_course(self) -> None:
        talks = self._session.course_edits.talks_with(self._talk)
        self._translate(sorted(talks, key=lambda talk: talk is not self._talk))

    def _translate(self, talks: list[Talk]) -> None:
        self.problem.hide()
        self.check.choose_language(self.check.language)
        self._session.translating.start(talks, self.check.language)
        self.field.setFocus()

    def _delete(self) -> None:
        name = language_name(self.check.language)
        if ask(self, f"Delete this talk’s {name} translation, with your corrections?", "Delete"):
            self.check.delete_translation()

    def _play(self) -> None:
        self.check.play()
        self.field.setFocus()

    def _go_to_doubtful(self) -> None:
        self.check.choose_next_doubtful()
        self.field.setFocus()

    def _accept(self) -> None:
        self.check.accept()
        self.field.setFocus()

    def _show_problem(self, message: str) -> None:
        """Repeat what the banner says, which this dialog covers."""
        self.problem.setText(as_sentence(message))
        self.problem.show()

    def _show_check(self) -> None:
        check = self.check
        doubt = describe_doubt(check.chosen) if check.chosen else ""
        self.doubt.setText(doubt)
        self.doubt.setVisible(bool(doubt))
        self.table.show_check(check)
        if self.field.toPlainText() != check.text:
            self.field.blockSignals(True)
            self.field.setPlainText(check.text)
            self.field.blockSignals(False)
        self._next_button.setEnabled(any(map(needs_attention, check.pairings)))
        self._show_work()

    def _show_work(self) -> None:
        check = self.check
        task = self._session.translating.task_for(self._talk, check.language)
        count = check.untranslated_count
        title = f"&Translate {format_count(count, 'Sentence')}" if count else "&Translate"
        self.translate_button.setText("S&top" if task else title)
        self.translate_button.setEnabled(not task.is_cancelled if task else count > 0)
        is_translating_next = count > 0 and not task
        self.translate_button.set_primary(is_translating_next)
        self._accept_button.set_primary(check.has_translation and not is_translating_next)
        self._delete_button.setEnabled(check.has_translation and not task)
        status = check.summary
        if task:
            share = "" if task.share is None else f" {task.share:.0%}"
            status = f"{task.step}…{share} · You can close this, and go on working"
        self.status.setText(status)
