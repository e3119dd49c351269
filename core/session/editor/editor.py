"""The editing of one talk. An editor is made when the talk is shown, and closed when another is."""

import logging
import operator
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from core.base.errors import InputError
from core.punctuation.learnt_bias import remember_decisions
from core.redaction.edit_list import words_of
from core.redaction.time_map import MediaEdits
from core.review.doubts import WORDS, ReviewItem, n_best_span_at
from core.review.places import list_alternatives
from core.session.course_edits import CourseEdits
from core.session.editor import answers
from core.session.editor.bookmarks import Bookmarks
from core.session.editor.cutting import Cutting
from core.session.editor.disfluencies import Disfluencies, uncut_disfluencies_in
from core.session.editor.doubts import OpenDoubts
from core.session.editor.keys import Key, KeyPress, changes_text, is_space
from core.session.editor.listen_through import ListenThrough
from core.session.editor.listening import Listening
from core.session.editor.moved_ends import MovedEnds
from core.session.editor.mute_offers import MuteOffers
from core.session.editor.outline import Outline
from core.session.editor.place import gap_after
from core.session.editor.prompts import LISTENING_THROUGH, ReviewPrompt
from core.session.editor.review import Review
from core.session.editor.subtitles import SubtitleEditor
from core.session.editor.term_offers import TermOffers
from core.session.editor.text_buffer import Selection, TextBuffer
from core.session.editor.text_map import utf16_length
from core.session.editor.typist import Typist
from core.session.events import Event, Subscriptions
from core.session.keeping_redactions import describe_lost_redactions
from core.session.loop import Loop
from core.session.playback import Playback, PlaybackSource, source_of
from core.session.redaction_list import RedactionRow
from core.session.talk import STALE_EDIT_MESSAGE, Talk
from core.session.talk.checking import Viewpoint
from core.settings.store import get_settings, remember
from core.transcript.changes import count_common_ends
from core.transcript.editing.unspaced import find_whole_word
from core.transcript.model import CUT, Transcript, Tuning

logger = logging.getLogger(__name__)


