"""The main window: it holds the session, and shows the page that fits its present talk."""

import time
from collections import deque
from functools import partial

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from core.base.errors import explain_error
from core.session.editor.editor import Editor
from core.session.session import Session
from core.session.talk import Talk
from core.settings.store import get_settings, remember
from gui.background import LoopDriver, favour_the_window
from gui.banner import Banner
from gui.commands import Commands
from gui.editor.find_bar import FindBar
from gui.editor.page import EditorPage, Fixtures
from gui.editor.player import Player
from gui.menus.bar import MenuBar
from gui.model_bar import ModelBar
from gui.opener import local_files
from gui.progress_page import ProgressPage
from gui.prompts import Prompts
from gui.queue_panel import QueuePanel
from gui.welcome import WelcomePage
from gui.widgets import make_column, make_frame, make_row

_USUAL_SIZE = QSize(1180, 760)
_WINDOW_DECORATION = QSize(16, 48)  # the room on the screen that its border and title need
# A fault that comes with the view itself would have it built again for ever.
_MAX_REBUILDS = 3
_REBUILDS_WITHIN_S = 5.0
_PLACEHOLDER = "[*]"  # which Qt takes out of a title, unless it is doubled


class MainWindow(QMainWindow):
    """Shows the welcome page, a talk's progress, or its editor, beside the list of talks."""

    def __init__(self) -> None:
        super().__init__()
        favour_the_window()
        self._loop_driver = LoopDriver(self)
        self.banner = Banner()
        self.session = Session(self._loop_driver.loop, Prompts(self))
        self.models = ModelBar(self.banner, self.session.downloads)
        self.player = Player(self, self.session)
        self.find_bar = FindBar(self.session.search)
        self.welcome = WelcomePage()
        self.progress = ProgressPage()
        self.editor: EditorPage | None = None  # made anew for each talk that is shown
        self.commands = Commands(self, self.session, self.banner, self.welcome)
        self.opener = self.commands.opener
        self.panel = QueuePanel(self.session, self.commands)
        self.pages = QStackedWidget()
        # What the present page was chosen for.
        self._shown_talk: Talk | None = None
        self._shown_model: Editor | None = None
        self._rebuild_times = deque[float](maxlen=_MAX_REBUILDS)
        self._is_rebuild_due = False

        self._lay_out()
        self.menus = MenuBar(self, self.session, self.commands, self.find_bar, lambda: self.editor)
        self._connect_session()
        self._connect_widgets()
        self.setAcceptDrops(True)
        self.resize((self.screen().availableSize() - _WINDOW_DECORATION).boundedTo(_USUAL_SIZE))
        self.restoreGeometry(QByteArray.fromBase64(get_settings().geometry.encode()))
        self._follow_session()
        self.session.resuming.resume()

    @property
    def talk(self) -> Talk | None:
        """The talk that is selected in the list, if there is one."""
        return self.session.talks.current

    def _lay_out(self) -> None:
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(self.progress)
        self._page_column = make_column(self.find_bar, self.pages, self.banner, spacing=0)
        self._page_column.setStretch(1, 1)
        layout = make_row(self.panel, self._page_column, spacing=0)
        self.setCentralWidget(make_frame("", layout))

    def _connect_session(self) -> None:
        session = self.session
        session.changed.connect(self._follow_session)
        session.talks.talk_changed.connect(self._follow_other_talk)
        session.talks.talk_problem.connect(self._show_problem_of_talk)
        session.talks.changes_announced.connect(self.commands.announce_changes)
        session.messages.problem.connect(self.banner.show_error)
        session.messages.done.connect(self.banner.show_briefly)
        session.opening.model_given.connect(self.commands.show_models)
        session.queue.best_advised.connect(self.commands.offer_best)
        session.downloads.question_changed.connect(self._highlight_next_step)
        session.downloads.arrived.connect(self.commands.offer_speakers)
        session.downloads.models_changed.connect(self.welcome.refresh)  # it names their sizes

    def _connect_widgets(self) -> None:
        self.models.copy_chosen.connect(self.commands.show_models)
        self.player.problem.connect(self.banner.warn_about_talk)
        self.welcome.open_wanted.connect(self.opener.choose_files)
        self.welcome.sample_wanted.connect(self.opener.open_sample)
        self.welcome.recent_chosen.connect(lambda path: self.opener.open([path]))
        self.welcome.models_wanted.connect(self.commands.show_models)
        on_talk = self.commands.run_on_current_talk
        self.progress.cancel_wanted.connect(partial(on_talk, self.session.queue.cancel))
        self.progress.retry_wanted.connect(partial(on_talk, self.session.courses.start))
        self.progress.close_wanted.connect(partial(on_talk, self.session.close_talk))

    def _follow_other_talk(self, talk: Talk) -> None:
        """Update the menus for a talk that is not shown. The shown one updates the whole window."""
        if talk is not self.talk:
            self.menus.update()

    def _show_problem_of_talk(self, talk: Talk, message: str) -> None:
        if talk is self.talk:
            self.banner.show_error(message, of_talk=True)
        else:
            self.banner.show_error(f"{talk.title}: {message}")

    def _follow_session(self) -> None:
        """Bring the page, the title, the menus and the main button into line with the session."""
        talk = self.talk
        model = self.session.editor
        if talk is not self._shown_talk:
            self.banner.leave_talk()
        if talk is not self._shown_talk or model is not self._shown_model:
            self._shown_talk = talk
            self._shown_model = model
            self._turn_page(model if model and model.talk is talk else None)
            self.commands.show_offer_of_best()
        if talk and not self.editor:
            self.progress.show_talk(talk)
        self._show_title(talk)
        self.menus.update()
        self._highlight_next_step()

    def _show_title(self, talk: Talk | None) -> None:
        title = f"{talk.title} – Pausemark" if talk else "Pausemark"
        self.setWindowTitle(title.replace(_PLACEHOLDER, 2 * _PLACEHOLDER))

    def _highlight_next_step(self) -> None:
        """Fill one button at a time: that for the next step of the lecturer's work.

        A question about a download comes first, then the editor's checks, and last the way out.
        """
        has_no_question = self.session.downloads.question is None
        self.welcome.open_button.set_primary(has_no_question)
        self.progress.retry_button.set_primary(has_no_question)
        if not self.editor:
            self.panel.publish_button.set_primary(False)
            return
        has_checks_left = self.editor.highlight_next_step(has_no_question)
        is_finished = has_no_question and not has_checks_left
        is_in_course = bool(self.talk and self.talk.course)
        self.panel.publish_button.set_primary(is_finished and is_in_course)
        self.editor.header.export_button.set_primary(is_finished and not is_in_course)

    def _turn_page(self, model: Editor | None) -> None:
        """Show an editor for the model, or without one, the page that fits.

        That page comes first in any case, so that it is left showing if no editor can be built.
        """
        focused = self.focusWidget()
        plain_page = self._show_page_without_editor()
        if model:
            self._show_editor(model)
        if focused and model and self._keeps_focus(focused):
            focused.setFocus()
        elif self.editor:
            self.editor.text.setFocus()
        else:
            plain_page.setFocus()

    def _show_page_without_editor(self) -> QWidget:
        old_editor = self.editor
        self.editor = None
        # An editor has these two inside itself, and they must not be deleted with it.
        self._page_column.addWidget(self.banner)
        self.find_bar.dock(self._page_column)
        page = self.progress if self.talk else self.welcome
        self.pages.setCurrentWidget(page)
        if old_editor:
            self.pages.removeWidget(old_editor)
            old_editor.dispose()
        if page is self.welcome:
            self.welcome.refresh()
        return page

    def _show_editor(self, model: Editor) -> None:
        fixtures = Fixtures(self.session, self.commands, self.player, self.banner, self.find_bar)
        self.editor = EditorPage(model, fixtures)
        self.pages.addWidget(self.editor)
        self.pages.setCurrentWidget(self.editor)
        self.editor.adopt_fixtures()
        model.view_changed.connect(self.menus.update)
        self.editor.next_step_changed.connect(self._highlight_next_step)
        self.editor.text.customContextMenuRequested.connect(self.menus.show_context)

    def _keeps_focus(self, focused: QWidget) -> bool:
        """Tell whether the user is going from talk to talk, by searching or in the list."""
        is_browsing = self.find_bar.isAncestorOf(focused) or focused is self.panel.list
        return is_browsing and focused.isVisible()

    def recover(self, error: BaseException) -> None:
        """Report an internal error, and build the view again from the talks, which still stand."""
        self.banner.show_error(f"{explain_error(error)}. Your work is kept", topic="internal error")
        now = time.monotonic()
        recent_rebuilds = sum(now - then < _REBUILDS_WITHIN_S for then in self._rebuild_times)
        if self._is_rebuild_due or recent_rebuilds == _MAX_REBUILDS:
            return
        self._is_rebuild_due = True
        self._rebuild_times.append(now)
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
        is_text_from_outside = data.hasText() and not data.hasUrls() and not event.source()
        if local_files(data) or is_text_from_outside:
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.welcome.show_drag(True)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.welcome.show_drag(False)

    def dropEvent(self, event: QDropEvent) -> None:
        self.welcome.show_drag(False)
        paths = local_files(event.mimeData())
        text = event.mimeData().text()
        # A move would let the file manager delete the recording.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        opening = self.session.opening
        open_dropped = partial(opening.open, paths) if paths else partial(opening.open_text, text)
        QTimer.singleShot(0, self, open_dropped)  # lets the drag end first

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.session.may_quit():
            event.ignore()
            return
        remember(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
        self.shut_down()

    def shut_down(self) -> None:
        """Stop every thread, timer and process. The talks are saved on the way."""
        self.session.close()
        self._loop_driver.stop()
        self.banner.expiry.stop()
        self.player.shut_down()
        self.panel.shut_down()
