"""Turning keystrokes into edits of the transcript, grouped into undo steps."""

import operator
import time
from dataclasses import dataclass, replace
from itertools import count

from core.session.editor.text_buffer import Selection, TextBuffer
from core.session.editor.text_map import character_count, utf16_length
from core.session.events import Event
from core.session.loop import Loop, Timer
from core.session.talk import Talk
from core.transcript.changes import count_common_ends
from core.transcript.editing.passage import lay_out_passage
from core.transcript.editing.rewriting import rewrite
from core.transcript.model import Transcript

_BURST_PAUSE_S = 2.0  # a longer pause begins a new step of the history
_CORRECTION_DELAY_S = 2.5  # after so long a pause, what was typed counts as a correction
_burst_numbers = count()


@dataclass
class _TypingRun:
    """Consecutive keystrokes at one spot of the text.

    Each is worked out from the words as they were before the first. A word that is typed over and
    comes back the same therefore keeps its times and its confidence.
    """

    original: Transcript
    span: range  # the words of the paragraphs that the run touches, in `original`
    position: int  # where those paragraphs start in the text
    # Their text is now these three parts in a row.
    text_before: str
    typed: str
    text_after: str
    result: Transcript | None = None  # the talk's transcript after the latest keystroke

    def is_continued_by(self, start: int, stop: int) -> bool:
        """Return whether replacing this range goes on from the last key, in the same paragraphs."""
        typed_end = self.position + utf16_length(self.text_before) + utf16_length(self.typed)
        last_position = typed_end + utf16_length(self.text_after)
        if self.span.stop < len(self.original.words):
            last_position -= 1  # deleting the line end would join the next paragraph
        return self.position <= start <= typed_end <= stop <= last_position

    def replace(self, start: int, stop: int, text: str) -> None:
        """Put a text in place of a range of positions."""
        whole = self.text_before + self.typed + self.text_after
        cut_start = character_count(whole, start - self.position)
        cut_stop = character_count(whole, stop - self.position)
        typed_start = min(len(self.text_before), cut_start)
        typed_stop = max(len(self.text_before) + len(self.typed), cut_stop)
        self.text_before = whole[:typed_start]
        self.typed = whole[typed_start:cut_start] + text + whole[cut_stop:typed_stop]
        self.text_after = whole[typed_stop:]

    def edited_transcript(self) -> Transcript:
        typed_range = range(len(self.text_before), len(self.text_before) + len(self.typed))
        text = self.text_before + self.typed + self.text_after
        edited = rewrite(self.original, self.span, text, typed_range)
        added_words = len(edited.words) - len(self.original.words)
        new_span = range(self.span.start, self.span.stop + added_words)
        return _with_typed_disfluencies_kept(edited, new_span, typed_range)


def _with_typed_disfluencies_kept(transcript: Transcript, span: range, typed: range) -> Transcript:
    """Unmark the fillers and stutters that were typed over, even with the same letters.

    `typed` counts characters from the start of the span's text.
    """
    marked = [index for index in span if transcript.words[index].disfluency]
    if not marked:
        return transcript
    starts = lay_out_passage(transcript, span).starts
    retyped = [index for index in marked if starts[index - span.start] in typed]
    if not retyped:
        return transcript
    words = list(transcript.words)
    for index in retyped:
        words[index] = words[index]._replace(disfluency="")
    return replace(transcript, words=tuple(words))


def _changed_words(original: Transcript, result: Transcript, span: range) -> tuple[str, str]:
    """Return the words that differ within a span of the original: as they were, and as they are."""
    new_stop = span.stop + len(result.words) - len(original.words)
    old = [word.form or word.text for word in original.words[span.start : span.stop]]
    new = [word.form or word.text for word in result.words[span.start : new_stop]]
    same_at_start, same_at_end = count_common_ends(old, new, operator.ne)
    return (
        " ".join(old[same_at_start : len(old) - same_at_end]),
        " ".join(new[same_at_start : len(new) - same_at_end]),
    )


class Typist:
    """Applies what is typed to the talk, and reports a correction once the typing has stopped."""

    def __init__(self, talk: Talk, buffer: TextBuffer, loop: Loop) -> None:
        self._talk = talk
        self._buffer = buffer
        self.typed = Event[()]()
        self.corrected = Event[str, str]()  # the words that stood there, and those that now do
        # Set only while a keystroke is being applied: the selection that it leaves.
        self.pending_selection: Selection | None = None
        self._run: _TypingRun | None = None
        self._last_key_time = 0.0
        self._correction_timer = Timer(loop, _CORRECTION_DELAY_S, self._report_correction)
        # Edits with the same gesture are undone together.
        self._burst_gesture = ""
        self._review_gesture: str | None = None

    def use_gesture(self, gesture: str | None) -> None:
        """Make all typing one undo step, as a place of the review needs; None ends that.

        Meanwhile no corrections are reported, since the review reports its own.
        """
        self.leave()
        self._review_gesture = gesture

    def leave(self) -> None:
        """End the run of keystrokes, and report the correction that it made."""
        if self._correction_timer.is_active:
            self._report_correction()
        self._run = None

    def discard_run(self) -> None:
        """End the run of keystrokes, and report nothing."""
        self._correction_timer.stop()
        self._run = None

    def type(self, start: int, stop: int, text: str, selection: Selection) -> None:
        """Put a text in place of a range of positions, and leave this selection."""
        now = time.monotonic()
        run = self._run
        if not (run and run.result is self._talk.transcript and run.is_continued_by(start, stop)):
            run = None
        if run is None or now - self._last_key_time > _BURST_PAUSE_S:
            self._burst_gesture = f"typing {next(_burst_numbers)}"
        self._last_key_time = now
        if run is None:
            self.leave()
            run = self._new_run(start, stop)
            self._run = run
        run.replace(start, stop, text)
        edited = run.edited_transcript()
        gesture = self._review_gesture or self._burst_gesture
        self.pending_selection = selection
        try:
            self._talk.edit(self._buffer.transcript, edited, gesture)
        finally:
            self.pending_selection = None
        run.result = self._talk.transcript
        if (self._buffer.anchor, self._buffer.caret) != selection:  # no word changed
            self._buffer.select(*selection, reveal=False)
        if not self._review_gesture:
            self._correction_timer.start()
        self.typed.emit()

    def _new_run(self, start: int, stop: int) -> _TypingRun:
        text_map = self._buffer.map
        paragraphs = range(text_map.paragraph_at(start), text_map.paragraph_at(stop) + 1)
        text = text_map.text(paragraphs)
        position = text_map.positions[paragraphs.start]
        offset = character_count(text, start - position)
        return _TypingRun(
            original=text_map.transcript,
            span=range(
                text_map.paragraph_first_words[paragraphs.start],
                text_map.paragraph_first_words[paragraphs.stop],
            ),
            position=position,
            text_before=text[:offset],
            typed="",
            text_after=text[offset:],
        )

    def _report_correction(self) -> None:
        self._correction_timer.stop()
        run = self._run
        if run and run.result:
            self.corrected.emit(*_changed_words(run.original, run.result, run.span))
