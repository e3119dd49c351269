"""The menus and their shortcuts."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from core.settings import load_settings
from gui.dialogs.about import show_about
from gui.editor.review_panel import ANSWERS
from gui.editor.transport import ZOOM_STEP
from gui.talk import State

if TYPE_CHECKING:
    from gui.window import MainWindow

Standard = QKeySequence.StandardKey
_Condition = Callable[[], object]


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._editor, self._edits = window, window.editor, window.editor.edits
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[QAction, _Condition] = {}
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Review", self._review),
            ("&Playback", self._playback),
            ("&View", self._view),
            ("&Tools", self._tools),
            ("&Help", self._help),
        ):
            self._menu = window.menuBar().addMenu(title)
            fill()
        self._context = QMenu(window)
        names = (
            "Correct Words",
            "Insert Words After",
            "Delete Words",
            "Split or Join Paragraph",
            "Copy",
        )
        self._context.addActions(
            [self.actions[name] for name in (*(n for n, _ in ANSWERS.values()), *names)]
        )
        self._context.insertSeparator(self.actions[names[0]])
        text = self._editor.text
        text.customContextMenuRequested.connect(
            lambda point: self._context.popup(text.viewport().mapToGlobal(point))
        )

    def update(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def _is_editing(self) -> bool:
        return self._edits.talk is not None

    def _add(
        self,
        title: str,
        command: Callable[[], object],
        *keys: str | Standard,
        when: _Condition | None = None,
        within: tuple[QWidget, ...] = (),
    ) -> None:
        """A key without Ctrl works only `within` the given widgets, so typing elsewhere is safe."""
        action = self._menu.addAction(title)
        bindings = [QKeySequence(key) for key in keys if isinstance(key, str)]
        standard = [
            b for key in keys if not isinstance(key, str) for b in QKeySequence.keyBindings(key)
        ]
        action.setShortcuts(
            [*standard, *(binding for binding in bindings if binding not in standard)]
        )
        action.triggered.connect(lambda: command())
        for widget in within:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            widget.addAction(action)
        self.actions[title.replace("&", "").rstrip("…")] = action
        self._conditions[action] = when or self._is_editing

    def _add_in_text(
        self, title: str, command: Callable[[], object], *keys: str | Standard
    ) -> None:
        self._add(title, partial(self._editor.in_text, command), *keys, within=(self._editor.text,))

    def _file(self) -> None:
        window, add = self._window, self._add
        add("&Open…", window.opener.choose, Standard.Open, when=_always)
        recent = self.recent = self._menu.addMenu("Open &Recent")
        recent.aboutToShow.connect(self._fill_recent)
        self._menu.addSeparator()
        add("&Save", lambda: window.with_talk(window.saver.save), Standard.Save)
        add(
            "Save &As…",
            lambda: window.with_talk(partial(window.saver.save, choose_name=True)),
            "Ctrl+Shift+S",
        )
        add("&Export…", lambda: window.with_talk(window.saver.export), "Ctrl+E")
        add(
            "Export A&ll…",
            window.export_all,
            "Ctrl+Shift+E",
            when=lambda: any(t.transcript.words for t in window.queue.talks),
        )
        self._menu.addSeparator()
        add("&Find the Recording…", self._editor.locate_recording)
        add(
            "&Close",
            lambda: window.with_talk(window.close_talk),
            "Ctrl+W",
            when=lambda: window.talk,
        )
        add("&Quit", window.close, "Ctrl+Q", when=_always)

    def _fill_recent(self) -> None:
        self.recent.clear()
        for name in load_settings().recent:
            self.recent.addAction(
                name.replace("&", "&&"), partial(self._window.opener.open, [Path(name)])
            )
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _edit(self) -> None:
        edits, add, in_text = self._edits, self._add, self._add_in_text
        add(
            "&Undo",
            partial(edits.step_history, True),
            Standard.Undo,
            when=lambda: edits.talk and edits.talk.history.can_undo,
        )
        add(
            "&Redo",
            partial(edits.step_history, False),
            Standard.Redo,
            "Ctrl+Y",
            when=lambda: edits.talk and edits.talk.history.can_redo,
        )
        self._menu.addSeparator()
        add("&Copy", edits.copy, Standard.Copy)
        add("Copy All as &Prose", partial(edits.copy, everything=True), "Ctrl+Shift+C")
        add("Select &All", edits.select_all, Standard.SelectAll)
        self._menu.addSeparator()
        in_text("Correct &Words", edits.correct, "Return", "Enter", "F2")
        in_text("&Insert Words After", edits.insert, "I", "Ins")
        in_text("Insert Words &Before", partial(edits.insert, after=False), "Shift+I")
        in_text("&Delete Words", edits.delete, "Del", "Backspace")
        in_text("&Split or Join Paragraph", edits.toggle_paragraph, "P")
        self._menu.addSeparator()
        add(
            "&Find and Replace…",
            partial(self._editor.in_text, self._editor.find_bar.open),
            Standard.Find,
            "Ctrl+H",
        )
        add("Find &Next", self._editor.find_bar.find_next, Standard.FindNext)

    def _review(self) -> None:
        self._add_in_text("&Next Place to Check", self._edits.go_to_doubt, "N")
        self._add_in_text(
            "Pre&vious Place", partial(self._edits.go_to_doubt, forward=False), "Shift+N"
        )
        self._add_in_text("&Listen Again", self._edits.play_gap, "L")
        self._menu.addSeparator()
        for mark, (name, key) in ANSWERS.items():
            self._add_in_text(name, partial(self._edits.answer, mark), key)

    def _playback(self) -> None:
        player, transport = self._editor.player, self._editor.transport
        views = (self._editor.text, self._editor.subtitles.table, transport.waveform)
        self._add("&Play or Pause", player.toggle, "Space", within=views)
        self._add("&Back 5 Seconds", lambda: player.seek(player.position - 5), "Alt+Left")
        self._add("&Forward 5 Seconds", lambda: player.seek(player.position + 5), "Alt+Right")
        self._add("&Slower", partial(transport.change_speed, -1), "Ctrl+[")
        self._add("F&aster", partial(transport.change_speed, 1), "Ctrl+]")

    def _view(self) -> None:
        editor, window, zoom = self._editor, self._window, self._editor.transport.waveform.zoom
        self._add("&Text", partial(editor.show_subtitles, False), "Ctrl+1")
        self._add("&Subtitles", editor.subtitles_button.click, "Ctrl+2")
        self._menu.addSeparator()
        self._add(
            "&Larger Text",
            partial(window.change_text_size, 1),
            Standard.ZoomIn,
            "Ctrl+=",
            when=_always,
        )
        self._add(
            "S&maller Text", partial(window.change_text_size, -1), Standard.ZoomOut, when=_always
        )
        self._add("Zoom Waveform &In", partial(zoom, ZOOM_STEP), "Alt+Up")
        self._add("Zoom Waveform &Out", partial(zoom, 1 / ZOOM_STEP), "Alt+Down")

    def _tools(self) -> None:
        tools, edits = self._window.tools, self._edits
        self._add("Language and Speech &Models…", tools.show_models, when=_always)
        self._add("&Glossary…", tools.edit_glossary, when=_always)
        self._add("&Subtitle Rules…", self._editor.subtitles.edit_rules, when=_always)
        self._menu.addSeparator()
        self._add(
            "Transcribe &Again",
            tools.transcribe_again,
            when=lambda: edits.talk and edits.talk.transcript.recording,
        )
        self._add(
            "Transcribe Another Sound &Track…",
            tools.choose_track,
            when=lambda: edits.talk and edits.talk.transcript.track,
        )
        self._add(
            "&Clear Unfinished Work",
            tools.clear_unfinished,
            when=lambda: not any(t.state == State.LISTENING for t in self._window.queue.talks),
        )

    def _help(self) -> None:
        self._add("Try a &Sample", self._window.opener.open_sample, when=_always)
        self._add("&About Pausemark", partial(show_about, self._window), when=_always)


def _always() -> bool:
    return True
