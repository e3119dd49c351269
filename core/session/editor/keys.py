"""The keys that mean something of their own at a place to check, or while listening."""

from enum import Enum, auto


class Key(Enum):
    TAB = auto()
    BACK_TAB = auto()
    ENTER = auto()
    ESCAPE = auto()
    UP = auto()
    DOWN = auto()
    BACKSPACE = auto()
    DELETE = auto()
    CLIPBOARD = auto()  # cutting or pasting


Press = Key | str  # or the text that a key types


def edits(press: Press) -> bool:
    """Whether it would change a plain text."""
    return press not in (Key.TAB, Key.BACK_TAB, Key.ESCAPE, Key.UP, Key.DOWN)
