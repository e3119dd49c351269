"""The keys that have a special meaning during the review, or while the user is listening."""

from enum import Enum, auto


class Key(Enum):
    """A key that types no character."""

    TAB = auto()
    BACK_TAB = auto()
    ENTER = auto()
    ESCAPE = auto()
    UP = auto()
    DOWN = auto()
    BACKSPACE = auto()
    DELETE = auto()
    CLIPBOARD = auto()  # cutting or pasting


KeyPress = Key | str  # a special key, or the text that a key types


def changes_text(key: KeyPress) -> bool:
    """Return whether the key would change the text in an ordinary text editor."""
    return key not in (Key.TAB, Key.BACK_TAB, Key.ESCAPE, Key.UP, Key.DOWN)


def is_space(key: KeyPress) -> bool:
    """Return whether the key types white space."""
    return isinstance(key, str) and key.isspace()
