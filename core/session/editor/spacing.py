"""Putting words into the text and taking them out, with the spaces and marks left right."""

from typing import NamedTuple

from core.session.editor.text_buffer import TextBuffer
from core.session.editor.text_map import utf16_length
from models.text import ends_sentence, is_mark, needs_space


class Replacement(NamedTuple):
    """A text, with the spaces that it needs, in place of the range from `start` to `stop`."""

    start: int
    stop: int
    text: str = ""
    space_before: str = ""
    space_after: str = ""

    @property
    def spaced_text(self) -> str:
        return self.space_before + self.text + self.space_after

    @property
    def text_start(self) -> int:
        """The position at which the text will start, after its space."""
        return self.start + len(self.space_before)

    @property
    def text_stop(self) -> int:
        """The position at which the text will end, before its space."""
        return self.text_start + utf16_length(self.text)


def replacement_for(buffer: TextBuffer, start: int, stop: int, text: str) -> Replacement:
    """Return the replacement of a range by a text, with just the spaces its neighbours need."""
    before = buffer.text_between(start - 1, start)
    after = buffer.text_between(stop, stop + 1)
    follows_word = before.isalnum() or (start == stop and bool(before.strip()))
    return Replacement(
        start=start,
        stop=stop,
        text=text,
        space_before=" " if follows_word and needs_space(before, text) else "",
        space_after=" " if after.isalnum() and needs_space(text, after) else "",
    )


def insertion_after(buffer: TextBuffer, index: int, text: str) -> Replacement:
    """Return the insertion of a new word after the word with this index, and after its mark."""
    word = buffer.map.extent_of(index)
    is_spaced = needs_space(buffer.text_between(word.start, word.end), text)
    return Replacement(word.end, word.end, text, space_before=" " if is_spaced else "")


def deletion_of(buffer: TextBuffer, start: int, stop: int, forward: bool = False) -> Replacement:
    """Return the deletion of whole words, with one space and any mark that would stand alone.

    The space before them goes, or with `forward` the one after them.
    """
    if start == stop:
        return Replacement(start, stop)
    before = buffer.text_between(start - 2, start)
    after = buffer.text_between(stop, stop + 2)
    has_space_before = before.endswith(" ")
    start_with_space = start - 1 if has_space_before else start
    mark_after = after[:1]
    if is_mark(mark_after):
        opens_paragraph = not before or before.endswith("\n")
        if opens_paragraph:
            return Replacement(start, stop + 2 if after[1:] == " " else stop + 1)
        mark_before = before.rstrip(" ")[-1:]
        if is_mark(mark_before):
            # Of two marks that meet, a sentence end wins, and otherwise the earlier one.
            if ends_sentence(mark_after) and not ends_sentence(mark_before):
                return Replacement(start_with_space - 1, stop)
            return Replacement(start_with_space, stop + 1)
    if after.startswith(" ") and (forward or not has_space_before):
        return Replacement(start, stop + 1)
    return Replacement(start_with_space, stop)


def doubled_at_edges(buffer: TextBuffer, start: int, stop: int) -> list[range]:
    """Return the spaces and marks that typing left doubled at the edges of a range.

    The later comes first, so that they can be deleted in that order. Some may be empty.
    """
    typed = buffer.text_between(start, stop)
    before = buffer.text_between(start - 1, start)
    after = buffer.text_between(stop, stop + 1)
    wants_no_space_after = not after.strip() or is_mark(after)
    if not typed.strip(" "):
        if before == " " and wants_no_space_after:
            return [range(start - 1, stop)]
        keeps_space = before.strip() and not wants_no_space_after and needs_space(before, after)
        return [range(start, stop - 1 if typed and keeps_space else stop)]
    doubled = []
    trimmed = typed.rstrip(" ")
    if is_mark(after) and is_mark(trimmed[-1]):  # the mark that was typed stands
        doubled.append(range(start + utf16_length(trimmed), stop + 1))
    elif wants_no_space_after:
        doubled.append(range(start + utf16_length(trimmed), stop))
    if not before.strip():
        leading_spaces = len(typed) - len(typed.lstrip(" "))
        doubled.append(range(start, start + leading_spaces))
    return doubled
