"""This plays a lecturer who corrects talks, courses and classroom to the references, in the window.

First they answer every stop of the usual review, which they widen to an error's whole span. Then
they mend what is left, where a click or a drag to the place counts as one key. Keys for marks and
for right words are counted apart. With --unranked, the review stops at every doubtful gap and at
the least sure 5% of the words, and asks about no terms.
"""

import os
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication
from rapidfuzz.distance import Levenshtein
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

from audio.recognisers.hotwords import spelling_key
from benchmarks import dev
from benchmarks.processes import fresh_environment
from core.asr.decoding.alignment import find_edits
from core.punctuation.sentence_ends import punctuate
from core.review import places
from core.review.doubts import THOROUGHNESS, WORDS, Thoroughness
from core.review.listening_plan import plan_playback, playback_seconds
from core.training.examples import Example
from core.training.word_errors import normalise_text
from core.transcript.document import to_document
from core.transcript.model import Tuning
from gui.editor.page import EditorPage
from gui.window import MainWindow

GRAMMAR = ENGLISH_STOP_WORDS - {"no", "not", "never"}
KEYS = {
    "\r": Qt.Key.Key_Return,
    "\t": Qt.Key.Key_Tab,
    "\b": Qt.Key.Key_Backspace,
    "\x1b": Qt.Key.Key_Escape,
    "↓": Qt.Key.Key_Down,
}


class Lecturer:
    """A lecturer corrects the open talk to its reference by keys, and counts them."""

    def __init__(self, editor: EditorPage, reference: str, counts: Counter[str]) -> None:
        self._editor = editor.model
        self._text = editor.text
        self._counts = counts
        self._wanted = [word.strip('.,?!;:"“”') for word in reference.split() if spelling_key(word)]

    def differences(self) -> list[tuple[range, str]]:
        """Return the runs of wrong words, with their right text. Another spacing is no error."""
        keys = [spelling_key(word.text) for word in self._text.transcript.words]
        found = []
        for span, reference_span in find_edits(keys, list(map(spelling_key, self._wanted))):
            right = " ".join(self._wanted[reference_span.start : reference_span.stop])
            if "".join(keys[span.start : span.stop]) != spelling_key(right):
                found.append((span, right))
        return found

    def wrong_content_words(self) -> int:
        """Count the reference's content words that are missed, after Whisper's normaliser."""
        written = normalise_text(" ".join(word.text for word in self._text.transcript.words))
        wanted = normalise_text(" ".join(self._wanted))
        steps = Levenshtein.editops(wanted, written)
        return sum(step.tag != "insert" and wanted[step.src_pos] not in GRAMMAR for step in steps)

    def _differs_beyond_notation(self, wrong: range, right: str) -> bool:
        """Tell whether an error is still one after Whisper's normaliser: "ten" for "10" is not."""
        words = self._text.transcript.words[wrong.start : wrong.stop]
        written = normalise_text(" ".join(word.text for word in words))
        return "".join(written) != "".join(normalise_text(right))

    def _type(self, text: str, purpose: str) -> None:
        self._counts[purpose] += len(text)
        for character in text:
            event = QKeyEvent(
                QKeyEvent.Type.KeyPress,
                KEYS.get(character, 0),
                Qt.KeyboardModifier.NoModifier,
                character,
            )
            QApplication.sendEvent(self._text, event)

    def review(self) -> None:
        review = self._editor.review
        self._type("\t", "other keys")
        while place := review.place:
            span = place.words(self._text.map)
            errors = [
                (wrong, right)
                for wrong, right in self.differences()
                if place.kind == WORDS and wrong.start < span.stop and span.start < wrong.stop
            ]
            beyond_notation = sum(self._differs_beyond_notation(*error) for error in errors)
            self._counts.update(stops=1, errors=len(errors), beyond_notation=beyond_notation)
            if errors:
                self._correct(span, errors)
            self._type("\r", "keys" if errors else "other keys")
        self._type("\x1b", "other keys")

    def _correct(self, span: range, errors: list[tuple[range, str]]) -> None:
        review = self._editor.review
        words = self._text.transcript.words
        start = min(errors[0][0].start, span.start)
        stop = max(errors[-1][0].stop, span.stop)
        for forward in [False] * (span.start - start) + [True] * (stop - span.stop):
            review.widen(forward)
            self._counts["keys"] += 1
        if review.place.words(self._text.map) != range(start, stop):
            return  # it runs over a paragraph's end
        texts = [word.text for word in words[start:stop]]
        for wrong, right in reversed(errors):
            texts[wrong.start - start : wrong.stop - start] = right.split()
            self._counts.update(corrections=1, characters=len(right))
        offers = list(map(spelling_key, review.place.offers))
        right = " ".join(texts)
        if spelling_key(right) in offers:
            self._counts["offered"] += 1
            self._type("↓" * offers.index(spelling_key(right)), "keys")
        elif len(errors) == 1 and errors[0][0] != range(start, stop):
            self._mend(*errors[0], 2)  # a double click ends the review, and Tab takes it up again
        else:
            self._type(right or "\b", "keys")

    def _mend(self, span: range, right: str, keys_to_get_there: int) -> None:
        text_map = self._text.map
        count = len(self._text.transcript.words)
        self._counts["keys"] += keys_to_get_there
        if span:
            self._editor.buffer.select_words(span)
            deletion = "\b\b" if span.start else "\b"  # the words, and the space before them
            self._type(right or deletion, "keys")
        elif span.start < count:
            self._editor.buffer.select(text_map.extent_of(span.start).start)
            self._type(f"{right} ", "keys")
        else:
            self._editor.buffer.select(text_map.extent_of(count - 1).letters_end)
            self._type(f" {right}", "keys")

    def mend_the_rest(self) -> None:
        for span, right in reversed(self.differences()):
            self._counts.update(corrections=1, characters=len(right))
            self._mend(span, right, 1)


