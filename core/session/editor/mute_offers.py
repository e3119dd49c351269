"""After a word is muted: offering to mute it elsewhere, and saying where else it is written."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from core.base.errors import explain_error
from core.redaction.edges import with_words_removed
from core.redaction.edit_list import Removals
from core.session.background import Background
from core.session.editor.term_offers import Offer
from core.session.events import Event
from core.session.loop import Loop
from core.session.talk import Talk
from core.slides.deck import read_pages
from core.transcript.editing import word_edits
from core.transcript.model import MUTE, Transcript
from core.transcript.prose import format_count, format_time
from models.text import is_unspaced, join_words

_MAX_WORDS = 4  # a longer passage is no name or term
_MAX_SLIDES_NAMED = 5
_POSSESSIVE = re.compile("['’]s$", re.IGNORECASE)


def _audible_occurrences(transcript: Transcript, phrase: str) -> list[range]:
    """Return the runs of words that say the phrase, or its possessive, and are not all removed."""
    removals = Removals(transcript)
    spans = {
        span
        for ending in ("", "'s", "’s")
        for span in word_edits.find_phrase(transcript, phrase + ending)
    }
    audible = [
        span for span in spans if not all(removals.at(transcript.words[index]) for index in span)
    ]
    return sorted(audible, key=lambda span: span.start)


def _written_pattern(phrase: str) -> re.Pattern[str]:
    """Return a pattern for the phrase as whole words, also over a line's end or in a file name."""
    body = r"[\W_]+".join(map(re.escape, re.split(r"[\s'’-]+", phrase)))
    if is_unspaced(phrase[0]):
        return re.compile(body, re.IGNORECASE)
    return re.compile(rf"(?<![^\W_]){body}(?![^\W_])", re.IGNORECASE)


def _slides_with(pattern: re.Pattern[str], decks: Sequence[Path]) -> list[str]:
    """Return the numbers of the slides whose text holds the pattern."""
    labels = (page.label for page in read_pages(decks) if pattern.search(page.text))
    return list(dict.fromkeys(labels))


def _describe_slides(numbers: Sequence[str]) -> str:
    """Return a phrase such as "slides 2, 5"."""
    if len(numbers) > _MAX_SLIDES_NAMED:
        return f"{len(numbers)} slides, from slide {numbers[0]} on"
    noun = "slide" if len(numbers) == 1 else "slides"
    return f"{noun} {', '.join(numbers)}"


def _join_with_and(phrases: Sequence[str]) -> str:
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def _titles_with(pattern: re.Pattern[str], talk: Talk) -> list[str]:
    """Return the names of the titles and headings that hold the pattern."""
    places = []
    if pattern.search(talk.title):
        places.append("the talk’s title")
    if talk.course and pattern.search(talk.course.record.name):
        places.append("the course’s title")
    places += (
        f"the heading at {format_time(word.start or 0.0)}"
        for word in talk.transcript.words
        if word.heading and pattern.search(word.heading)
    )
    return places


class MuteOffers:
    """Holds the offer for the words that were muted last, for as long as they stay muted."""

    def __init__(self, talk: Talk, loop: Loop) -> None:
        self._talk = talk
        self._background = Background(loop.call_soon)
        self._muted_at: float | None = None  # when the words of the offer are said
        self.changed = Event[()]()
        self.offer: Offer | None = None

    def add(self, span: range) -> None:
        """Look for the words that were just muted in the rest of the talk, and in its slides."""
        words = self._talk.transcript.words[span.start : span.stop]
        phrase = _POSSESSIVE.sub("", join_words(word.form or word.text for word in words))
        if len(words) > _MAX_WORDS or not any(map(str.isalnum, phrase)):
            return
        self.dismiss()
        self._muted_at = words[0].start
        make_offer = partial(self._make_offer, self._muted_at, phrase)

        def offer_without_slides(error: BaseException) -> None:
            self._talk.problem.emit(
                f"The slides were not searched for “{phrase}”. {explain_error(error)}"
            )
            make_offer([])

        if decks := self._talk.decks:
            search = partial(_slides_with, _written_pattern(phrase), decks)
            self._background.run(search, make_offer, offer_without_slides)
        else:
            make_offer([])

    def refresh(self) -> None:
        """Withdraw the offer once its words are no longer muted."""
        if self._muted_at is None:
            return
        transcript = self._talk.transcript
        removals = Removals(transcript)
        if not any(word.start == self._muted_at and removals.at(word) for word in transcript.words):
            self.dismiss()

    def dismiss(self) -> None:
        self._muted_at = None
        self.offer = None
        self.changed.emit()

    def close(self) -> None:
        self._background.close()

    def _make_offer(self, muted_at: float | None, phrase: str, slides: Sequence[str]) -> None:
        """Make the offer, unless other words were muted while the slides were being searched."""
        if muted_at != self._muted_at:
            return
        count = len(_audible_occurrences(self._talk.transcript, phrase))
        written_in = _titles_with(_written_pattern(phrase), self._talk)
        if slides:
            written_in.append(_describe_slides(slides))
        warning = ""
        if written_in:
            warning = f"“{phrase}” also appears in {_join_with_and(written_in)}."
        if count:
            question = f"“{phrase}” is said in {format_count(count, 'more place')}. {warning}"
            title = "Mute It There Too" if count == 1 else f"Mute All {count}"
            answers = {title: partial(self._mute_everywhere, phrase, warning)}
            self._set_offer(question.strip(), answers)
        elif warning:
            self._set_offer(warning, {})

    def _set_offer(self, question: str, answers: Mapping[str, Callable[[], None]]) -> None:
        self.offer = Offer(question, {**answers, "Dismiss": self.dismiss})
        self.changed.emit()

    def _mute_everywhere(self, phrase: str, warning: str) -> None:
        """Mute every occurrence as one step. The warning about where it is written stays."""
        transcript = self._talk.transcript
        edited = transcript
        for span in _audible_occurrences(transcript, phrase):
            edited = with_words_removed(edited, MUTE, span)
        self._talk.edit(transcript, edited)
        if warning:
            self._set_offer(warning, {})
        else:
            self.dismiss()
