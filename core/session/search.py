"""Find and replace, in the talk that is shown or in its whole course."""

import re
from collections.abc import Callable
from typing import NamedTuple

from core.exporters.outline import prose_with_headings, with_heading
from core.session.course_edits import CourseEdits
from core.session.editor.editor import Editor
from core.session.editor.text_buffer import TextBuffer
from core.session.editor.text_map import character_count, utf16_length
from core.session.events import Event
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.transcript.editing.replacing import compile_search, replace_everywhere
from core.transcript.editing.rewriting import rewrite
from core.transcript.model import Transcript
from core.transcript.prose import format_count
from core.transcript.step_names import name_replacing


class Query(NamedTuple):
    """What the user looks for, and where."""

    phrase: str = ""
    matches_case: bool = False
    whole_words: bool = False
    whole_course: bool = False

    @property
    def pattern(self) -> re.Pattern[str]:
        return compile_search(self.phrase, self.matches_case, self.whole_words)


class _Match(NamedTuple):
    """A match, by its positions in the editor's text, which count UTF-16 units.

    Headings are no part of that text. A match in one has its paragraph's first position as both
    start and stop, and its span of characters in the heading.
    """

    start: int
    stop: int
    heading_span: tuple[int, int] | None = None


class _SearchText(NamedTuple):
    """The whole text of a talk that is not shown, and the transcript that it was made from."""

    transcript: Transcript
    text: str


class Search:
    """The state and the commands of the find bar."""

    def __init__(
        self, talks: OpenTalks, course_edits: CourseEdits, get_editor: Callable[[], Editor | None]
    ) -> None:
        self.query = Query()
        self.status_changed = Event[str]()  # what was found or replaced, such as "2 of 5"
        self._talks = talks
        self._course_edits = course_edits
        self._get_editor = get_editor
        self._current_match: _Match | None = None
        self._search_texts: dict[Talk, _SearchText] = {}
        talks.removed.connect(lambda talk: self._search_texts.pop(talk, None))

    def set_query(self, query: Query) -> None:
        self.query = query
        self.find_next(skip_current=False)

    def find_next(self, skip_current: bool = True, forward: bool = True) -> None:
        """Select the next match. After a talk's last, go on in the course, or else wrap round."""
        editor = self._editor_on_text()
        if not editor:
            return
        matches = _find_matches(editor.buffer, self.query.pattern)
        other_talks = self._other_talks_with_matches(editor.talk)
        index = self._next_index(editor.buffer, matches, skip_current, forward)
        if other_talks and skip_current and not 0 <= index < len(matches):
            self._go_on_in(other_talks[0] if forward else other_talks[-1], forward)
            return
        more = f"; more in {format_count(len(other_talks), 'other talk')}" if other_talks else ""
        if matches:
            index %= len(matches)
            self._select(editor.buffer, matches[index])
            where = ", in the heading" if matches[index].heading_span else ""
            self.status_changed.emit(f"{index + 1} of {len(matches)}{where}{more}")
        elif not self.query.phrase:
            self.status_changed.emit("")
        else:
            self.status_changed.emit(f"None here{more}" if more else "None")

    def replace_one(self, new: str) -> None:
        """Replace the selected match, and select the next."""
        editor = self._editor_on_text()
        if not editor:
            return
        match = self._selected_match(
            editor.buffer, _find_matches(editor.buffer, self.query.pattern)
        )
        if match and match.heading_span:
            self._replace_in_heading(editor, match.start, match.heading_span, new)
        elif match:
            _replace_in_text(editor, match, new)
        self.find_next(skip_current=False)

    def replace_all(self, new: str) -> None:
        editor = self._editor_on_text()
        if not editor:
            return
        talk = editor.talk
        pattern = self.query.pattern
        name = name_replacing(self.query.phrase)
        place_count = 0

        def replace_in(transcript: Transcript) -> Transcript:
            nonlocal place_count
            edited, count = replace_everywhere(transcript, pattern, new)
            place_count += count
            return edited if count else transcript

        if self.query.whole_course and talk.course and self.query.phrase:
            talk_count = self._course_edits.apply(talk, replace_in, name)
            talks = format_count(talk_count, "talk")
            self.status_changed.emit(f"Replaced in {format_count(place_count, 'place')} of {talks}")
        else:
            talk.change(talk.transcript, replace_in(talk.transcript), name)
            self.status_changed.emit(f"Replaced in {format_count(place_count, 'place')}")

    def _editor_on_text(self) -> Editor | None:
        """Return the editor, if there is one, turned from the subtitles to the text."""
        editor = self._get_editor()
        if editor:
            editor.turn_to_text()
        return editor

    def _next_index(
        self, buffer: TextBuffer, matches: list[_Match], skip_current: bool, forward: bool
    ) -> int:
        """Return the index of the match to go to. It is out of range beyond either end."""
        if selected := self._selected_match(buffer, matches):
            index = matches.index(selected)
            if forward and skip_current:
                index += 1
        else:
            index = sum(1 for match in matches if match.start < buffer.start)
        return index if forward else index - 1

    def _selected_match(self, buffer: TextBuffer, matches: list[_Match]) -> _Match | None:
        # Several matches in one heading have the same positions.
        selected = [
            match for match in matches if (match.start, match.stop) == (buffer.start, buffer.stop)
        ]
        if self._current_match in selected:
            return self._current_match
        return selected[0] if selected else None

    def _select(self, buffer: TextBuffer, match: _Match) -> None:
        self._current_match = match
        buffer.select(match.start, match.stop)

    def _go_on_in(self, talk: Talk, forward: bool) -> None:
        self._talks.select(talk)
        if editor := self._get_editor():
            editor.buffer.select(0, reveal=False)
        self.find_next(skip_current=False, forward=forward)

    def _other_talks_with_matches(self, shown_talk: Talk) -> list[Talk]:
        """Return the course's other open talks with a match, from the next one round."""
        if not (self.query.whole_course and shown_talk.course):
            return []
        talks = self._talks.of_course(shown_talk.course)
        index = talks.index(shown_talk)
        return [
            talk
            for talk in (*talks[index + 1 :], *talks[:index])
            if talk.is_editable and self.query.pattern.search(self._text_of(talk))
        ]

    def _text_of(self, talk: Talk) -> str:
        cached = self._search_texts.get(talk)
        if not cached or cached.transcript is not talk.transcript:
            cached = _SearchText(talk.transcript, prose_with_headings(talk.transcript))
            self._search_texts[talk] = cached
        return cached.text

    def _replace_in_heading(
        self, editor: Editor, position: int, span: tuple[int, int], new: str
    ) -> None:
        """Replace a span of the heading at this position, and select the first match after it."""
        buffer = editor.buffer
        basis = buffer.transcript
        start, stop = span
        word_index = buffer.map.paragraph_first_words[buffer.map.paragraph_at(position)]
        heading = basis.words[word_index].heading
        new_heading = heading[:start] + new + heading[stop:]
        editor.talk.edit(basis, with_heading(basis, word_index, new_heading))
        for match in _find_matches(buffer, self.query.pattern):
            is_passed = match.start < position or (
                match.start == position
                and match.heading_span
                and match.heading_span[0] < start + len(new)
            )
            if not is_passed:
                self._select(buffer, match)
                return


