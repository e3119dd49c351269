"""Keys for the headless editor, which does for it what the window's text view would."""

from core.session.editor.keys import Key
from core.session.editor.text_map import utf16_length

_KEYS = {
    "Tab": Key.TAB,
    "Shift+Tab": Key.BACK_TAB,
    "Return": Key.ENTER,
    "Esc": Key.ESCAPE,
    "Up": Key.UP,
    "Down": Key.DOWN,
    "Backspace": Key.BACKSPACE,
    "Del": Key.DELETE,
}


class Keyboard:
    def __init__(self, desk):
        self._desk = desk

    @property
    def _buffer(self):
        return self._desk.editor.buffer

    @property
    def shown(self):
        return self._buffer.text

    @property
    def selected(self):
        return self._buffer.text_between(self._buffer.start, self._buffer.stop)

    def select(self, text):
        start = self.shown.index(text)
        self._desk.editor.point(start, start + len(text))

    def put_caret_after(self, text):
        caret = self.shown.index(text) + len(text)
        self._desk.editor.point(caret, caret)

    def type(self, text):
        self.press(*text)

    def press(self, *keys):
        """Each key is a name, as Qt has it, or a character."""
        editor = self._desk.editor
        for key in keys:
            if key == "Ctrl+Z":
                editor.step_history(back=True)
            elif key == "Right":
                caret = self._buffer.stop + (not self._buffer.has_selection)
                editor.point(caret, caret)
            elif not editor.press(_KEYS.get(key, key)):
                self._edit_as_plain_text(key)

    def _edit_as_plain_text(self, key):
        buffer = self._buffer
        start, stop = buffer.start, buffer.stop
        if key == "Backspace" and not buffer.has_selection:
            start -= 1
        if key == "Del" and not buffer.has_selection:
            stop += 1
        text = {"Return": "\n", "Backspace": "", "Del": ""}.get(key, key)
        caret = start + utf16_length(text)
        assert self._desk.editor.type(buffer.transcript, start, stop, text, (caret, caret))
