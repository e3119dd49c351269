"""The editing of one talk. It is made when the talk is shown, and goes when another is."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from core.base.errors import InputError
from core.punctuation.learnt_bias import remember_decisions
from core.redaction.edit_list import words_of
from core.redaction.time_map import MediaEdits
from core.review.doubts import WORDS, Doubt, run_at
from core.review.places import offers_at
from core.session.course_edits import CourseEdits
from core.session.editor.cutting import Cutting
from core.session.editor.doubts import OpenDoubts
from core.session.editor.keys import Key, Press, edits
from core.session.editor.listen_through import ListenThrough
from core.session.editor.listening import Listening
from core.session.editor.mute_offers import MuteOffers
from core.session.editor.outline import Outline
from core.session.editor.page import Page
from core.session.editor.page_map import units
from core.session.editor.place import Bookmarks
from core.session.editor.review import Prompt, Review
from core.session.editor.term_offers import TermOffers
from core.session.editor.typist import Typist
from core.session.events import Event, Subscriptions
from core.session.keeping_redactions import lost_redactions
from core.session.loop import Loop
from core.session.playback import Playback, Source
from core.session.preferences import remember
from core.session.redaction_list import Redaction
from core.session.talk import STALE, Talk
from core.settings.preferences import load_settings
from core.transcript.changes import common_edges
from core.transcript.editing.unspaced import whole_word
from core.transcript.model import CUT, Transcript, Tuning

_LISTENING_THROUGH = Prompt(
    "Listening through.",
    "Tab stops at the word that sounded wrong · Typing corrects the word just heard · "
    "Space pauses · Esc ends it",
)


class Editor:
    def __init__(
        self, talk: Talk, loop: Loop, playback: Playback, course_edits: CourseEdits
    ) -> None:
        self.talk, self.playback, self.page = talk, playback, Page(talk.transcript)
        self.changed = Event[bool]()  # the talk, and whether by typing
        self.view_changed = Event[()]()
        self.committing = Event[()]()  # a view hands over what is still being typed in it
        self.shows_subtitles = False
        self._subscriptions = Subscriptions()
        self._has_pointed = False  # the user has put the caret somewhere since playback began
        self._is_closed = False
        self.doubts, self.typist = OpenDoubts(talk, self.page), Typist(talk, self.page, loop)
        self.review = Review(talk, self.page, self.typist, self.doubts)
        self.listening = Listening(self.page, playback, loop, self._subscriptions)
        self.through = ListenThrough(talk, self.page, playback, self._subscriptions)
        self.terms = TermOffers(talk, course_edits)
        self.cutting = Cutting(talk, self.page, playback)
        self.mutes = MuteOffers(talk, loop)
        self.outline = Outline(talk, loop)
        if 0 < talk.caret < len(talk.transcript.words):
            self.page.select(self.page.map.place(talk.caret).start)
        self._connect()
        self._set_source()

    def _connect(self) -> None:
        review = self.review
        self._subscriptions.add(self.talk.changed, self._follow)
        self._subscriptions.add(self.talk.progressed, self._set_source)
        self.page.selected.connect(lambda _: self._hold())
        self.typist.began.connect(self.listening.give_way)
        self.typist.corrected.connect(self.terms.add)
        self.terms.places_added.connect(self._open_words)
        self.cutting.muted.connect(self.mutes.add)
        review.corrected.connect(self.terms.add)
        review.opened.connect(self._place_opened)
        review.ended.connect(self.listening.stop_excerpt)
        review.changed.connect(self._hold)
        review.play_wanted.connect(self._play_or_pause_place)
        review.resumed.connect(self.through.go_on_from)
        self.through.changed.connect(self._note_if_listening)

    @property
    def prompt(self) -> Prompt | None:
        return _LISTENING_THROUGH if self.through.is_on else self.review.prompt

    def _follow(self) -> None:
        page, typed = self.page, self.typist.selection
        if (transcript := self.talk.transcript) is not page.transcript:
            if typed:
                change = page.show(transcript)
                selection = typed
            else:
                marks = Bookmarks(page.map)
                own, of_place = page.bookmarked_selection(marks), self.review.bookmarked(marks)
                change = page.show(transcript)
                selection = of_place() or own()
            self.listening.spoken = None
            page.rewritten.emit(change)
            page.select(*selection, reveal=False)
            if not typed and self.review.is_active:
                self.review.changed.emit()
        if not typed:
            self._set_source()
            self.terms.follow()
            self.mutes.follow()
            self.outline.follow()
        self.changed.emit(bool(typed))

    def _set_source(self) -> None:
        transcript = self.page.transcript
        source = Source()
        with suppress(OSError):
            if (path := transcript.recording) and path.is_file():
                source = Source(
                    path, transcript.track, transcript.more_tracks, path.stat().st_mtime_ns
                )
        self.playback.set_source(source)
        self.cutting.follow()

    def _hold(self) -> None:
        page, place = self.page, self.review.place
        if self.shows_subtitles:
            return
        span = place.words(page.map) if place else range(0)
        around = range(max(span.start - 1, 0), span.stop + 1) if place else ()
        self.talk.hold({*around, *page.selection} if page.caret or place else ())

    def point(self, anchor: int, caret: int) -> None:
        """The user has moved the caret, or selected."""
        self._has_pointed = True
        self.cutting.deselect()
        self.page.select(anchor, caret, reveal=False)

    def click(self, with_modifier: bool) -> None:
        if self.page.transcript.words:
            self.listening.click(self.page.current, with_modifier)
            self._note_if_listening()

    def _note_if_listening(self) -> None:
        self._has_pointed &= self.page.has_selection or not self.playback.is_playing

    def type(
        self, basis: Transcript, start: int, stop: int, text: str, selection: tuple[int, int]
    ) -> bool:
        """`text` in place of that stretch of `basis`. A stale version is refused."""
        if (
            self._is_closed
            or basis is not self.talk.transcript
            or basis is not self.page.transcript
        ):
            self.talk.problem.emit(STALE)
            return False
        self.through.stop()
        self.cutting.deselect()
        self.review.type(start, stop, text, selection)
        return True

    def press(self, key: Press, is_caret_in_view: bool = True) -> bool:
        """Whether it was dealt with. If not, it edits the text as any other."""
        is_at_caret = is_caret_in_view and (self._has_pointed or not self.through.is_on)
        is_listening = self.through.is_on or self.playback.plays_on
        is_space = isinstance(key, str) and key.isspace()
        if self.cutting.stretch and key in (Key.DELETE, Key.BACKSPACE):
            self.remove(CUT)
        elif self.cutting.stretch and key == Key.ESCAPE:
            self.cutting.deselect()
        elif self.through.is_on and key in (Key.TAB, Key.BACK_TAB):
            self._open_heard(self.through.likeliest_error)
        elif self.through.is_on and key == Key.ESCAPE:
            self.through.stop()
        elif self.through.is_on and key == Key.ENTER:
            self.playback.play()
        elif is_listening and is_space and (self.through.is_on or not is_at_caret):
            self.playback.toggle()
        elif is_listening and edits(key) and not is_at_caret:
            # A key that deletes only opens the word: nothing goes before it has been seen.
            if self._open_heard(self.listening.just_heard) and isinstance(key, str):
                self.review.press(key)
        else:
            return self.review.press(key)
        return True

    def _open_heard(self, index: int | None) -> bool:
        transcript, was_through = self.page.transcript, self.through.is_on
        if not transcript.words:
            return False
        index = index or 0
        span = run_at(transcript.words, index)
        if not transcript.words[index].alternatives:
            span = whole_word(transcript, index) or span
        known = (d for d in self.doubts.all if d.kind == WORDS and d.start <= index < d.stop)
        self.through.stop()
        self.listening.stop()
        self.review.open_at(next(known, Doubt(span.start, WORDS, span.stop)), was_through)
        self.listening.stop()  # it has just been heard
        return self.review.place is not None

    def _place_opened(self) -> None:
        self.through.stop()
        if not self.review.is_interrupting:
            self.play_place()

    def remove(self, kind: str, words: range | None = None) -> None:
        self.committing.emit()
        start, stop = self.page.anchor, self.page.caret
        self.review.leave()
        self.page.select(start, stop, reveal=False)
        self.cutting.remove(kind, words)

    def show_redaction(self, redaction: Redaction) -> None:
        """Put the caret and the playhead at its start."""
        self.turn_to_text()
        self.listening.stop()
        self.playback.seek(redaction.start)
        if words := words_of(self.page.transcript, redaction.edit):
            self.page.select(self.page.map.place(words[0]).start)

    def play_redaction(self, redaction: Redaction) -> None:
        self.turn_to_text()
        self.listening.stop()
        self.playback.play_removed(redaction.start, redaction.end)

    def go_to_heard(self) -> None:
        self.show_subtitles(False)
        self.review.leave()
        self._has_pointed = True
        self.listening.go_to_heard()

    def play_place(self) -> None:
        self.listening.play_place(self.review.place)

    def _play_or_pause_place(self) -> None:
        if self.playback.is_playing or self.listening.resuming.is_active:
            self.listening.stop()
        else:
            self.play_place()

    def _open_words(self, span: range) -> None:
        self.show_subtitles(False)
        self.review.open_at(Doubt(span.start, WORDS, span.stop))

    def go(self, forward: bool = True) -> None:
        self.show_subtitles(False)
        self.through.stop()
        self.review.go(forward)

    def toggle_listening_through(self) -> None:
        if self.through.is_on:
            self.through.stop()
        else:
            self.turn_to_text()
            self._has_pointed = False
            self.through.start()

    def turn_to_text(self) -> None:
        """For a command that moves the selection, and must be seen doing so."""
        self.show_subtitles(False)
        self.review.leave()
        self.through.stop()

    def show_subtitles(self, shown: bool) -> None:
        self.committing.emit()
        shown = shown and self.page.transcript.timed
        if shown != self.shows_subtitles:
            self.review.leave()
            self.through.stop()
            self.shows_subtitles = shown
            self.talk.hold(())
            self._hold()
        self.view_changed.emit()

    def step_history(self, back: bool) -> None:
        self.committing.emit()
        self.through.stop()
        self.listening.give_way()
        self.typist.forget()
        before, text = self.talk.transcript, self.page.text
        step = self.talk.step(back)
        self._warn_if_restored(before, "Undo" if back else "Redo")
        if self.review.is_active:
            self.review.reopen_at_step(step)
        elif before.tuning == self.talk.transcript.tuning and (now := self.page.text) != text:
            self.page.select(units(now[: len(now) - common_edges(text, now, str.__ne__)[1]]))

    def _warn_if_restored(self, before: Transcript, command: str) -> None:
        """Say so if a step of the history brought back something, which may be out of view."""
        after = self.talk.transcript
        if before.edits != after.edits and (restored := lost_redactions(before, after)):
            self.cutting.warned.emit(f"{command} restored {restored}")

    def offers_at_caret(self) -> dict[str, Callable[[], None]]:
        """For a right click on a word: each offer, with what takes it."""
        basis = self.page.transcript
        if not basis.words or basis.words[self.page.current].spelled:
            return {}
        run = run_at(basis.words, self.page.current)

        def take(text: str) -> None:
            if self._is_closed or self.page.transcript is not basis:
                self.talk.problem.emit(STALE)
            else:
                self.review.answer_at(Doubt(run.start, WORDS, run.stop), text)

        return {text: partial(take, text) for text in offers_at(basis, run)}

    def set_level(self, level: str) -> None:
        self.doubts.level = level
        remember(thoroughness=level)
        self.changed.emit(False)

    def tune(self, tuning: Tuning) -> None:
        self.talk.tune(tuning)
        # The slider suits one talk; the method and the threshold suit a lecturer.
        if (lasting := replace(tuning, bias=1.0)) != load_settings().tuning:
            remember(tuning=lasting)

    def commit(self) -> None:
        """Before the talk is saved, exported or left."""
        self.committing.emit()
        self.through.note()
        with suppress(InputError):  # settings that cannot be written cost only the leaning
            if self.talk.history.can_undo:
                remember_decisions(self.talk.transcript)

    def close(self) -> None:
        try:
            self.commit()
            self.review.leave()
            self.typist.leave()  # a correction just made is offered when the talk is shown again
            self.through.stop()
            self.talk.caret = self.page.current
        finally:
            self._is_closed = True
            self._subscriptions.end()
            self.outline.close()
            self.mutes.close()
            self.typist.forget()
            self.listening.stop()
            self.playback.set_pace(1.0)
            self.playback.set_source(Source())
            self.playback.edits = MediaEdits()
            self.talk.hold(())
