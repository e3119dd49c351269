"""The main window: it holds the parts, and shows the page that fits the selected talk."""

from functools import partial

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from core.errors import InputError
from core.settings import load_settings
from gui.background import favour_the_window
from gui.banner import Banner
from gui.commands import Commands
from gui.editor.page import EditorPage
from gui.keeper import Keeper
from gui.menus import Menus
from gui.model_bar import ModelBar
from gui.opener import local_files
from gui.preferences import remember, remember_recent
from gui.progress_page import ProgressPage
from gui.queue_panel import QueuePanel
from gui.talk import Talk
from gui.talk_queue import TalkQueue
from gui.welcome import Welcome
from gui.widgets import ask, column, counted, frame, row

_USUAL_SIZE, _FRAME = QSize(1180, 760), QSize(16, 48)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        favour_the_window()
        self.models = ModelBar(self)
        self.queue, self.banner = TalkQueue(self, self.models), Banner(self)
        self.keeper, self.panel = Keeper(self.queue), QueuePanel(self.queue)
        self.welcome, self.progress, self.editor = (
            Welcome(),
            ProgressPage(),
            EditorPage(self.banner),
        )
        self.commands = Commands(
            self, self.queue, self.panel, self.editor, self.welcome, self.models
        )
        self.opener = self.commands.opener
        self.pages = QStackedWidget()
        for page in (self.welcome, self.progress, self.editor):
            self.pages.addWidget(page)
        whole = column(self.models, row(self.panel, self.pages, spacing=0), spacing=0)
        whole.setStretch(1, 1)
        self.setCentralWidget(frame("", whole))
        self.setAcceptDrops(True)
        self.menus = Menus(self, self.commands)
        self._connect()
        self.resize((self.screen().availableSize() - _FRAME).boundedTo(_USUAL_SIZE))
        self.restoreGeometry(QByteArray.fromBase64(load_settings().geometry.encode()))
        self.editor.set_text_size(load_settings().text_size)
        self._show_talk()
        self._offer_leftovers()

    @property
    def talk(self) -> Talk | None:
        return self.panel.current

    def _connect(self) -> None:
        commands, opener, header = self.commands, self.opener, self.editor.header
        for source in (self.keeper, opener):
            source.problem.connect(self.banner.tell)
        commands.saver.problem.connect(self.banner.tell_of_talk)
        for worker in (commands.saver, opener):
            worker.done.connect(self.banner.mention)
        self.queue.added.connect(self._watch)
        opener.opened.connect(self.panel.select)
        opener.model_given.connect(commands.show_models)
        self.models.given.connect(commands.show_models)
        self.models.arrived.connect(commands.offer_speakers)
        self.panel.chosen.connect(self._show_talk)
        self.panel.export_all_wanted.connect(commands.export_all)
        self.panel.save_all_wanted.connect(commands.save_all)
        self.panel.moved.connect(opener.courses.keep_order)
        commands.saver.reported.connect(commands.report)
        self.editor.find_bar.other_talks = self._other_talks
        self.editor.find_bar.other_wanted.connect(self.panel.select)
        self.welcome.open_wanted.connect(opener.choose)
        self.welcome.sample_wanted.connect(opener.open_sample)
        self.welcome.recent_chosen.connect(lambda path: opener.open([path]))
        for page in (self.welcome, self.editor):
            page.models_wanted.connect(commands.show_models)
        self.editor.views.currentChanged.connect(self.menus.update)
        for wanted, command in (
            *((part.cancel_wanted, self.queue.cancel) for part in (self.progress, header)),
            *((part.retry_wanted, self.queue.start) for part in (self.progress, header)),
            (self.progress.close_wanted, commands.close_talk),
            (self.panel.publish_wanted, commands.publish),
            (header.export_wanted, commands.saver.export),
            (header.language_wanted, commands.change_language),
        ):
            wanted.connect(partial(commands.with_talk, command))

    def _other_talks(self) -> list[Talk]:
        if not (self.talk and self.talk.course):
            return []
        talks = self.queue.talks_of(self.talk.course)
        at = talks.index(self.talk)
        return [talk for talk in (*talks[at + 1 :], *talks[:at]) if talk.is_editable]

    def _watch(self, talk: Talk) -> None:
        def progressed() -> None:
            if talk.saved_as and not talk.is_working:
                remember_recent(talk.saved_as)
            self._show_talk()

        talk.progressed.connect(progressed)
        talk.changed.connect(self._show_talk)
        talk.listened_more.connect(self._show_talk)
        talk.problem.connect(self.banner.tell_of_talk)

    def _show_talk(self) -> None:
        talk = self.talk
        editable = talk if talk and talk.is_editable else None
        page = self.editor if editable else self.progress if talk else self.welcome
        if page is not self.pages.currentWidget():
            self.pages.setCurrentWidget(page)
            page.setFocus()
            if page is self.welcome:
                self.welcome.refresh()
        self.banner.float_over(
            self.editor.views if editable else self.welcome.zone if not talk else page
        )
        self.editor.set_talk(editable)
        if talk and not editable:
            self.progress.show_talk(talk)
        self.setWindowTitle(
            f"{talk.title.replace('[*]', '[*][*]')}[*] – Pausemark" if talk else "Pausemark[*]"
        )
        if (is_unsaved := bool(talk and talk.is_unsaved)) != self.isWindowModified():
            self.setWindowModified(is_unsaved)  # it asks the window manager each time
        self.menus.update()

    def _offer_leftovers(self) -> None:
        left = {each.title: True for each in self.keeper.leftovers}
        titles = [
            *left,
            *(file.source.stem for file in self.keeper.unfinished if file.source.stem not in left),
        ]
        if titles:
            more = f" and {counted(len(titles) - 1, 'other')}" if len(titles) > 1 else ""
            actions = {"Restore": self.keeper.restore, "Delete": self._delete_leftovers}
            kind = "unsaved" if left else "unfinished"
            self.banner.tell(f"Your {kind} work on “{titles[0]}”{more} was kept", actions)

    def _delete_leftovers(self) -> None:
        if ask(self, "Delete the unsaved work for good?", "Delete"):
            self.keeper.discard_leftovers()
        self._offer_leftovers()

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
        opening = (
            partial(self.opener.open, paths) if paths else partial(self.opener.open_text, text)
        )
        QTimer.singleShot(0, self, opening)  # lets the drag end first

    def closeEvent(self, event: QCloseEvent) -> None:
        self.editor.commit()
        if not self._may_quit():
            event.ignore()
            return
        geometry = bytes(self.saveGeometry().toBase64().data()).decode()
        remember(geometry=geometry, side_width=self.editor.video_width)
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
        self.banner.expiry.stop()
        self.editor.shut_down()
        self.models.shut_down()
        self.queue.close()
        self.keeper.close()
        self.panel.counting.stop()
