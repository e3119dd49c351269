"""Plays a lecturer who corrects the words of dev/talks to the references, in the real window.

First they answer every place of the review. Then they mend what is left, where a click or a drag
to the place counts as one key. Keys for marks and for right words are counted apart.
"""

import os
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from rapidfuzz.distance import Levenshtein

from audio.terms import squashed
from benchmarks import dev
from benchmarks.processes import fresh_environment
from core.doubts import WORDS
from core.formats.document import to_document
from core.punctuation import punctuate
from core.transcript import Tuning
from gui.editor.page import EditorPage
from gui.window import MainWindow


class Lecturer:
    def __init__(self, editor: EditorPage, reference: str, counts: Counter[str]) -> None:
        self._editor, self._text, self._counts = editor, editor.text, counts
        self._wanted = [word.strip('.,?!;:"“”') for word in reference.split() if squashed(word)]

    def differences(self) -> list[tuple[range, str]]:
        """Runs of wrong words, with their right text. Another spacing is no error."""
        own = [squashed(word.text) for word in self._text.transcript.words]
        found, a, b = [], 0, 0
        for match in Levenshtein.opcodes(own, [*map(squashed, self._wanted)]).as_matching_blocks():
            right = " ".join(self._wanted[b : match.b])
            if "".join(own[a : match.a]) != squashed(right):
                found.append((range(a, match.a), right))
            a, b = match.a + match.size, match.b + match.size
        return found

    def _type(self, text: str, purpose: str) -> None:
        self._counts[purpose] += len(text)
        for character in text:
            key = {"\r": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab, "\b": Qt.Key.Key_Backspace}
            event = QKeyEvent(
                QKeyEvent.Type.KeyPress,
                key.get(character, 0),
                Qt.KeyboardModifier.NoModifier,
                character,
            )
            QApplication.sendEvent(self._text, event)

    def review(self) -> None:
        review = self._editor.review
        self._type("\t", "other keys")
        while place := review.place:
            right = dict(self.differences()).get(range(place.start, place.stop))
            if place.kind != WORDS or right is None:
                self._type("\r", "other keys")
                continue
            self._counts.update(corrections=1, characters=len(right))
            offers = [
                a.key for a in review.chooser.answers[1:] if squashed(a.title) == squashed(right)
            ]
            if offers:
                self._counts["offered"] += 1
                self._type(offers[0], "keys")
            elif right[:1].isdigit():  # it would choose an answer
                self._counts["keys"] += 1
                QTest.keyClick(self._text, Qt.Key.Key_Escape)
                self._type(f"{right}\t", "keys")
            else:
                self._type(f"{right}\r" if right else "\b", "keys")

    def mend_the_rest(self) -> None:
        for span, right in reversed(self.differences()):
            page, count = self._text.map, len(self._text.transcript.words)
            self._counts.update(corrections=1, characters=len(right), keys=1)
            if span:
                self._text.select_words(span)
                self._type(right or "\b\b"[: 1 + bool(span.start)], "keys")
            elif span.start < count:
                self._text.select(page.place(span.start).start)
                self._type(f"{right} ", "keys")
            else:
                self._text.select(page.place(count - 1).letters_end)
                self._type(f" {right}", "keys")


def main() -> None:
    talks, counts = dev.load(dev.arguments(__doc__).parse_args().data, "talks"), Counter()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(fresh_environment(home))
        app, window = QApplication([]), MainWindow()
        window.show()
        for talk in talks:
            voted = punctuate(replace(talk.words, tuning=Tuning(), recording=None))
            (path := Path(home, f"{talk.name}.pausemark")).write_bytes(to_document(voted))
            window.opener.open([path])
            while not window.editor.isVisible():
                QTest.qWait(10)
            lecturer = Lecturer(window.editor, talk.reference.read_text("utf-8"), counts)
            lecturer.review()
            lecturer.mend_the_rest()
            counts["left wrong"] += len(lecturer.differences())
            window.queue.remove(window.talk)
        window.shut_down()
        app.quit()
    names = ["corrections", "offered", "characters", "keys", "other keys", "left wrong"]
    dev.print_head([*map(str.capitalize, names), "Keys a character", "With the other keys"])
    ratios = (counts["keys"] + more for more in (0, counts["other keys"]))
    dev.print_row(
        *(counts[name] for name in names), *(f"{r / counts['characters']:.2f}" for r in ratios)
    )


if __name__ == "__main__":
    main()
