"""Keys for the headless editor, which does for it what the window's text view would."""

from core.session.editor.keys import Key
from core.session.editor.page_map import units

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
    def _page(self):
        return self._desk.editor.page

    @property
    def shown(self):
        return self._page.text

    @property
    def selected(self):
        return self._page.text_between(self._page.start, self._page.stop)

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
                caret = self._page.stop + (not self._page.has_selection)
                editor.point(caret, caret)
            elif not editor.press(_KEYS.get(key, key)):
                self._edit_as_plain_text(key)

    def _edit_as_plain_text(self, key):
        page = self._page
        start, stop = page.start, page.stop
        if key == "Backspace" and not page.has_selection:
            start -= 1
        if key == "Del" and not page.has_selection:
            stop += 1
        text = {"Return": "\n", "Backspace": "", "Del": ""}.get(key, key)
        caret = start + units(text)
        assert self._desk.editor.type(page.transcript, start, stop, text, (caret, caret))
