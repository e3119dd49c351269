"""Reading the editor's text back: splitting it into words, and making each `Word` look as typed."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from core.transcript.casing import capitalise
from core.transcript.languages import written_marks
from core.transcript.model import Word
from models.text import is_title, split_mark, split_units

# A run of characters and the white space after it. French sets a space before ! ? : and ;.
_WORD_AND_SPACE = re.compile(r"(?P<word>\S+(?:[ \xa0\u202f][!?:;](?!\S))?)(?P<space>\s*)")


class TextWord(NamedTuple):
    """A word as it stands in the editor's text."""

    offset: int
    shown: str  # with its capital and its mark
    space: str  # after it


class TypedText(NamedTuple):
    """The text of some paragraphs just after an edit."""

    text: str
    typed: range  # the offsets of the characters that are new
    language: str

    def split_words(self, start: int, stop: int) -> Iterator[TextWord]:
        """Yield the words between two offsets. In Chinese and Japanese, each character is one."""
        for match in _WORD_AND_SPACE.finditer(self.text[start:stop]):
            parts = split_units(match["word"])
            if "".join(parts) != match["word"]:
                parts = [match["word"]]
            offset = start + match.start()
            for number, part in enumerate(parts, 1):
                yield TextWord(offset, part, match["space"] if number == len(parts) else "")
                offset += len(part)

    def update_word(self, word: Word, was_shown: str, new: TextWord) -> Word:
        """Return the word with the letters and mark that it now has. What changed is settled."""
        if new.shown == was_shown:
            return word
        old_letters = was_shown[: len(word.form or word.text)]
        old_mark = was_shown[len(old_letters) : len(was_shown) - len(word.tail)]
        letters, mark, tail = _split_shown(new.shown, old_letters)
        if letters != old_letters:
            form = word.form or word.text
            had_opening_capital = old_letters[:1] != form[:1]
            keeps_first_letter = letters[:1] == old_letters[:1] and new.offset not in self.typed
            text = letters
            if had_opening_capital and keeps_first_letter:
                text = form[:1] + letters[1:]  # that capital is the sentence's, not the user's
            word = word._replace(
                text=text, form="", spelled=True, suspect=False, alternatives=(), role=""
            )
        is_second_period = mark == "." and letters.endswith(".")
        has_unseen_mark = word.mark and not old_mark  # as a sentence end after "etc."
        if mark != old_mark or has_unseen_mark:
            is_foreign_form = written_marks(self.language).get(mark, mark) != mark
            word = word._replace(
                mark=mark,
                exact_mark=is_foreign_form or is_second_period,
                decided=True,
                suspect=False,
            )
        elif is_second_period:
            word = word._replace(exact_mark=True)
        return word._replace(tail=tail)

    def is_gap_typed(self, word: Word, new: TextWord) -> bool:
        """Tell whether the user typed the word's mark, or else went on from it to the next word."""
        end = new.offset + len(new.shown)
        is_mark_typed = bool(word.mark) and end - len(word.tail) - 1 in self.typed
        return is_mark_typed or (end in self.typed and end + len(new.space) in self.typed)

    def drop_opening_capital(self, word: Word, old_form: str, new: TextWord) -> Word:
        """Take off a capital that is only left over from the old word opening a sentence."""
        is_left_over = new.offset not in self.typed and word.text[0] == old_form[0].title()
        return word._replace(text=old_form[0] + word.text[1:]) if is_left_over else word

    def keep_typed_case(self, word: Word, would_show: str, new: TextWord) -> Word:
        """Make a first letter that the user typed stand, where the word would be shown otherwise.

        But a plain word that is typed at the start of a sentence gets its capital. Typing only that
        letter again then takes the capital away.
        """
        signs_before_letter = next(
            (position for position, character in enumerate(new.shown) if character.isalnum()), 0
        )
        letter_offset = new.offset + signs_before_letter
        if letter_offset not in self.typed or would_show == new.shown:
            return word
        letters = new.shown[: len(word.form or word.text)]
        is_first_typed_word = not self.text[self.typed.start : new.offset].strip()
        is_letter_typed_alone = self.typed.stop == letter_offset + 1 < new.offset + len(letters)
        is_deliberate = is_letter_typed_alone or word.exact_case
        if is_first_typed_word and letters.islower() and not is_deliberate:
            return word
        with_capital = capitalise(letters)
        would_get_capital = with_capital != letters and would_show.startswith(with_capital)
        return word._replace(
            text=letters, form="", spelled=True, exact_case=word.exact_case or would_get_capital
        )


def _split_shown(shown: str, old_letters: str) -> tuple[str, str, str]:
    """Split a word into its letters, its mark and its tail, which together are all of it."""
    letters, mark, tail = split_mark(shown)
    if old_letters and letters == f"{old_letters}." and not is_title(letters):
        # A period that was typed after "etc" is a mark, and no new spelling.
        letters = old_letters
        mark = f".{mark}".replace("..", ".", 1)
    return (letters, mark, tail) if letters + mark + tail == shown else (shown, "", "")
