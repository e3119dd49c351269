"""Find and replace."""

import re
from collections.abc import Callable
from typing import NamedTuple, cast

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QFrame, QLineEdit

from core.publishing.outline import prose_with_headings, with_heading
from core.transcript import Transcript
from core.writing.choices import pattern_for, replaced_everywhere
from core.writing.rewriting import rewrite
from gui.editor.page_map import characters, units
from gui.editor.text_view import TextView, plain
from gui.talk import Talk
from gui.widgets import STRETCH, button, column, counted, label, row

_STEPS = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo


class _Field(QLineEdit):
    def __init__(self, name: str) -> None:
        super().__init__(placeholderText=name)
        self.setAccessibleName(name)
        self.setAcceptDrops(False)

    def event(self, event: QEvent) -> bool:
        """Undo is for what was done last: the typing here, or else the replacing in the text."""
        is_override = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride
        if (
            is_override
            and not self.isModified()
            and any(map(cast(QKeyEvent, event).matches, _STEPS))
        ):
            event.ignore()
            return False
        return super().event(event)


class _Match(NamedTuple):
    start: int
    stop: int
    in_heading: tuple[int, int] | None = None  # then the positions are those of its paragraph


class FindBar(QFrame):
    other_wanted = Signal(Talk)  # the next of the course that has a match

    def __init__(self, view: TextView, apply: Callable[[Transcript], None]) -> None:
        super().__init__()
        self.setObjectName("top")
        self._view, self._apply = view, apply
        self.wanted, self.replacement = _Field("Find"), _Field("Replace with")
        self._current: _Match | None = None
        self._texts: dict[Talk, tuple[Transcript, str]] = {}
        self.found = label(role="quiet")
        self.case, self.whole = QCheckBox("Match case"), QCheckBox("Whole words")
        self.everywhere = QCheckBox("Whole course")
        # The course's other talks, from the one after the open one round to the one before it.
        self.other_talks: Callable[[], list[Talk]] = list
        for changed in (
            self.everywhere.toggled,
            self.wanted.textChanged,
            self.case.toggled,
            self.whole.toggled,
        ):
            changed.connect(lambda: self.find_next(skip_current=False))
        self.wanted.returnPressed.connect(self.find_next)
        self.replacement.returnPressed.connect(self.replace_one)
        fields = row(
            self.wanted,
            button("Next", self.find_next),
            8,
            self.replacement,
            button("Replace", self.replace_one),
            button("Replace All", self.replace_all),
            spacing=6,
        )
        options = row(
            self.case,
            self.whole,
            self.everywhere,
            8,
            self.found,
            STRETCH,
            button("Done", self._close),
        )
        self.setLayout(column(fields, options, margin=8, spacing=4))
        self.hide()

    def open(self) -> None:
        selected = self._view.textCursor().selectedText()
        if selected.strip() and "\u2029" not in selected and len(selected) < 100:
            self.wanted.setText(selected)
        self.show()
        self.wanted.setFocus()
        self.wanted.selectAll()

    def show_course(self, is_in_one: bool) -> None:
        self.everywhere.setVisible(is_in_one)

    def _others_with_matches(self) -> list[Talk]:
        def has_match(talk: Talk) -> bool:
            if self._texts.get(talk, (None,))[0] is not talk.transcript:
                self._texts[talk] = talk.transcript, prose_with_headings(talk.transcript)
            return bool(pattern.search(self._texts[talk][1]))

        pattern, talks = self._pattern, self.other_talks() if self.everywhere.isChecked() else []
        self._texts = {talk: own for talk, own in self._texts.items() if talk in talks}
        return list(filter(has_match, talks))

    @property
    def _pattern(self) -> re.Pattern[str]:
        return pattern_for(self.wanted.text(), self.case.isChecked(), self.whole.isChecked())

    def _matches(self) -> list[_Match]:
        page, pattern, found = self._view.map, self._pattern, list[_Match]()
        for number, at in enumerate(page.positions[:-1] if page.transcript.words else ()):
            heading = page.transcript.words[page.firsts[number]].heading
            found += (_Match(at, at, match.span()) for match in pattern.finditer(heading))
            for match in pattern.finditer(page.text(range(number, number + 1))):
                start = at + units(match.string[: match.start()])
                found.append(_Match(start, start + units(match[0])))
        return found

    def _selected(self, matches: list[_Match]) -> _Match | None:
        cursor = self._view.textCursor()
        here = [m for m in matches if m[:2] == (cursor.selectionStart(), cursor.selectionEnd())]
        return self._current if self._current in here else next(iter(here), None)

    def find_next(self, skip_current: bool = True, forward: bool = True) -> None:
        matches, start = self._matches(), self._view.textCursor().selectionStart()
        others = self._others_with_matches()
        more = f"; more in {counted(len(others), 'other talk')}" * bool(others)
        if selected := self._selected(matches):
            number = matches.index(selected) + (skip_current if forward else -1)
        else:
            number = sum(match.start < start for match in matches) - (not forward)
        if others and skip_current and number not in range(len(matches)):
            self.other_wanted.emit(others[0 if forward else -1])
            self.find_next(skip_current=False, forward=forward)
            self.wanted.setFocus()
            return
        if not matches:
            self.found.setText(f"None{' here' * bool(more)}{more}" * bool(self.wanted.text()))
            return
        self._current = match = matches[number % len(matches)]
        where = ", in the heading" * bool(match.in_heading)
        self.found.setText(f"{number % len(matches) + 1} of {len(matches)}{where}{more}")
        self._view.select(match.start, match.stop)

    def _replace(self, edited: Transcript) -> None:
        self._apply(edited)
        for field in (self.wanted, self.replacement):
            field.setModified(False)

    def replace_one(self) -> None:
        page, new = self._view.map, plain(self.replacement.text())
        match = self._selected(self._matches())
        if match and match.in_heading:
            index, (a, b) = page.firsts[page.paragraph_at(match.start)], match.in_heading
            old = page.transcript.words[index].heading
            self._replace(with_heading(page.transcript, index, old[:a] + new + old[b:]))
            later = (m for m in self._matches() if m.start >= match.start)
            done = (
                m
                for m in later
                if not m.in_heading or m.start > match.start or m.in_heading[0] >= a + len(new)
            )
            if following := next(done, None):
                self._current = following
                self._view.select(following.start, following.stop)
        elif match:
            start, stop, _ = match
            passage, origin = (
                page.passage(number := page.paragraph_at(start)),
                page.positions[number],
            )
            a, b = (characters(passage.text, at - origin) for at in (start, stop))
            text = passage.text[:a] + new + passage.text[b:]
            self._replace(
                rewrite(
                    page.transcript, passage.span, text, range(a, a + len(new)), keeps_case=False
                )
            )
            self._view.select(start + units(new), reveal=False)
        self.find_next(skip_current=False)

    def replace_all(self) -> None:
        new = plain(self.replacement.text())
        edited, count = replaced_everywhere(self._view.transcript, self._pattern, new)
        talks, others = int(count > 0), self._others_with_matches()
        if count:
            self._replace(edited)
        for talk in others:
            edited, more = replaced_everywhere(talk.transcript, self._pattern, new)
            if more:
                talk.edit(edited)
                count, talks = count + more, talks + 1
        spread = f" of {counted(talks, 'talk')}; each has its own Undo" * bool(others)
        self.found.setText(f"Replaced in {counted(count, 'place')}{spread}")

    def _close(self) -> None:
        self.hide()
        self._view.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._close()
        else:
            super().keyPressEvent(event)