def correct_talks(window: MainWindow, talks: list[Example], home: str) -> Counter[str]:
    """Open and correct each talk, and return the counts of all."""
    counts = Counter()
    for talk in talks:
        punctuated = punctuate(replace(talk.words, tuning=Tuning(), recording=None))
        path = Path(home, f"{talk.name}.pausemark")
        path.write_bytes(to_document(punctuated))
        window.opener.open([path])
        while not window.editor:
            QApplication.processEvents()
        lecturer = Lecturer(window.editor, talk.reference.read_text("utf-8"), counts)
        counts.update(
            listening=playback_seconds(plan_playback(punctuated.words)), length=punctuated.duration
        )
        wrong = lecturer.wrong_content_words()
        lecturer.review()
        counts.update(wrong=wrong, mended=wrong - lecturer.wrong_content_words())
        lecturer.mend_the_rest()
        window.session.talks.remove(window.talk)
    return counts


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--unranked", action="store_true")
    options = parser.parse_args()
    if options.unranked:
        THOROUGHNESS["usual"] = Thoroughness("", 0.03, 0.05, 0.85)
        places.find_uncertain_terms = lambda _: []
    sets = {name: dev.load(options.data, name) for name in ("talks", "courses", "classroom")}
    dev.print_head(
        [
            "Set",
            "Stops",
            "Errors a stop",
            "Without those of notation",
            "Wrong content words",
            "Mended",
            "Keys a character",
            "With the other keys",
            "Listening through, %",
        ]
    )
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(fresh_environment(home))
        app = QApplication([])
        window = MainWindow()
        window.show()
        for name, talks in sets.items():
            counts = correct_talks(window, talks, home)
            keys = (
                f"{(counts['keys'] + more) / counts['characters']:.2f}"
                for more in (0, counts["other keys"])
            )
            errors = counts["errors"] / counts["stops"]
            listening = 100 * counts["listening"] / counts["length"]
            dev.print_row(
                name,
                counts["stops"],
                f"{errors:.2f}",
                f"{counts['beyond_notation'] / counts['stops']:.2f}",
                counts["wrong"],
                counts["mended"],
                *keys,
                listening,
            )
        window.shut_down()
        app.quit()


if __name__ == "__main__":
    main()
