"""The main window: it holds the parts, and shows the page that fits the selected talk."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from core.errors import InputError
from core.settings import load_settings
from gui.background import favour_the_window
from gui.banner import Banner
from gui.editor.page import EditorPage
from gui.keeper import Keeper
from gui.menus import Menus
from gui.opener import Opener
from gui.preferences import remember, remember_recent
from gui.progress_page import ProgressPage
from gui.queue_panel import QueuePanel
from gui.reading import MAX_TEXT_SIZE, MIN_TEXT_SIZE
from gui.saving import Saver
from gui.talk import State, Talk
from gui.talk_queue import TalkQueue
from gui.tools import Tools
from gui.welcome import Welcome
from gui.widgets import ask, column, counted, frame, row

_STATUS_MS = 6000


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        favour_the_window()
        self.queue = TalkQueue(self)
        self.keeper, self.saver = Keeper(self.queue), Saver(self)
        self.opener, self.tools = Opener(self, self.queue), Tools(self)
        self.banner, self.panel = Banner(), QueuePanel(self.queue)
        self.welcome, self.progress, self.editor = Welcome(), ProgressPage(), EditorPage()
        self.pages = QStackedWidget()
        for page in (self.welcome, self.progress, self.editor):
            self.pages.addWidget(page)
        layout = column(self.banner, row(self.panel, self.pages, spacing=0), spacing=0)
        layout.setStretch(1, 1)
        self.setCentralWidget(frame("", layout))
        self.setAcceptDrops(True)
        self.menus = Menus(self)
        self._connect()
        self.resize(self.screen().availableSize().boundedTo(QSize(1120, 740)))
        self.restoreGeometry(QByteArray.fromBase64(load_settings().geometry.encode()))
        self._show_text_size(load_settings().text_size)
        self._show_talk()
        self._offer_leftovers()

    @property
    def talk(self) -> Talk | None:
        return self.panel.current

    def _connect(self) -> None:
        for source in (self.keeper, self.saver, self.opener):
            source.problem.connect(self.banner.tell)
        self.saver.done.connect(self.show_status)
        self.statusBar().messageChanged.connect(
            lambda text: self.statusBar().setVisible(bool(text))
        )
        self.statusBar().hide()
        self.queue.added.connect(self._watch)
        self.opener.opened.connect(self.panel.select)
        self.opener.model_given.connect(self.tools.show_models)
        self.panel.chosen.connect(self._show_talk)
        self.panel.export_all_wanted.connect(self.export_all)
        self.welcome.open_wanted.connect(self.opener.choose)
        self.welcome.sample_wanted.connect(self.opener.open_sample)
        self.welcome.models_wanted.connect(self.tools.show_models)
        self.progress.cancel_wanted.connect(partial(self.with_talk, self.queue.cancel))
        self.progress.retry_wanted.connect(partial(self.with_talk, self.queue.start))
        self.progress.close_wanted.connect(partial(self.with_talk, self.close_talk))
        self.editor.export_wanted.connect(partial(self.with_talk, self.saver.export))
        self.editor.models_wanted.connect(self.tools.show_models)

    def with_talk(self, command: Callable[[Talk], object]) -> None:
        self.editor.edits.word_editor.commit()
        if self.talk:
            command(self.talk)

    def export_all(self) -> None:
        self.editor.edits.word_editor.commit()
        self.saver.export_all([talk for talk in self.queue.talks if talk.transcript.words])

    def close_talk(self, talk: Talk) -> None:
        if talk.is_unsaved:
            answer = ask(self, f"Save “{talk.title}” before closing it?", "Save", "Don’t Save")
            if answer is None or (answer == "Save" and not self.saver.save(talk)):
                return
        self.queue.remove(talk)

    def show_status(self, message: str) -> None:
        self.statusBar().showMessage(message, _STATUS_MS)

    def change_text_size(self, step: int) -> None:
        points = min(max(self.editor.text.font().pointSize() + step, MIN_TEXT_SIZE), MAX_TEXT_SIZE)
        self._show_text_size(points)
        remember(text_size=points)

    def _show_text_size(self, points: int) -> None:
        self.editor.set_text_size(points)
        self.progress.text.set_text_size(points)

    def _watch(self, talk: Talk) -> None:
        def progressed() -> None:
            if talk.state == State.READY and talk.saved_as:
                remember_recent(talk.saved_as)
            self._show_talk()

        talk.progressed.connect(progressed)
        talk.changed.connect(self._show_talk)
        talk.problem.connect(self.banner.tell)

    def _show_talk(self) -> None:
        talk = self.talk
        is_ready = talk is not None and talk.state == State.READY
        self.pages.setCurrentWidget(
            self.editor if is_ready else self.progress if talk else self.welcome
        )
        self.editor.set_talk(talk if is_ready else None)
        if talk and not is_ready:
            self.progress.show_talk(talk)
        self.setWindowTitle(f"{talk.title}[*] – Pausemark" if talk else "Pausemark[*]")
        self.setWindowModified(bool(talk and talk.is_unsaved))
        self.menus.update()

    def _offer_leftovers(self) -> None:
        if left := self.keeper.leftovers:
            more = f" and {counted(len(left) - 1, 'other')}" if len(left) > 1 else ""
            actions = {"Restore": self.keeper.restore, "Delete": self._delete_leftovers}
            self.banner.tell(f"Your unsaved work on “{left[0].title}”{more} was kept", actions)

    def _delete_leftovers(self) -> None:
        if ask(self, "Delete the unsaved work for good?", "Delete"):
            self.keeper.discard_leftovers()
        self._offer_leftovers()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.welcome.show_drag(True)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.welcome.show_drag(False)

    def dropEvent(self, event: QDropEvent) -> None:
        self.welcome.show_drag(False)
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # A move would let the file manager delete the recording.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        QTimer.singleShot(0, self, partial(self.opener.open, paths))  # lets the drag end first

    def closeEvent(self, event: QCloseEvent) -> None:
        self.editor.edits.word_editor.commit()
        if not self._may_quit():
            event.ignore()
            return
        remember(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
        self.shut_down()

    def _may_quit(self) -> bool:
        if not (unsaved := [talk for talk in self.queue.talks if talk.is_unsaved]):
            return True
        subject = (
            f"“{unsaved[0].title}” is" if len(unsaved) == 1 else f"{len(unsaved)} transcripts are"
        )
        answer = ask(self, f"{subject} not saved.", "Keep for Next Time", "Discard")
        if answer == "Discard":
            for talk in unsaved:
                self.keeper.forget(talk)
        elif answer:
            try:
                self.keeper.keep_now()
            except InputError as error:
                self.banner.tell(str(error))
                return False
        return answer is not None

    def shut_down(self) -> None:
        self.editor.shut_down()
        self.queue.close()
        self.keeper.close()
