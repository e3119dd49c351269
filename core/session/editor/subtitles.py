"""The subtitles as they will be exported, and the user's commands on the chosen one."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count, takewhile

from core.base.errors import explain_error
from core.redaction.cues import with_own_words
from core.redaction.short_cues import shorten_cue, without_lapsed_short_cues
from core.session.editor.live_cues import LiveCues
from core.session.events import Event, Subscriptions
from core.session.loop import Loop
from core.session.playback import Playback
from core.session.talk import Talk
from core.settings.store import get_settings
from core.subtitles import edits
from core.subtitles.retiming import retime_transcript
from core.subtitles.rules import Cue, find_faults
from core.transcript.disfluencies.detection import is_disfluent
from core.transcript.model import Transcript
from core.transcript.prose import text_of
from models.text import join_words

NO_CUE = -1
_drag_numbers = count()
_HAS_REMOVED_WORD = "The subtitle was not shortened: that text has a word that is cut or muted"


@dataclass
class CueDraft:
    """A cue's text while the user retypes it. The talk changes only when it is committed."""

    transcript: Transcript  # the version that `cue` belongs to
    cue: Cue
    text: str
    caret: int  # in characters of `text`
    is_shortening: bool = False  # the text is for the subtitle alone, and the words stay


def with_line_break_at(text: str, caret: int, max_lines: int) -> tuple[str, int]:
    """Return a cue's text with a line break at the caret, and the caret after that break.

    With no line to spare, the nearest break moves to the caret.
    """
    before = text[:caret]
    after = text[caret:]
    if text.count("\n") + 1 >= max_lines:
        if "\n" in before:
            before = " ".join(before.rsplit("\n", 1))
        else:
            after = after.replace("\n", " ", 1)
    before = before.rstrip(" ") + "\n"
    return before + after.lstrip(" "), len(before)


