from dataclasses import replace
from functools import cache

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit

from core.punctuation.sentence_ends import decide_marks, punctuate
from core.session.talk import State, TalkSource
from core.transcript.document import to_document
from gui import theme
from gui.window import MainWindow
from tests.helpers import SAMPLE, SAMPLE_TEXT, spoken

DOUBTS = [14, 45, 67]


@cache
def lecture():
    """The sample talk, really voted on, with three gaps made doubtful."""
    transcript = punctuate(spoken(SAMPLE_TEXT.replace(". ", ". | "), word_s=0.28))
    words = [word._replace(probability=float(word.mark in (".", "?"))) for word in transcript.words]
    for index in DOUBTS:
        words[index] = words[index]._replace(probability=0.3)
    return decide_marks(replace(transcript, words=tuple(words), recording=SAMPLE))


def press(parent, text):
    QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)  # by these, Qt shows new widgets
    (found,) = [
        b
        for b in parent.findChildren(QAbstractButton)
        if text in (b.text().replace("&", ""), b.accessibleName()) and b.isVisible()
    ]
    assert found.isEnabled()
    found.click()


class User:
    """Does to the real window what a person would."""

    def __init__(self, qtbot):
        self.bot, self.windows, self._answers = qtbot, [], []
        self._answering = QTimer(interval=20)
        self._answering.timeout.connect(self._answer)
        self._answering.start()
        self.start()

    def start(self):
        self.window = MainWindow()
        self.windows.append(self.window)
        self.session = self.window.session
        self.window.show()
        self.window.activateWindow()
        self.bot.waitUntil(self.window.isActiveWindow)

    @property
    def editor(self):
        return self.window.editor

    @property
    def text(self):
        return self.editor.text

    @property
    def model(self):
        return self.session.editor

    @property
    def buffer(self):
        return self.model.buffer

    @property
    def talks(self):
        return self.session.talks.all

    def new_talk(self, source):
        return self.session.talks.add(self.session.talks.make(TalkSource(source)))

    def show(self, talk):
        panel = self.window.panel
        place = panel.list.visualItemRect(panel.item_of(talk)).center()
        self.bot.mouseClick(panel.list.viewport(), Qt.MouseButton.LeftButton, pos=place)
        assert self.window.talk is talk

    def publish(self, *answers, choose=lambda dialog: None):
        """`answers` are for the questions that come after the plan."""

        def agree(dialog):
            self.wait(lambda: dialog.plan)
            choose(dialog)
            self.wait(lambda: dialog.plan)
            press(dialog, "Publish")

        self.will_answer(agree, *answers)
        press(self.window.panel, "Publish…")
        self.wait(lambda: not self.session.tasks.all)

    def export(self, *answers, formats=("txt",), name="", folder=None, of_all=False):
        """`answers` are for the questions that come after the dialog."""

        def choose(dialog):
            for format_name, box in dialog.formats.items():
                box.setChecked(format_name in formats)
            dialog.name.setText(name)
            if folder:
                dialog.folder.setText(str(folder))
            press(dialog, "Export")

        self.will_answer(choose, *answers)
        self.keys("Ctrl+Shift+E" if of_all else "Ctrl+E")
        self.wait(lambda: not self.session.tasks.all)

    def wait(self, condition):
        self.bot.waitUntil(lambda: bool(condition()), timeout=120_000)

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        state = (
            Qt.DropAction.CopyAction,
            data,
            Qt.MouseButton.LeftButton,
            Qt.KeyboardModifier.NoModifier,
        )
        for event in (
            QDragEnterEvent(QPoint(300, 300), *state),
            QDropEvent(QPointF(300, 300), *state),
        ):
            QApplication.sendEvent(self.window.windowHandle(), event)
            assert event.isAccepted()

    def open(self, *paths):
        before = len(self.talks)
        self.drop(*paths)
        self.wait(
            lambda: len(talks := self.talks) > before and not any(t.is_working for t in talks)
        )
        return self.window.talk

    def keys(self, *keys):
        for key in keys:
            self.window.activateWindow()
            self.wait(self.window.isActiveWindow)
            self.bot.keySequence(QApplication.focusWidget() or self.window, key)

    def type(self, text):
        self.bot.keyClicks(QApplication.focusWidget(), text)

    def click(self, rect, modifier=Qt.KeyboardModifier.NoModifier):
        self.bot.mouseClick(
            self.text.viewport(), Qt.MouseButton.LeftButton, modifier, pos=rect.center().toPoint()
        )

    def will_answer(self, *answers):
        """For each dialog to come: a path to type, buttons to press, or a function to call."""
        self._answers += answers

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if not (dialog and self._answers):
            return
        try:
            self._give(self._answers.pop(0), dialog)
        except BaseException:
            dialog.reject()  # or the failed test would wait in it for ever
            raise

    def _give(self, answer, dialog):
        if callable(answer):
            answer(dialog)
        elif isinstance(dialog, QFileDialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
            dialog.accept()
        else:
            for text in answer.split(" > "):
                press(dialog, text)

    def caret_after(self, text):
        self.text.setFocus()
        self.buffer.select(self.shown.index(text) + len(text))

    def select(self, text):
        self.text.setFocus()
        self.buffer.select(start := self.shown.index(text), start + len(text))

    def delete_first_word(self):
        self.keys("Ctrl+Home", "Ctrl+Del")

    @property
    def told(self):
        return " ".join(self.window.banner.messages)

    @property
    def shown(self):
        return self.text.toPlainText() if self.editor else ""

    def leave(self):
        self._answering.stop()
        running = []
        for window in self.windows:
            window.shut_down()
            running += [timer.parent() for timer in window.findChildren(QTimer) if timer.isActive()]
            window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        assert not self._answers
        assert not [owner for owner in running if type(owner).__module__.startswith("gui")]


@pytest.fixture(scope="session")
def styled(qapp):
    theme.install_theme(qapp)


@pytest.fixture
def user(qtbot, styled):
    person = User(qtbot)
    yield person
    person.leave()


@pytest.fixture
def document(tmp_path):
    path = tmp_path / "lecture.pausemark"
    path.write_bytes(to_document(lecture()))
    return path


@pytest.fixture
def talk(user, document):
    opened = user.open(document)
    assert opened.state == State.READY
    return opened