def _find_matches(buffer: TextBuffer, pattern: re.Pattern[str]) -> list[_Match]:
    """Return the matches in the headings and the text, in the order of reading."""
    words = buffer.transcript.words
    if not words:
        return []
    matches = []
    for paragraph, position in enumerate(buffer.map.positions[:-1]):
        heading = words[buffer.map.paragraph_first_words[paragraph]].heading
        matches += [_Match(position, position, found.span()) for found in pattern.finditer(heading)]
        text = buffer.map.text(range(paragraph, paragraph + 1))
        for found in pattern.finditer(text):
            start = position + utf16_length(text[: found.start()])
            matches.append(_Match(start, start + utf16_length(found[0])))
    return matches


def _replace_in_text(editor: Editor, match: _Match, new: str) -> None:
    """Replace a match as if the user had typed over it, and put the caret after it."""
    buffer = editor.buffer
    basis = buffer.transcript
    paragraph = buffer.map.paragraph_at(match.start)
    passage = buffer.map.passage(paragraph)
    paragraph_start = buffer.map.positions[paragraph]
    start = character_count(passage.text, match.start - paragraph_start)
    stop = character_count(passage.text, match.stop - paragraph_start)
    text = passage.text[:start] + new + passage.text[stop:]
    typed = range(start, start + len(new))
    editor.talk.edit(basis, rewrite(basis, passage.span, text, typed, keeps_case=False))
    buffer.select(match.start + utf16_length(new), reveal=False)
