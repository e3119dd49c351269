"""The main window: it holds the session, and shows the page that fits its present talk."""

import time
from collections import deque
from functools import partial

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from core.base.errors import explain
from core.session.editor.editor import Editor
from core.session.preferences import remember
from core.session.session import Session
from core.session.talk import Talk
from core.settings.store import get_settings
from gui.background import LoopDriver, favour_the_window
from gui.banner import Banner
from gui.commands import Commands
from gui.editor.find_bar import FindBar
from gui.editor.page import EditorPage, Fixtures
from gui.editor.player import Player
from gui.menus import Menus
from gui.model_bar import ModelBar
from gui.opener import local_files
from gui.progress_page import ProgressPage
from gui.prompts import Prompts
from gui.queue_panel import QueuePanel
from gui.welcome import Welcome
from gui.widgets import column, frame, row

_USUAL_SIZE = QSize(1180, 760)
_FRAME = QSize(16, 48)  # left for the window's border and title
# A fault that comes with the view itself would have it built again for ever.
_MOST_REBUILDS = 3
_REBUILDS_WITHIN_S = 5.0


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        favour_the_window()
        self._driver = LoopDriver(self)
        self.banner = Banner()
        self.session = session = Session(self._driver.loop, Prompts(self))
        self.models = ModelBar(self, session.downloads)
        self.player, self.find_bar = Player(self, session), FindBar(session.search)
        self.welcome, self.progress = Welcome(), ProgressPage()
        self.editor: EditorPage | None = None  # made anew for each talk that is shown
        self._shown: tuple[Talk | None, Editor | None] = None, None
        self._rebuilds = deque[float](maxlen=_MOST_REBUILDS)
        self._is_rebuild_due = False
        self.commands = Commands(self, session, self.banner, self.welcome)
        self.opener, self.panel = self.commands.opener, QueuePanel(session, self.commands)
        self.pages = QStackedWidget()
        for page in (self.welcome, self.progress):
            self.pages.addWidget(page)
        self._foot = column(self.find_bar, self.pages, self.banner, spacing=0)
        whole = column(self.models, row(self.panel, self._foot, spacing=0), spacing=0)
        whole.setStretch(1, 1)
        self._foot.setStretch(1, 1)
        self.setCentralWidget(frame("", whole))
        self.setAcceptDrops(True)
        self.menus = Menus(self, session, self.commands, self.find_bar, lambda: self.editor)
        self._connect()
        self.resize((self.screen().availableSize() - _FRAME).boundedTo(_USUAL_SIZE))
        self.restoreGeometry(QByteArray.fromBase64(get_settings().geometry.encode()))
        self._show()
        self.commands.offer_leftovers()

    @property
    def talk(self) -> Talk | None:
        return self.session.talks.current

    def _connect(self) -> None:
        session, commands, opener = self.session, self.commands, self.opener
        session.changed.connect(self._show)
        session.talks.talk_changed.connect(
            lambda talk: None if talk is self.talk else self.menus.update()
        )
        session.messages.problem.connect(self.banner.complain)
        session.messages.done.connect(self.banner.mention)
        session.talks.talk_problem.connect(self._tell_of)
        session.opening.model_given.connect(commands.show_models)
        session.downloads.question_changed.connect(self._choose_main_action)
        self.models.copy_chosen.connect(commands.show_models)
        session.queue.best_advised.connect(commands.offer_best)
        session.downloads.arrived.connect(commands.offer_speakers)
        self.player.problem.connect(self.banner.tell_of_talk)
        self.welcome.open_wanted.connect(opener.choose)
        self.welcome.sample_wanted.connect(opener.open_sample)
        self.welcome.recent_chosen.connect(lambda path: opener.open([path]))
        self.welcome.models_wanted.connect(commands.show_models)
        for wanted, command in (
            (self.progress.cancel_wanted, session.queue.cancel),
            (self.progress.retry_wanted, session.courses.start),
            (self.progress.close_wanted, session.close_talk),
        ):
            wanted.connect(partial(commands.with_talk, command))

    def _tell_of(self, talk: Talk, message: str) -> None:
        is_shown = talk is self.talk
        self.banner.complain(message if is_shown else f"{talk.title}: {message}", of_talk=is_shown)

    def _show(self) -> None:
        talk, model = shown = self.talk, self.session.editor
        if shown != self._shown:
            if talk is not self._shown[0]:
                self.banner.leave_talk()
            self._shown = shown
            self._turn_page(model if model and model.talk is talk else None)
            self.commands.show_offer_of_best()
        if talk and not self.editor:
            self.progress.show_talk(talk)
        title = f"{talk.title.replace('[*]', '[*][*]')}[*] – Pausemark" if talk else "Pausemark[*]"
        self.setWindowTitle(title)
        if (is_unsaved := bool(talk and talk.is_unsaved)) != self.isWindowModified():
            self.setWindowModified(is_unsaved)  # it asks the window manager each time
        self.menus.update()
        self._choose_main_action()

    def _choose_main_action(self) -> None:
        """One button at a time is filled: that for the next step of the lecturer's work."""
        is_free = self.session.downloads.question is None
        is_busy = bool(self.editor and self.editor.lead(is_free))
        in_course = bool(self.talk and self.talk.course)
        is_ready = is_free and bool(self.editor) and not is_busy
        self.welcome.open_button.set_primary(is_free)
        self.progress.retry_button.set_primary(is_free)
        self.panel.publish_button.set_primary(is_ready and in_course)
        if self.editor:
            self.editor.header.export_button.set_primary(is_ready and not in_course)

    def _turn_page(self, model: Editor | None) -> None:
        """If the new page cannot be built, one that edits nothing is left showing."""
        old, self.editor, keyboard = self.editor, None, self.focusWidget()
        self._foot.addWidget(self.banner)
        self.find_bar.dock(self._foot)
        self.pages.setCurrentWidget(page := self.progress if self.talk else self.welcome)
        if old:
            self.pages.removeWidget(old)
            old.dispose()
        if page is self.welcome:
            self.welcome.refresh()
        if model:
            fixtures = Fixtures(
                self.session, self.commands, self.player, self.banner, self.find_bar
            )
            self.editor = EditorPage(model, fixtures)
            self.pages.setCurrentIndex(self.pages.addWidget(self.editor))
            self.editor.lend_room()
            model.view_changed.connect(self.menus.update)
            self.editor.next_step_changed.connect(self._choose_main_action)
            self.editor.text.customContextMenuRequested.connect(self.menus.show_context)
        stays = (
            keyboard
            and model
            and (self.find_bar.isAncestorOf(keyboard) or keyboard is self.panel.list)
        )
        target: QWidget = self.editor.text if self.editor else page
        (keyboard if keyboard and stays and keyboard.isVisible() else target).setFocus()

    def recover(self, error: BaseException) -> None:
        """After an internal error: the talks stand, and all else is made from them again."""
        self.banner.complain(f"{explain(error)}. Your work is kept", topic="internal error")
        now = time.monotonic()
        is_futile = (
            len(self._rebuilds) == _MOST_REBUILDS and now - self._rebuilds[0] < _REBUILDS_WITHIN_S
        )
        if not (self._is_rebuild_due or is_futile):
            self._is_rebuild_due = True
            self._rebuilds.append(now)
            self.session.loop.call_soon(self._rebuild)

    def _rebuild(self) -> None:
        self._is_rebuild_due = False
        self.session.rebuild_editor()
        self.panel.show_list()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.session.courses.refresh()  # the lecturer may come from their file manager
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        data = event.mimeData()
        if local_files(data) or (data.hasText() and not data.hasUrls() and not event.source()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.welcome.show_drag(True)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.welcome.show_drag(False)

    def dropEvent(self, event: QDropEvent) -> None:
        self.welcome.show_drag(False)
        paths, text = local_files(event.mimeData()), event.mimeData().text()
        # A move would let the file manager delete the recording.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        opening = self.session.opening
        action = partial(opening.open, paths) if paths else partial(opening.open_text, text)
        QTimer.singleShot(0, self, action)  # lets the drag end first

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.session.may_quit():
            event.ignore()
            return
        remember(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
        self.shut_down()

    def shut_down(self) -> None:
        self.session.close()
        self._driver.stop()
        self.banner.expiry.stop()
        self.player.shut_down()
        self.panel.shut_down()
