"""The menus and their shortcuts. No shortcut is a key that types."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QMenu, QPlainTextEdit, QTextEdit

from core.session.editor.editor import Editor
from core.session.editor.listening import SKIP_S
from core.session.preferences import remember
from core.session.session import Session
from core.session.talk import Talk
from core.settings.store import get_settings
from core.transcript.model import CUT, HIDE, MUTE
from gui import presets, theme
from gui.commands import Commands
from gui.dialogs.about import show_about
from gui.dialogs.help import show_guide, show_keys
from gui.editor.find_bar import FindBar
from gui.editor.page import EditorPage
from gui.editor.reading import MAX_TEXT_SIZE, MIN_TEXT_SIZE
from gui.editor.subtitles.dialogs import ask_rules
from gui.editor.transport import ZOOM_STEP
from gui.widgets import menu_text

Standard = QKeySequence.StandardKey
_Condition = Callable[[], object]
_CONTEXT = (
    ("Cut", "Copy", "Paste"),
    ("Cut from the Recording", "Mute in the Recording", "Hide Picture", "Restore"),
    ("Listen Again", "Heading"),
)


def _always() -> bool:
    return True


class Menus:
    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        commands: Commands,
        find_bar: FindBar,
        page: Callable[[], EditorPage | None],
    ) -> None:
        self._window, self._session, self._commands = window, session, commands
        self._find_bar, self._page = find_bar, page
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[QAction, _Condition] = {}
        self._menus: dict[str, QMenu] = {}
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Review", self._review),
            ("&Subtitles", self._subtitles),
            ("&Playback", self._playback),
            ("&View", self._view),
            ("&Tools", self._tools),
            ("&Help", self._help),
        ):
            self._menu = self._menus[title[1:]] = window.menuBar().addMenu(title)
            fill()
        self._context = QMenu(window)
        for names in _CONTEXT:
            self._context.addSeparator()
            self._context.addActions([self.actions[name] for name in names])
        self._context.addMenu(self.speakers)
        self._offers: list[QAction] = []

    def update(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def show_context(self, point: QPoint) -> None:
        if not (page := self._page()):
            return
        for action in self._offers:
            self._context.removeAction(action)
            action.deleteLater()
        first, self._offers = self._context.actions()[0], []
        for text, take in page.model.offers_at_caret().items():
            self._offers.append(action := QAction(menu_text(text) or "(nothing)", self._context))
            action.triggered.connect(lambda _=False, take=take: take())
        self._context.insertActions(first, self._offers)
        self._offers += [self._context.insertSeparator(first)] if self._offers else []
        self._context.popup(page.text.viewport().mapToGlobal(point))

    def _add(
        self,
        title: str,
        command: Callable[[], object],
        *keys: str | Standard,
        when: _Condition | None = None,
    ) -> QAction:
        action = self._menu.addAction(title)
        bindings = (
            binding
            for key in keys
            for binding in (
                [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
            )
        )
        action.setShortcuts(list({binding.toString(): binding for binding in bindings}.values()))
        action.triggered.connect(lambda: command())
        self.actions[title.partition("\t")[0].replace("&", "").rstrip("…")] = action
        self._conditions[action] = when or self._page
        return action

    def _on_talk(self, command: Callable[[Talk], object]) -> Callable[[], None]:
        return partial(self._commands.with_talk, command)

    def _on_page(self, command: Callable[[EditorPage], object]) -> Callable[[], object]:
        return lambda: (page := self._page()) and command(page)

    def _on_editor(self, command: Callable[[Editor], object]) -> Callable[[], object]:
        return self._on_page(lambda page: command(page.model))

    def _if_talk(self, condition: Callable[[Talk], object] = bool) -> _Condition:
        return lambda: (talk := self._session.talks.current) and condition(talk)

    def _file(self) -> None:
        commands, add, on_talk, session = self._commands, self._add, self._on_talk, self._session
        has_words, has_course = (
            self._if_talk(lambda t: t.is_editable),
            self._if_talk(lambda t: t.course),
        )
        add("&Open…", commands.opener.choose, Standard.Open, when=_always)
        add("Open a Co&urse…", commands.opener.choose_course, "Ctrl+Shift+D", when=_always)
        self.recent = self._menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self._fill_recent)
        add("&New from the Clipboard", commands.paste, "Ctrl+Shift+V", when=_always)
        add("Add Sli&des…", on_talk(commands.opener.choose_slides), when=self._if_talk())
        self._menu.addSeparator()
        add("&Save", on_talk(session.saving.save), Standard.Save, when=has_words)
        save_as = partial(session.saving.save, choose_name=True)
        add("Save &As…", on_talk(save_as), "Ctrl+Shift+S", when=has_words)
        add("Sa&ve All", commands.save_all, when=lambda: session.talks.all)
        add(
            "Earl&ier Versions…",
            on_talk(commands.show_versions),
            when=self._if_talk(lambda t: not t.is_working),
        )
        add("Rena&me…", on_talk(commands.rename), when=self._if_talk())
        add("&Export…", on_talk(commands.exporter.export), "Ctrl+E", when=has_words)
        add(
            "Export A&ll…",
            commands.export_all,
            "Ctrl+Shift+E",
            when=lambda: any(t.transcript.words for t in session.talks.all),
        )
        add("&Publish the Course…", on_talk(commands.publish), "Ctrl+Shift+P", when=has_course)
        self._menu.addSeparator()
        add("&Find the Recording…", self._on_page(EditorPage.locate_recording))
        add("&Close", on_talk(session.close_talk), "Ctrl+W", when=self._if_talk())
        add("Close &the Course", on_talk(session.close_course), "Ctrl+Shift+W", when=has_course)
        add("&Quit", self._window.close, "Ctrl+Q", when=_always)

    def _fill_recent(self) -> None:
        self.recent.clear()
        for name in get_settings().recent:
            self.recent.addAction(
                menu_text(name), partial(self._commands.opener.open, [Path(name)])
            )
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _in_field(self, name: str) -> None:
        """A command of whichever text has the keyboard."""
        field = QApplication.focusWidget()
        if isinstance(field, QTextEdit | QPlainTextEdit | QLineEdit):
            getattr(field, name)()
            if page := self._page():
                page.text.report()
        elif name == "paste" and not self._session.talks.current:
            self._commands.paste()

    def _edit(self) -> None:
        add, commands, on_editor, search = (
            self._add,
            self._commands,
            self._on_editor,
            self._session.search,
        )
        add(
            "&Undo",
            on_editor(lambda e: e.step_history(back=True)),
            Standard.Undo,
            when=on_editor(lambda e: e.talk.history.can_undo),
        )
        add(
            "&Redo",
            on_editor(lambda e: e.step_history(back=False)),
            Standard.Redo,
            "Ctrl+Y",
            when=on_editor(lambda e: e.talk.history.can_redo),
        )
        self._menu.addSeparator()
        add("Cu&t", partial(self._in_field, "cut"), Standard.Cut)
        add("&Copy", partial(self._in_field, "copy"), Standard.Copy)
        add("&Paste", partial(self._in_field, "paste"), Standard.Paste, when=_always)
        add("Select &All", partial(self._in_field, "selectAll"), Standard.SelectAll)
        add("Copy All as Pr&ose", self._on_talk(commands.copy_prose), "Ctrl+Shift+C")
        self._menu.addSeparator()
        can_cut = on_editor(lambda editor: editor.cutting.is_possible)
        for title, kind, key in (
            ("Cut from the Recor&ding", CUT, "Ctrl+Shift+X"),
            ("&Mute in the Recording", MUTE, "Ctrl+Shift+U"),
        ):
            add(title, self._on_page(partial(EditorPage.remove, kind=kind)), key, when=can_cut)
        add(
            "Hide Picture",
            self._on_page(partial(EditorPage.remove, kind=HIDE)),
            "Ctrl+Shift+B",
            when=on_editor(lambda editor: editor.cutting.can_hide_picture),
        )
        has_edits = on_editor(lambda editor: editor.talk.transcript.edits)
        add("R&estore", on_editor(lambda editor: editor.cutting.restore()), when=has_edits)
        add("List of Cuts", self._on_page(EditorPage.show_redactions), "Ctrl+6")
        add("Cut S&ilences…", self._on_page(EditorPage.offer_silences), when=can_cut)
        self._menu.addSeparator()
        add("&Heading…", self._on_page(lambda page: page.labelling.edit_heading()), "Ctrl+Shift+H")
        add("Chapters", self._on_page(EditorPage.show_outline), "Ctrl+4")
        add("Copy Chapter &List", self._on_talk(commands.copy_chapters))
        self.speakers = self._menu.addMenu("&Speaker")
        self.speakers.aboutToShow.connect(
            self._on_page(lambda page: page.labelling.fill(self.speakers))
        )
        self._conditions[self.speakers.menuAction()] = self._page
        self._menu.addSeparator()
        add("&Find and Replace…", on_editor(self._open_find), Standard.Find, Standard.Replace)
        add("Find &Next", search.find_next, Standard.FindNext)
        add("Find Pre&vious", partial(search.find_next, forward=False), Standard.FindPrevious)

    def _open_find(self, editor: Editor) -> None:
        selected = editor.page.text_between(editor.page.start, editor.page.stop)
        editor.turn_to_text()
        self._find_bar.open(selected)

    def _review(self) -> None:
        add, on_editor = self._add, self._on_editor
        shows_text = on_editor(lambda editor: not editor.shows_subtitles)
        add("&Next Place to Check\tTab", on_editor(Editor.go))
        add("&Previous Place\tShift+Tab", on_editor(partial(Editor.go, forward=False)))
        add("Take In the Next &Word", on_editor(lambda e: e.review.widen()), "F2", when=shows_text)
        widen_back = on_editor(lambda editor: editor.review.widen(forward=False))
        add("Take In the Word &Before", widen_back, "Shift+F2", when=shows_text)
        add("&Listen Again", on_editor(Editor.play_place), "Ctrl+R")
        self._menu.addSeparator()
        add("Listen &Through", on_editor(Editor.toggle_listening_through), "Ctrl+Shift+L")

    def _subtitles(self) -> None:
        def on_cue(name: str) -> Callable[[], object]:
            return self._on_page(lambda page: page.subtitles.commands[name]())

        are_shown = self._on_editor(lambda editor: editor.shows_subtitles)
        for title, name, *keys in (
            ("Next to &Fix", "Next Flagged", "Ctrl+N"),
            ("&Split at the Caret", "Split", "Ctrl+Return", "Ctrl+Enter"),
            ("&Merge with Next", "Merge with Next", "Ctrl+Shift+M"),
            ("Move a Word to the Line &Below", "Word Down", "Ctrl+Down"),
            ("Move a Word to the Line &Above", "Word Up", "Ctrl+Up"),
            ("S&tart at the Playhead", "Start Here", "F11", "Ctrl+Shift+I"),
            ("&End at the Playhead", "End Here", "F12", "Ctrl+Shift+O"),
            ("Make This One Automatic A&gain", "Release", "Ctrl+Shift+R"),
        ):
            self._add(title, on_cue(name), *keys, when=are_shown)
        release_all = self._on_page(lambda page: page.subtitles.release(everything=True))
        self._add("Make A&ll Automatic Again", release_all, when=are_shown)
        self._menu.addSeparator()
        is_timed = self._on_editor(lambda editor: editor.talk.transcript.timed)
        self._add("S&hift or Stretch All Times…", on_cue("Shift…"), when=is_timed)
        self._add("Subtitle R&ules…", self._edit_rules, when=_always)

    def _edit_rules(self) -> None:
        if page := self._page():
            page.subtitles.edit_rules()
        else:
            ask_rules(self._window)

    def _playback(self) -> None:
        add, on_editor, on_page = self._add, self._on_editor, self._on_page
        add("&Play or Pause", on_editor(lambda e: e.listening.toggle()), "F8", "Ctrl+K")
        add("&Back 3 Seconds", on_editor(lambda e: e.listening.skip(-SKIP_S)), "F7", "Ctrl+J")
        add("&Forward 3 Seconds", on_editor(lambda e: e.listening.skip(SKIP_S)), "F9", "Ctrl+L")
        add("&Slower", on_page(lambda page: page.transport.change_speed(-1)), "F5", "Ctrl+[")
        add("F&aster", on_page(lambda page: page.transport.change_speed(1)), "F6", "Ctrl+]")
        add("&Caret to the Word Just Heard", on_editor(Editor.go_to_heard), "F4", "Ctrl+I")

    def _view(self) -> None:
        def zoom(factor: float) -> Callable[[], object]:
            return self._on_page(lambda page: page.transport.waveform.zoom(factor))

        add, resize = self._add, self._change_text_size
        add("&Text", self._on_editor(lambda editor: editor.show_subtitles(False)), "Ctrl+1")
        add("&Subtitles", self._on_editor(lambda editor: editor.show_subtitles(True)), "Ctrl+2")
        add(
            "Go to the &Buttons, or Back to the Text",
            self._on_page(EditorPage.toggle_keyboard),
            "Ctrl+T",
        )
        video = add("&Video", self._toggle_video, "Ctrl+3", when=_always)
        video.setCheckable(True)
        video.setChecked(get_settings().video)
        add("Make the Video Lar&ge or Small", self._on_page(EditorPage.toggle_video_size), "Ctrl+5")
        self.appearance = self._menu.addMenu("&Appearance")
        choices = QActionGroup(self.appearance)
        for name, title in theme.APPEARANCES.items():
            action = choices.addAction(
                self.appearance.addAction(title, partial(theme.choose, name))
            )
            action.setCheckable(True)
            action.setChecked(name == get_settings().appearance)
        self._menu.addSeparator()
        add("&Larger Text", partial(resize, 1), Standard.ZoomIn, "Ctrl+=", when=_always)
        add("S&maller Text", partial(resize, -1), Standard.ZoomOut, when=_always)
        add("Zoom Waveform &In", zoom(ZOOM_STEP), "Ctrl+F6")
        add("Zoom Waveform &Out", zoom(1 / ZOOM_STEP), "Ctrl+F5")

    def _toggle_video(self) -> None:
        remember(video=(is_wanted := self.actions["Video"].isChecked()))
        if page := self._page():
            page.video.set_wanted(is_wanted)

    def _change_text_size(self, step: int) -> None:
        page = self._page()
        now = page.text.font().pointSize() if page else get_settings().text_size
        remember(text_size=(points := min(max(now + step, MIN_TEXT_SIZE), MAX_TEXT_SIZE)))
        if page:
            page.set_text_size(points)

    def _tools(self) -> None:
        commands, add, on_talk, if_talk = self._commands, self._add, self._on_talk, self._if_talk
        add("Language and Speech &Models…", commands.show_models, when=_always)
        add("&Glossary…", commands.edit_glossary, when=_always)
        add(
            "The Course’s Te&rms…",
            on_talk(commands.edit_course_terms),
            when=if_talk(lambda t: t.course),
        )
        self.presets = self._menu.addMenu("&How Carefully to Transcribe")
        self.presets.aboutToShow.connect(self._fill_presets)
        self._menu.addSeparator()
        add("Change This Talk’s &Language…", on_talk(commands.change_language))
        again = on_talk(self._session.opening.transcribe_again)
        add("Transcribe &Again", again, when=if_talk(lambda talk: talk.transcript.recording))
        add(
            "Transcribe with the &Best Model…",
            on_talk(commands.hear_best),
            when=if_talk(
                lambda t: t.transcript.recording and t.transcript.timed and not t.why_not_ready
            ),
        )
        add(
            "Transcribe Another Sound &Track…",
            on_talk(commands.choose_track),
            when=if_talk(lambda talk: talk.transcript.track),
        )
        add(
            "&Clear Unfinished Work",
            commands.clear_unfinished,
            when=lambda: not any(talk.is_working for talk in self._session.talks.all),
        )

    def _fill_presets(self) -> None:
        self.presets.clear()
        for choice in presets.CHOICES:
            choose = partial(self._commands.choose_preset, choice)
            action = self.presets.addAction(presets.title_of(choice), choose)
            action.setCheckable(True)
            action.setChecked(choice == presets.chosen_preset())

    def _help(self) -> None:
        window = self._window
        self._add("&Guide", partial(show_guide, window), "F1", when=_always)
        self._add(
            "&Keys",
            lambda: show_keys(window, [(t, m.actions()) for t, m in self._menus.items()]),
            when=_always,
        )
        self._add("Try a &Sample", self._commands.opener.open_sample, when=_always)
        self._add("&About Pausemark", partial(show_about, window), when=_always)
