"""The menus and their shortcuts. No shortcut is a key that types."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QMenu, QPlainTextEdit, QTextEdit

from core.settings import load_settings
from gui import care
from gui.commands import Commands
from gui.dialogs.about import show_about
from gui.dialogs.help import show_guide, show_keys
from gui.editor.listening import SKIP_S
from gui.editor.transport import ZOOM_STEP
from gui.talk import Talk
from gui.widgets import menu_text

Standard = QKeySequence.StandardKey
_Condition = Callable[[], object]


def _always() -> bool:
    return True


class Menus:
    def __init__(self, window: QMainWindow, commands: Commands) -> None:
        self._window, self._commands, self._editor = window, commands, commands.editor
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
        self._context.addActions(
            [self.actions[n] for n in ("Cut", "Copy", "Paste", "Listen Again", "Heading")]
        )
        self._context.insertSeparator(self.actions["Listen Again"])
        self._context.addMenu(self.speakers)
        self._offers: list[QAction] = []
        self._editor.text.customContextMenuRequested.connect(self._show_context)

    def update(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def _show_context(self, point: QPoint) -> None:
        for action in self._offers:
            self._context.removeAction(action)
            action.deleteLater()
        first, self._offers = self._context.actions()[0], []
        for text, take in self._editor.offers_at_caret().items():
            self._offers.append(action := QAction(menu_text(text) or "(nothing)", self._context))
            action.triggered.connect(lambda _=False, take=take: take())
        self._context.insertActions(first, self._offers)
        self._offers += [self._context.insertSeparator(first)] if self._offers else []
        self._context.popup(self._editor.text.viewport().mapToGlobal(point))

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
        self._conditions[action] = when or (lambda: self._editor.talk)
        return action

    def _on_talk(self, command: Callable[[Talk], object]) -> Callable[[], None]:
        return partial(self._commands.with_talk, command)

    def _in_text(self, command: Callable[[], object]) -> Callable[[], None]:
        return partial(self._editor.in_text, command)

    def _file(self) -> None:
        commands, add, on_talk = self._commands, self._add, self._on_talk
        add("&Open…", commands.opener.choose, Standard.Open, when=_always)
        add("Open a Co&urse…", commands.opener.choose_course, "Ctrl+Shift+D", when=_always)
        self.recent = self._menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self._fill_recent)
        add("&New from the Clipboard", commands.paste, "Ctrl+Shift+V", when=_always)
        add("Add Sli&des…", commands.opener.choose_slides, when=lambda: commands.panel.current)
        self._menu.addSeparator()
        add("&Save", on_talk(commands.saver.save), Standard.Save)
        add("Save &As…", on_talk(partial(commands.saver.save, choose_name=True)), "Ctrl+Shift+S")
        add("Sa&ve All", commands.save_all, when=lambda: commands.queue.talks)
        add("Rena&me…", commands.panel.rename, when=lambda: commands.panel.current)
        add("&Export…", on_talk(commands.saver.export), "Ctrl+E")
        add(
            "Export A&ll…",
            commands.export_all,
            "Ctrl+Shift+E",
            when=lambda: any(t.transcript.words for t in commands.queue.talks),
        )
        add(
            "&Publish the Course…", on_talk(commands.publish), "Ctrl+Shift+P", when=self._has_course
        )
        self._menu.addSeparator()
        add("&Find the Recording…", self._editor.locate_recording)
        add("&Close", on_talk(commands.close_talk), "Ctrl+W", when=lambda: commands.panel.current)
        add("&Quit", self._window.close, "Ctrl+Q", when=_always)

    def _has_course(self) -> bool:
        return bool((talk := self._commands.panel.current) and talk.course)

    def _fill_recent(self) -> None:
        self.recent.clear()
        for name in load_settings().recent:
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
            self._editor.text.report()
        elif name == "paste" and not self._commands.panel.current:
            self._commands.paste()

    def _edit(self) -> None:
        editor, add, commands = self._editor, self._add, self._commands
        add(
            "&Undo",
            partial(editor.step_history, True),
            Standard.Undo,
            when=lambda: editor.talk and editor.talk.history.can_undo,
        )
        add(
            "&Redo",
            partial(editor.step_history, False),
            Standard.Redo,
            "Ctrl+Y",
            when=lambda: editor.talk and editor.talk.history.can_redo,
        )
        self._menu.addSeparator()
        add("Cu&t", partial(self._in_field, "cut"), Standard.Cut)
        add("&Copy", partial(self._in_field, "copy"), Standard.Copy)
        add("&Paste", partial(self._in_field, "paste"), Standard.Paste, when=_always)
        add("Select &All", partial(self._in_field, "selectAll"), Standard.SelectAll)
        add("Copy All as Pr&ose", self._on_talk(commands.copy_prose), "Ctrl+Shift+C")
        self._menu.addSeparator()
        add("&Heading…", self._in_text(editor.labelling.edit_heading), "Ctrl+Shift+H")
        add("Copy Chapter &List", self._on_talk(commands.copy_chapters))
        self.speakers = self._menu.addMenu("&Speaker")
        self.speakers.aboutToShow.connect(partial(editor.labelling.fill, self.speakers))
        self._conditions[self.speakers.menuAction()] = lambda: editor.talk
        self._menu.addSeparator()
        add(
            "&Find and Replace…",
            self._in_text(editor.find_bar.open),
            Standard.Find,
            Standard.Replace,
        )
        add("Find &Next", editor.find_bar.find_next, Standard.FindNext)
        add(
            "Find Pre&vious",
            partial(editor.find_bar.find_next, forward=False),
            Standard.FindPrevious,
        )

    def _review(self) -> None:
        review = self._editor.review
        self._add("&Next Place to Check\tTab", self._in_text(review.go))
        self._add("&Previous Place\tShift+Tab", self._in_text(partial(review.go, forward=False)))
        self._add("Take In the Next &Word", review.widen, "F2", when=self._shows_text)
        widen_back = partial(review.widen, forward=False)
        self._add("Take In the Word &Before", widen_back, "Shift+F2", when=self._shows_text)
        self._add("&Listen Again", self._editor.listening.play_place, "Ctrl+R")
        self._menu.addSeparator()
        self._add("Listen &Through", self._in_text(self._editor.through.toggle), "Ctrl+Shift+L")

    def _shows_text(self) -> bool:
        return bool(self._editor.talk) and not self._editor.shows_subtitles

    def _subtitles(self) -> None:
        editor, cues = self._editor, self._editor.subtitles
        for title, name, *keys in (
            ("Next &Flagged", "Next Flagged", "Ctrl+N"),
            ("&Split at the Caret", "Split", "Ctrl+Return", "Ctrl+Enter"),
            ("&Merge with Next", "Merge with Next", "Ctrl+Shift+M"),
            ("Move a Word to the Line &Below", "Word Down", "Ctrl+Down"),
            ("Move a Word to the Line &Above", "Word Up", "Ctrl+Up"),
            ("S&tart at the Playhead", "Start Here", "F11", "Ctrl+Shift+I"),
            ("&End at the Playhead", "End Here", "F12", "Ctrl+Shift+O"),
            ("&Release This Subtitle", "Release", "Ctrl+Shift+R"),
        ):
            self._add(
                title,
                cues.commands[name],
                *keys,
                when=lambda: editor.talk and editor.shows_subtitles,
            )
        self._add(
            "Release A&ll",
            partial(cues.release, everything=True),
            when=lambda: editor.talk and editor.shows_subtitles,
        )
        self._menu.addSeparator()
        self._add(
            "S&hift or Stretch All Times…",
            cues.shift,
            when=lambda: editor.talk and editor.talk.transcript.timed,
        )
        self._add("Subtitle R&ules…", cues.edit_rules, when=_always)

    def _playback(self) -> None:
        listening, transport = self._editor.listening, self._editor.transport
        self._add("&Play or Pause", listening.toggle, "F8", "Ctrl+K")
        self._add("&Back 3 Seconds", partial(listening.skip, -SKIP_S), "F7", "Ctrl+J")
        self._add("&Forward 3 Seconds", partial(listening.skip, SKIP_S), "F9", "Ctrl+L")
        self._add("&Slower", partial(transport.change_speed, -1), "F5", "Ctrl+[")
        self._add("F&aster", partial(transport.change_speed, 1), "F6", "Ctrl+]")
        self._add(
            "&Caret to the Word Just Heard", self._in_text(listening.go_to_heard), "F4", "Ctrl+I"
        )

    def _view(self) -> None:
        editor, resize, zoom = (
            self._editor,
            self._commands.change_text_size,
            self._editor.transport.waveform.zoom,
        )
        self._add("&Text", partial(editor.show_subtitles, False), "Ctrl+1")
        self._add("&Subtitles", editor.header.subtitles_button.click, "Ctrl+2")
        video = self._add("&Video", editor.video.toggle, "Ctrl+3", when=_always)
        video.setCheckable(True)
        video.setChecked(editor.video.is_wanted)
        self._menu.addSeparator()
        self._add("&Larger Text", partial(resize, 1), Standard.ZoomIn, "Ctrl+=", when=_always)
        self._add("S&maller Text", partial(resize, -1), Standard.ZoomOut, when=_always)
        self._add("Zoom Waveform &In", partial(zoom, ZOOM_STEP), "Ctrl+F6")
        self._add("Zoom Waveform &Out", partial(zoom, 1 / ZOOM_STEP), "Ctrl+F5")

    def _tools(self) -> None:
        commands, editor, add = self._commands, self._editor, self._add
        add("Language and Speech &Models…", commands.show_models, when=_always)
        add("&Glossary…", commands.edit_glossary, when=_always)
        add(
            "The Course’s Te&rms…", self._on_talk(commands.edit_course_terms), when=self._has_course
        )
        self.care = self._menu.addMenu("&How Carefully to Listen")
        self.care.aboutToShow.connect(self._fill_care)
        self._menu.addSeparator()
        add("Change This Talk’s &Language…", self._on_talk(commands.change_language))
        add(
            "Transcribe &Again",
            self._on_talk(commands.transcribe_again),
            when=lambda: editor.talk and editor.talk.transcript.recording,
        )
        add(
            "Transcribe Another Sound &Track…",
            self._on_talk(commands.choose_track),
            when=lambda: editor.talk and editor.talk.transcript.track,
        )
        add(
            "&Clear Unfinished Work",
            commands.clear_unfinished,
            when=lambda: not any(t.is_working for t in commands.queue.talks),
        )

    def _fill_care(self) -> None:
        self.care.clear()
        for choice in care.CHOICES:
            choose = partial(self._commands.choose_care, choice)
            action = self.care.addAction(care.title_of(choice), choose)
            action.setCheckable(True)
            action.setChecked(choice == care.chosen_care())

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