class Editor:
    """Joins the parts of the editing, and takes the commands that concern several of them.

    The talk owns the transcript. A part changes it through `Talk.edit`; the editor then learns of
    the change, whoever made it, and brings the text and every part up to date.
    """

    def __init__(
        self, talk: Talk, loop: Loop, playback: Playback, course_edits: CourseEdits
    ) -> None:
        self.talk = talk
        self.playback = playback
        self.changed = Event[bool]()  # the talk did; with whether it was by typing
        self.view_changed = Event[()]()  # the text or the subtitles were asked for
        self.committing = Event[()]()  # a view must now hand over any typing that it still holds
        self._subscriptions = Subscriptions()
        self._has_moved_caret = False  # the user has, since playback began
        self._is_closed = False

        self.buffer = TextBuffer(talk.transcript)
        self.doubts = OpenDoubts(talk, self.buffer)
        self.typist = Typist(talk, self.buffer, loop)
        self.review = Review(talk, self.buffer, self.typist, self.doubts)
        self.listening = Listening(self.buffer, playback, loop, self._subscriptions)
        self.listen_through = ListenThrough(talk, self.buffer, playback, self._subscriptions)
        self.subtitles = SubtitleEditor(talk, loop, playback, self._subscriptions)
        self.term_offers = TermOffers(talk, course_edits, playback)
        self.cutting = Cutting(talk, self.buffer, playback)
        self.mute_offers = MuteOffers(talk, loop)
        self.disfluencies = Disfluencies(talk, loop, self.cutting)
        self.outline = Outline(talk, loop)
        self.moved_ends = MovedEnds()
        self.top_word = talk.viewpoint.top_word  # a view tells it when the editor commits
        if 0 < talk.viewpoint.caret < len(talk.transcript.words):
            self.buffer.put_caret_before(talk.viewpoint.caret)
        self._connect_parts()
        self._update_playback()
        if talk.viewpoint.playhead and playback.source.path:
            playback.seek(talk.viewpoint.playhead)
        if talk.viewpoint.shows_subtitles:
            self.show_subtitles(True)

    def _connect_parts(self) -> None:
        self._subscriptions.add(self.talk.changed, self._follow_talk)
        self._subscriptions.add(self.talk.progressed, self._update_playback)
        self.buffer.selection_changed.connect(self._follow_selection)
        self.typist.typed.connect(self.listening.pause_for_typing)
        self.typist.corrected.connect(self.term_offers.add)
        self.term_offers.places_added.connect(self._review_words)
        self.cutting.muted.connect(self.mute_offers.add)
        self.review.corrected.connect(self.term_offers.add)
        self.review.place_opened.connect(self._play_opened_place)
        self.review.ended.connect(self.listening.stop_excerpt)
        self.review.changed.connect(self._hold_words_in_use)
        self.review.play_wanted.connect(self._play_or_pause_place)
        self.review.interruption_ended.connect(self.listen_through.resume_from)
        self.listen_through.changed.connect(self._forget_caret_if_playing)

    @property
    def prompt(self) -> ReviewPrompt | None:
        """What the bar under the text says, if it is shown."""
        return LISTENING_THROUGH if self.listen_through.is_on else self.review.prompt

    @property
    def shows_subtitles(self) -> bool:
        """Whether the subtitles are shown in place of the text."""
        return self.subtitles.is_shown

    @property
    def _viewpoint(self) -> Viewpoint:
        cue = self.subtitles.chosen if self.shows_subtitles else None
        return Viewpoint(
            caret=cue.words.start if cue else self.buffer.caret_word,
            top_word=self.top_word,
            playhead=self.playback.position,
            shows_subtitles=self.shows_subtitles,
        )

    # Following the talk

    def _follow_talk(self) -> None:
        """Bring every part up to date. What is slow is left out while the user types."""
        typed_selection = self.typist.pending_selection
        is_typed = typed_selection is not None
        if self.talk.transcript is not self.buffer.transcript:
            self.moved_ends.follow(self.buffer.transcript, self.talk.history)
            self._load_transcript(typed_selection)
        if not is_typed:
            self._update_playback()
            self.term_offers.refresh()
            self.mute_offers.refresh()
            self.outline.refresh()
            self.disfluencies.refresh()
        self.subtitles.cues.follow(self.buffer.transcript, is_typed)
        self.changed.emit(is_typed)

    def _load_transcript(self, typed_selection: Selection | None) -> None:
        """Put the talk's transcript in the text. Unless it was typed, the selection follows it."""
        if typed_selection:
            change = self.buffer.load(self.talk.transcript)
            selection = typed_selection
        else:
            bookmarks = Bookmarks(self.buffer.map)
            moved_selection = self.buffer.bookmark_selection(bookmarks)
            moved_place = self.review.bookmark_places(bookmarks)
            change = self.buffer.load(self.talk.transcript)
            selection = moved_place() or moved_selection()
        self.listening.spoken = None
        self.buffer.text_changed.emit(change)
        self.buffer.select(*selection, reveal=False)
        if not typed_selection and self.review.is_active:
            self.review.changed.emit()

    def _update_playback(self) -> None:
        self.playback.set_source(source_of(self.buffer.transcript))
        self.cutting.refresh()

    def _follow_selection(self, is_revealed: bool) -> None:
        self._hold_words_in_use()
        if is_revealed and self.shows_subtitles:  # such as to a change that was undone
            self.subtitles.choose_word(self.buffer.caret_word)

    def _hold_words_in_use(self) -> None:
        """Keep newly transcribed words from replacing the selection and the open place."""
        if self.shows_subtitles:  # there, the cue that is being retyped is held
            return
        place = self.review.place
        held: set[int] = set()
        if place or self.buffer.caret:
            held.update(self.buffer.selected_words)
        if place:
            span = place.words(self.buffer.map)
            held.update(range(max(span.start - 1, 0), span.stop + 1))
        self.talk.hold(held)

    # The pointer and the keys

    def point(self, anchor: int, caret: int) -> None:
        """Take the caret or the selection that the user has set."""
        self._has_moved_caret = True
        self.cutting.deselect()
        self.buffer.select(anchor, caret, reveal=False)

    def click(self, with_modifier: bool) -> None:
        """Take a click on the word at the caret, which may move the playhead there."""
        if self.buffer.transcript.words:
            self.listening.click_word(self.buffer.caret_word, with_modifier)
            self._forget_caret_if_playing()

    def _forget_caret_if_playing(self) -> None:
        if self.playback.is_playing and not self.buffer.has_selection:
            self._has_moved_caret = False

    def type(
        self, basis: Transcript, start: int, stop: int, text: str, selection: Selection
    ) -> bool:
        """Put a text in place of a range, leave this selection, and return whether that was done.

        `basis` is the version of the transcript that the user saw. A stale one is refused.
        """
        is_current = basis is self.talk.transcript and basis is self.buffer.transcript
        if self._is_closed or not is_current:
            self.talk.problem.emit(STALE_EDIT_MESSAGE)
            return False
        self.listen_through.stop()
        self.cutting.deselect()
        self.review.type(start, stop, text, selection)
        return True

    def press(self, key: KeyPress, is_caret_in_view: bool = True) -> bool:
        """Act on a key, and return whether it was dealt with. If not, it edits the text."""
        return (
            self._press_on_waveform_selection(key)
            or self._press_while_listening_through(key)
            or self._press_while_playing(key, is_caret_in_view)
            or self.review.press(key)
        )

    def _press_on_waveform_selection(self, key: KeyPress) -> bool:
        if not self.cutting.selected_times:
            return False
        if key in (Key.DELETE, Key.BACKSPACE):
            self.remove(CUT)
        elif key == Key.ESCAPE:
            self.cutting.deselect()
        else:
            return False
        return True

    def _press_while_listening_through(self, key: KeyPress) -> bool:
        if not self.listen_through.is_on:
            return False
        if key in (Key.TAB, Key.BACK_TAB):
            self._review_heard_word(self.listen_through.likeliest_error)
        elif key == Key.ESCAPE:
            self.listen_through.stop()
        elif key == Key.ENTER:
            self.playback.play()
        elif is_space(key):
            self.playback.toggle()
        else:
            return False
        return True

    def _press_while_playing(self, key: KeyPress, is_caret_in_view: bool) -> bool:
        """Apply a key to the word just heard, if the user's eyes are there and not at the caret."""
        is_playing = self.listen_through.is_on or self.playback.is_playing_through
        is_at_caret = is_caret_in_view and (self._has_moved_caret or not self.listen_through.is_on)
        if not is_playing or is_at_caret or not changes_text(key):
            return False
        if is_space(key):
            self.playback.toggle()
            return True
        is_open = self._review_heard_word(self.listening.word_just_heard)
        # A key that deletes only opens the word: nothing goes before it has been seen.
        if is_open and isinstance(key, str):
            self.review.press(key)
        return True

    # The review, and listening

    def go(self, forward: bool = True) -> None:
        """Go to the next place of the review, or to the previous one."""
        self.show_subtitles(False)
        self.listen_through.stop()
        self.review.go(forward)

    def play_place(self) -> None:
        """Play the open place of the review, or else the selection."""
        self.listening.play_place(self.review.place)

    def put_caret_after_heard_word(self) -> None:
        """Put the caret after the word that the user has just heard."""
        self.show_subtitles(False)
        self.review.leave()
        self._has_moved_caret = True
        self.listening.put_caret_after_heard_word()

    def toggle_listening_through(self) -> None:
        if self.listen_through.is_on:
            self.listen_through.stop()
        else:
            self.turn_to_text()
            self._has_moved_caret = False
            self.listen_through.start()

    def offers_at_caret(self) -> dict[str, Callable[[], None]]:
        """Return what the context menu offers for the words there, each with what takes it."""
        return self._offer_to_keep() | self._alternatives_at_caret()

    def _offer_to_keep(self) -> dict[str, Callable[[], None]]:
        transcript = self.buffer.transcript
        indexes = uncut_disfluencies_in(transcript, self.buffer.selected_words)
        if not indexes:
            return {}
        title = f"Keep These {len(indexes)} Faint Words"
        if len(indexes) == 1:
            word = transcript.words[indexes[0]]
            title = f"Keep “{word.form or word.text}” in Exports"
        return {title: partial(self.disfluencies.keep, transcript, indexes)}

    def _alternatives_at_caret(self) -> dict[str, Callable[[], None]]:
        transcript = self.buffer.transcript
        if not transcript.words or transcript.words[self.buffer.caret_word].spelled:
            return {}
        span = n_best_span_at(transcript.words, self.buffer.caret_word)

        def take_offer(text: str) -> None:
            if self._is_closed or self.buffer.transcript is not transcript:
                self.talk.problem.emit(STALE_EDIT_MESSAGE)
            else:
                self.review.answer_at(ReviewItem(span.start, WORDS, span.stop), text)

        return {text: partial(take_offer, text) for text in list_alternatives(transcript, span)}

    def set_thoroughness(self, name: str) -> None:
        """Choose how much the review stops at, for this talk and later ones."""
        self.doubts.thoroughness = name
        remember(thoroughness=name)
        self.changed.emit(False)

    def _review_heard_word(self, index: int | None) -> bool:
        """Stop playing, open a word that was just heard, and return whether a place is open."""
        if not self.buffer.transcript.words:
            return False
        item = self._item_around(index or 0)
        was_listening_through = self.listen_through.is_on
        self.listen_through.stop()
        self.listening.stop()
        self.review.open_at(item, is_interrupting=was_listening_through)
        self.listening.stop()  # opening a place plays it, but this one has just been heard
        return self.review.place is not None

    def _item_around(self, index: int) -> ReviewItem:
        """Return the open review item that holds a word, or else a new one for that word."""
        for item in self.doubts.all:
            if item.kind == WORDS and item.start <= index < item.stop:
                return item
        transcript = self.buffer.transcript
        span = n_best_span_at(transcript.words, index)
        if not transcript.words[index].alternatives:
            span = find_whole_word(transcript, index) or span
        return ReviewItem(span.start, WORDS, span.stop)

    def _review_words(self, span: range) -> None:
        self.show_subtitles(False)
        self.review.open_at(ReviewItem(span.start, WORDS, span.stop))

    def _play_opened_place(self) -> None:
        self.listen_through.stop()
        if not self.review.is_interrupting:
            self.play_place()

    def _play_or_pause_place(self) -> None:
        if self.playback.is_playing or self.listening.is_paused_for_typing:
            self.listening.stop()
        else:
            self.play_place()

    # Cuts, mutes and hidden pictures

    def remove(self, kind: str, words: range | None = None) -> None:
        """Cut, mute or hide these words, or else the selection or the chosen subtitle."""
        self._commit_typing()
        self.review.drop_browsed_offer()
        if words is None and self.shows_subtitles and self.subtitles.chosen:
            words = self.subtitles.chosen.words
        selection = (self.buffer.anchor, self.buffer.caret)
        self.review.leave()  # which drops the selection
        self.buffer.select(*selection, reveal=False)
        self.cutting.remove(kind, words)

    def show_redaction(self, redaction: RedactionRow) -> None:
        """Put the caret and the playhead at the start of a redaction."""
        self.turn_to_text()
        self.listening.stop()
        self.playback.seek(redaction.start)
        if indexes := words_of(self.buffer.transcript, redaction.edit):
            self.buffer.put_caret_before(indexes[0])

    def play_redaction(self, redaction: RedactionRow) -> None:
        """Play what a redaction removes."""
        self.turn_to_text()
        self.listening.stop()
        self.playback.play_removed(redaction.start, redaction.end)

    # The two views

    def turn_to_text(self) -> None:
        """Show the plain text, for a command that moves the selection and must be seen to."""
        self.show_subtitles(False)
        self.review.leave()
        self.listen_through.stop()

    def show_subtitles(self, is_wanted: bool) -> None:
        """Turn to the subtitles or back to the text, and stay at the same words."""
        self._commit_typing()
        is_wanted = is_wanted and self.buffer.transcript.timed
        cue_left = self.subtitles.chosen if self.shows_subtitles and not is_wanted else None
        if is_wanted != self.shows_subtitles:
            self.review.leave()
            self.listen_through.stop()
            self.talk.hold(())
            if is_wanted:
                self.subtitles.show(self.buffer.caret_word)
            else:
                self.subtitles.hide()
                self._hold_words_in_use()
        self.view_changed.emit()
        if cue_left and self.buffer.caret_word not in cue_left.words:
            self.buffer.put_caret_before(cue_left.words.start)

    # The talk as a whole

    def step_history(self, back: bool) -> None:
        """Undo or redo one step, and show where it was made."""
        self._commit_typing()
        self.listen_through.stop()
        self.listening.pause_for_typing()
        self.typist.discard_run()
        old_transcript = self.talk.transcript
        old_text = self.buffer.text
        step = self.talk.step(back)
        self._warn_if_restored(old_transcript, "Undo" if back else "Redo")
        if self.review.is_active:
            self.review.reopen_at_step(step)
        elif old_transcript.tuning == self.talk.transcript.tuning:  # else it was all over the text
            self._put_caret_after_change(old_text)

    def _put_caret_after_change(self, old_text: str) -> None:
        new_text = self.buffer.text
        if new_text != old_text:
            _, same_at_end = count_common_ends(old_text, new_text, operator.ne)
            self.buffer.select(utf16_length(new_text[: len(new_text) - same_at_end]))

    def _warn_if_restored(self, before: Transcript, command: str) -> None:
        """Say so if a step of the history brought back something, which may be out of view."""
        after = self.talk.transcript
        if before.edits == after.edits:
            return
        if restored := describe_lost_redactions(before, after):
            self.cutting.warned.emit(f"{command} restored {restored}")

    def tune(self, tuning: Tuning) -> None:
        """Change how sentence ends are found."""
        self.review.drop_browsed_offer()
        self.talk.tune(tuning)
        # The slider's bias suits one talk; the method and the threshold suit a lecturer.
        lasting = replace(tuning, bias=1.0)
        if lasting != get_settings().tuning:
            remember(tuning=lasting)

    def go_to_moved_end(self) -> None:
        """Put the caret at the next end that the last tuning moved, and play around it."""
        self.turn_to_text()
        moved = self.moved_ends.find_in(self.buffer.transcript.words)
        if not moved:
            return
        index = next((index for index in moved if index > self.buffer.caret_word), moved[0])
        self.buffer.select(self.buffer.map.extent_of(index).end)
        self.listening.play_place(answers.place_for(self.buffer, gap_after(index)))

    def commit(self) -> None:
        """Hand everything that is pending to the talk, before it is saved, exported or left."""
        self._commit_typing()
        self.review.drop_browsed_offer()
        self.listen_through.record_listened()
        if self.talk.history.can_undo:
            try:
                remember_decisions(self.talk.transcript)
            except InputError as error:  # unwritable settings cost only the learnt bias
                logger.warning("The learnt bias was not saved: %s", type(error).__name__)

    def _commit_typing(self) -> None:
        self.committing.emit()
        self.subtitles.commit()

    def close(self) -> None:
        """Commit what is pending, and let go of the talk and of the playback."""
        try:
            self.commit()
            self.review.leave()
            self.typist.leave()  # a correction just made is offered when the talk is shown again
            self.listen_through.stop()
            self.talk.document.checking.leave_at(self._viewpoint)
        finally:
            self._is_closed = True
            self._subscriptions.end()
            self.subtitles.close()
            self.outline.close()
            self.disfluencies.close()
            self.mute_offers.close()
            self.typist.discard_run()
            self.listening.stop()
            self.playback.set_pace(1.0)
            self.playback.set_source(PlaybackSource())
            self.playback.edits = MediaEdits()
            self.talk.hold(())
