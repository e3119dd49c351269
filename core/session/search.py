"""Find and replace, in the talk that is shown or in its whole course."""

import re
from collections.abc import Callable
from typing import NamedTuple

from core.exporters.outline import prose_with_headings, with_heading
from core.session.course_edits import CourseEdits
from core.session.editor.editor import Editor
from core.session.editor.page import Page
from core.session.editor.page_map import characters, units
from core.session.events import Event
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.transcript.editing.replacing import pattern_for, replaced_everywhere
from core.transcript.editing.rewriting import rewrite
from core.transcript.model import Transcript
from core.transcript.prose import counted


class Query(NamedTuple):
    phrase: str = ""
    matches_case: bool = False
    whole_words: bool = False
    whole_course: bool = False

    @property
    def pattern(self) -> re.Pattern[str]:
        return pattern_for(self.phrase, self.matches_case, self.whole_words)


class _Match(NamedTuple):
    start: int
    stop: int
    in_heading: tuple[int, int] | None = None  # then the positions are those of its paragraph


def _matches(page: Page, pattern: re.Pattern[str]) -> list[_Match]:
    own, found = page.map, list[_Match]()
    for number, at in enumerate(own.positions[:-1] if page.transcript.words else ()):
        heading = page.transcript.words[own.firsts[number]].heading
        found += (_Match(at, at, match.span()) for match in pattern.finditer(heading))
        for match in pattern.finditer(own.text(range(number, number + 1))):
            start = at + units(match.string[: match.start()])
            found.append(_Match(start, start + units(match[0])))
    return found


class Search:
    def __init__(
        self, talks: OpenTalks, edits: CourseEdits, editor: Callable[[], Editor | None]
    ) -> None:
        self._talks, self._edits, self._editor = talks, edits, editor
        self.query = Query()
        self.told = Event[str]()  # what was found or replaced
        self._current: _Match | None = None
        self._texts: dict[Talk, tuple[Transcript, str]] = {}
        talks.removed.connect(lambda talk: self._texts.pop(talk, None))

    def set_query(self, query: Query) -> None:
        self.query = query
        self.find_next(skip_current=False)

    def _others_with_matches(self, shown: Talk) -> list[Talk]:
        """The course's open talks, from the one after that shown round to the one before it."""

        def has_match(talk: Talk) -> bool:
            if self._texts.get(talk, (None,))[0] is not talk.transcript:
                self._texts[talk] = talk.transcript, prose_with_headings(talk.transcript)
            return bool(self.query.pattern.search(self._texts[talk][1]))

        if not (self.query.whole_course and shown.course):
            return []
        talks = self._talks.of_course(shown.course)
        at = talks.index(shown)
        return [t for t in (*talks[at + 1 :], *talks[:at]) if t.is_editable and has_match(t)]

    def _selected(self, page: Page, matches: list[_Match]) -> _Match | None:
        here = [match for match in matches if match[:2] == (page.start, page.stop)]
        return self._current if self._current in here else next(iter(here), None)

    def find_next(self, skip_current: bool = True, forward: bool = True) -> None:
        if not (editor := self._editor()):
            return
        editor.turn_to_text()
        page, others = editor.page, self._others_with_matches(editor.talk)
        matches = _matches(page, self.query.pattern)
        more = f"; more in {counted(len(others), 'other talk')}" if others else ""
        if selected := self._selected(page, matches):
            number = matches.index(selected) + (skip_current if forward else -1)
        else:
            number = sum(match.start < page.start for match in matches) - (not forward)
        if others and skip_current and number not in range(len(matches)):
            self._talks.select(others[0 if forward else -1])
            if moved := self._editor():
                moved.page.select(0, reveal=False)
            self.find_next(skip_current=False, forward=forward)
        elif matches:
            self._current = match = matches[number % len(matches)]
            where = ", in the heading" if match.in_heading else ""
            page.select(match.start, match.stop)
            self.told.emit(f"{number % len(matches) + 1} of {len(matches)}{where}{more}")
        else:
            self.told.emit((f"None here{more}" if more else "None") if self.query.phrase else "")

    def replace_one(self, new: str) -> None:
        if not (editor := self._editor()):
            return
        editor.turn_to_text()
        page, pattern = editor.page, self.query.pattern
        match, basis = self._selected(page, _matches(page, pattern)), page.transcript
        if match and match.in_heading:
            index, (a, b) = page.map.firsts[page.map.paragraph_at(match.start)], match.in_heading
            old = basis.words[index].heading
            editor.talk.edit(basis, with_heading(basis, index, old[:a] + new + old[b:]))
            later = (m for m in _matches(page, pattern) if m.start >= match.start)
            done = (
                m
                for m in later
                if not m.in_heading or m.start > match.start or m.in_heading[0] >= a + len(new)
            )
            if following := next(done, None):
                self._current = following
                page.select(following.start, following.stop)
        elif match:
            number = page.map.paragraph_at(match.start)
            passage, origin = page.map.passage(number), page.map.positions[number]
            a, b = (characters(passage.text, at - origin) for at in match[:2])
            text, typed = passage.text[:a] + new + passage.text[b:], range(a, a + len(new))
            editor.talk.edit(basis, rewrite(basis, passage.span, text, typed, keeps_case=False))
            page.select(match.start + units(new), reveal=False)
        self.find_next(skip_current=False)

    def replace_all(self, new: str) -> None:
        if not (editor := self._editor()):
            return
        editor.turn_to_text()
        talk, pattern, counts = editor.talk, self.query.pattern, []

        def edit(transcript: Transcript) -> Transcript:
            edited, count = replaced_everywhere(transcript, pattern, new)
            counts.append(count)
            return edited if count else transcript

        if self.query.whole_course and talk.course and self.query.phrase:
            spread = f" of {counted(self._edits.apply(talk, edit), 'talk')}"
        else:
            spread = ""
            talk.edit(talk.transcript, edit(talk.transcript))
        self.told.emit(f"Replaced in {counted(sum(counts), 'place')}{spread}")