def _split_in_two(transcript: Transcript, cue: Cue) -> Transcript:
    """Split a cue at its line break or, if it has one line, in the middle."""
    text = edits.editable_lines(transcript, cue)
    if cue.is_shortened:
        text = text_of(transcript, cue.words)
    first_part = text.partition("\n")[0] if "\n" in text else text[: len(text) // 2]
    return edits.split_cue(
        transcript, cue.words, edits.find_word_at_caret(transcript, cue.words, first_part)
    )


def _with_line_break_moved(text: str, words: int) -> str:
    """Return a text whose first line break is later by so many words, or gone at the end."""
    first_line, _, rest = text.partition("\n")
    second_line, _, later_lines = rest.partition("\n")
    texts = f"{first_line} {second_line}".split()
    edge = max(len(first_line.split()) + words, 1)
    return "\n".join([join_words(texts[:edge]), join_words(texts[edge:]), later_lines])


def _disfluencies_opening_second_line(transcript: Transcript, cue: Cue) -> int:
    """Count the fillers and stutters that a line break must pass before it is seen to move."""
    first_line = edits.editable_lines(transcript, cue).partition("\n")[0]
    second_line = range(edits.find_word_at_caret(transcript, cue.words, first_line), cue.words.stop)
    return len(list(takewhile(partial(is_disfluent, transcript.words), second_line)))


class SubtitleEditor:
    """Holds the cues, which of them is chosen, and the draft of the one that is being retyped.

    Cues have no identity, since every edit makes them anew. So the choice is kept as a word, and
    after each change the cue that holds that word is chosen.
    """

    def __init__(
        self, talk: Talk, loop: Loop, playback: Playback, subscriptions: Subscriptions
    ) -> None:
        self._talk = talk
        self._playback = playback
        self.changed = Event[()]()  # the cues, or whether they are shown
        self.choice_changed = Event[()]()
        self.draft_changed = Event[()]()  # one was begun or ended
        self.cues = LiveCues(loop, get_settings().cues, get_settings().verbatim)
        self.is_shown = False
        self.chosen_number = NO_CUE
        self.faulty_numbers: list[int] = []  # of the cues that break a rule
        self.draft: CueDraft | None = None
        self._chosen_word = 0
        self._drag_number = next(_drag_numbers)
        self.cues.follow(talk.transcript)
        self.cues.changed.connect(self._refresh)
        self.cues.failed.connect(lambda error: talk.problem.emit(explain_error(error)))
        subscriptions.add(playback.moved, self._follow_playhead)
        self._stop_observing_settings = get_settings().observe(
            self._follow_settings, "cues", "verbatim"
        )

    def close(self) -> None:
        self._stop_observing_settings()
        self.cues.close()

    def _follow_settings(self) -> None:
        settings = get_settings()
        self.cues.set_options(settings.cues, settings.verbatim)

    @property
    def chosen(self) -> Cue | None:
        """The chosen cue, as it is edited. There is none while the cues lag behind the talk."""
        if self.cues.is_current and 0 <= self.chosen_number < len(self.cues.all):
            return with_own_words(self.cues.transcript, self.cues.all[self.chosen_number])
        return None

    # Choosing a cue

    def show(self, word: int) -> None:
        """Begin to show the cues, and choose the one that holds the word with this index."""
        self._chosen_word = word
        self.is_shown = True
        self.cues.set_viewed(self, True)
        self._refresh()

    def hide(self) -> None:
        self.is_shown = False
        self.cues.set_viewed(self, False)
        self.changed.emit()

    def choose(self, number: int) -> None:
        """Choose a cue for the user, and put the playhead at its start."""
        if number != self.chosen_number and 0 <= number < len(self.cues.all):
            self._set_choice(number)
            self._playback.seek(self.cues.all[number].start_ms / 1000)

    def choose_word(self, index: int) -> None:
        """Choose the cue that holds a word, and leave the playhead where it is."""
        self._chosen_word = index
        self._refresh()

    def choose_next_faulty(self) -> None:
        """Choose the next cue that breaks a rule. After the last comes the first."""
        self.commit()
        if faulty := self.faulty_numbers:
            self.choose(faulty[bisect_right(faulty, self.chosen_number) % len(faulty)])

    def _set_choice(self, number: int) -> None:
        self.chosen_number = number
        self._chosen_word = self.cues.all[number].words.start
        self.choice_changed.emit()

    def _refresh(self) -> None:
        if not self.is_shown:
            return
        cues = self.cues
        self.faulty_numbers = [
            number for number, cue in enumerate(cues.all) if find_faults(cue, cues.rules)
        ]
        self.chosen_number = NO_CUE
        if cues.all:
            self.chosen_number = cues.number_of_word(self._chosen_word)
            self._chosen_word = cues.all[self.chosen_number].words.start
        self.changed.emit()

    def _follow_playhead(self, seconds: float) -> None:
        """Follow only while it plays: a playhead placed by hand is for setting a cue's time."""
        if self.is_shown and self._playback.is_playing and not self.draft:
            number = self.cues.number_at(seconds)
            if number not in (NO_CUE, self.chosen_number):
                self._set_choice(number)

    # Retyping a cue

    def begin_draft(self) -> None:
        """Open the chosen cue for typing. Words that are being transcribed spare it meanwhile."""
        cue = self.chosen
        if cue and not self.draft:
            self._open_draft(cue, is_shortening=cue.is_shortened)

    def begin_shortening(self) -> None:
        """Open the chosen cue for typing a shorter text, which leaves the transcript as it is.

        What has been typed into an open draft becomes that text.
        """
        if self.draft:
            self.draft.is_shortening = True
            self.draft_changed.emit()
        elif self.chosen:
            self._open_draft(self.cues.all[self.chosen_number], is_shortening=True)

    def _open_draft(self, cue: Cue, is_shortening: bool) -> None:
        text = edits.editable_lines(self.cues.transcript, cue)
        self.draft = CueDraft(self.cues.transcript, cue, text, len(text), is_shortening)
        self._talk.hold(cue.words)
        self.draft_changed.emit()

    def update_draft(self, text: str, caret: int) -> None:
        """Note what the draft now reads, and where its caret is."""
        if self.draft:
            self.draft.text = text
            self.draft.caret = caret

    def commit(self) -> None:
        """Apply the draft to the talk, if there is one."""
        if draft := self._end_draft():
            self._apply_draft(draft, splits=False)

    def discard_draft(self) -> None:
        self._end_draft()

    def _end_draft(self) -> CueDraft | None:
        draft = self.draft
        if draft:
            self.draft = None
            self.draft_changed.emit()
            self._talk.hold(())
        return draft

    def _apply_draft(self, draft: CueDraft, splits: bool) -> None:
        transcript = self._talk.transcript
        cue = draft.cue
        if transcript is not draft.transcript:  # words arrived meanwhile
            cue = edits.find_cue_again(draft.transcript, cue, transcript)
        if not cue.words:
            return
        if draft.is_shortening:
            self._shorten(cue, draft.text)
            return
        edited, span = edits.retype_cue(transcript, cue, draft.text)
        if splits:
            word_at_caret = edits.find_word_at_caret(edited, span, draft.text[: draft.caret])
            edited = edits.split_cue(edited, span, word_at_caret)
        self._talk.edit(transcript, edited)

    def _shorten(self, cue: Cue, text: str) -> None:
        transcript = self._talk.transcript
        if text == edits.editable_lines(transcript, cue):
            return
        edited = shorten_cue(transcript, cue.words, text)
        first = cue.words.start
        holding = without_lapsed_short_cues(edited)
        if holding.words[first].short_cue == edited.words[first].short_cue:
            self._talk.edit(transcript, edited)
        else:
            self._talk.problem.emit(_HAS_REMOVED_WORD)

    # Commands

    def split(self) -> None:
        """Split the draft at its caret, or else the chosen cue at its line break or middle.

        The halves of a shortened cue have all of their words again.
        """
        if self.draft and self.draft.is_shortening:
            self.commit()
        if draft := self._end_draft():
            self._apply_draft(draft, splits=True)
        else:
            self._edit_chosen(_split_in_two)

    def merge_with_next(self) -> None:
        def merge(transcript: Transcript, cue: Cue) -> Transcript:
            next_number = min(self.chosen_number + 1, len(self.cues.all) - 1)
            return edits.merge_cues(transcript, cue, self.cues.all[next_number])

        self._edit_chosen(merge)

    def move_line_break(self, words: int) -> None:
        """Move the chosen cue's line break later by some words or, if negative, earlier."""

        def move(transcript: Transcript, cue: Cue) -> Transcript:
            if cue.is_shortened:
                text = _with_line_break_moved(edits.editable_lines(transcript, cue), words)
                return shorten_cue(transcript, cue.words, text)
            hidden_count = 0
            if words > 0 and not self.cues.verbatim:
                hidden_count = _disfluencies_opening_second_line(transcript, cue)
            return edits.move_line_break(transcript, cue, words + hidden_count)

        self._edit_chosen(move)

    def move_edge_to_playhead(self, is_start: bool) -> None:
        """Let the chosen cue start, or end, where the playhead is."""
        playhead_ms = round(1000 * self._playback.position)

        def move(transcript: Transcript, _cue: Cue) -> Transcript:
            number = self.chosen_number
            return edits.set_cue_time(transcript, self.cues.all, number, is_start, playhead_ms)

        self._edit_chosen(move)

    def make_automatic(self, every_cue: bool = False) -> None:
        """Forget the breaks, times and text that the user set for the chosen cue, or for all."""

        def release(transcript: Transcript, _cue: Cue) -> Transcript:
            numbers = range(self.chosen_number, self.chosen_number + 1)
            if every_cue:
                numbers = range(len(self.cues.all))
            return edits.unpin_cues(transcript, self.cues.all, numbers)

        self._edit_chosen(release)

    def _edit_chosen(self, edit: Callable[[Transcript, Cue], Transcript]) -> None:
        self.commit()
        if cue := self.chosen:
            self._set_choice(self.chosen_number)  # so that the view scrolls to it
            self._talk.edit(self.cues.transcript, edit(self.cues.transcript, cue))

    def drag_edge(self, number: int, is_start: bool, milliseconds: int) -> None:
        """Move a cue's start or end. All moves until `drop_edge` are one undo step."""
        self.commit()
        cues = self.cues
        if cues.is_current and number < len(cues.all):
            self._chosen_word = cues.all[number].words.start
            edited = edits.set_cue_time(cues.transcript, cues.all, number, is_start, milliseconds)
            self._talk.edit(cues.transcript, edited, f"drag {self._drag_number}")

    def drop_edge(self) -> None:
        self._drag_number = next(_drag_numbers)

    def retime(self, shift_s: float, stretch: float) -> None:
        """Shift and stretch all times. A shift of 0 and a stretch of 1 are the original times."""
        self.commit()
        transcript = self._talk.transcript
        self._talk.edit(transcript, retime_transcript(transcript, shift_s, stretch))
