"""What the bar under the text says during the review, and while the user listens through."""

from typing import NamedTuple

from core.review.doubts import GAP, SPEAKER, WORDS
from core.session.editor.answers import offer_titles
from core.session.editor.place import ReviewPlace
from core.session.editor.text_buffer import TextBuffer

_QUESTIONS = {WORDS: "Which words?", GAP: "Which mark?", SPEAKER: "Who speaks?"}
_HINTS = {
    WORDS: "Type over it, or ↑ ↓ for the offers · F2 takes in the next word",
    GAP: "Press the mark, or ↑ ↓",
    SPEAKER: "↑ ↓ for the names",
}
_SOUND_HINT = "↑ ↓ for the offers, or type its name in [ ]"
_TERM_HINT = (
    "Type over it, or ↑ ↓ for the offers · Space plays the next example · "
    "Enter goes on, and makes a correction everywhere · Tab leaves it for later"
)
_COMMON_HINT = "Space plays · Enter goes on · Esc ends the check"


class ReviewPrompt(NamedTuple):
    """A question to the user, with a hint on the keys and the answers on offer."""

    question: str
    hint: str
    offers: tuple[str, ...] = ()
    chosen_offer: int | None = None
    has_examples: bool = False  # it is about a term, whose other occurrences can be played


LISTENING_THROUGH = ReviewPrompt(
    question="Listening through.",
    hint="Tab stops at the word that sounded wrong · Typing corrects the word just heard · "
    "Space pauses · Esc ends it",
)


def prompt_at(buffer: TextBuffer, place: ReviewPlace) -> ReviewPrompt:
    """Return the prompt for an open place."""
    transcript = buffer.transcript
    span = place.words(buffer.map)
    question = _QUESTIONS[place.kind]
    hint = f"{_HINTS[place.kind]} · {_COMMON_HINT}"
    if place.examples:
        occurrences = len(place.examples) + 1
        times = "twice" if occurrences == 2 else f"{occurrences} times"
        question = f"How is this written? It is said {times}."
        hint = _TERM_HINT
    elif place.sound:
        question = "What is this sound?"
        hint = f"{_SOUND_HINT} · {_COMMON_HINT}"
    elif place.kind == GAP and span and transcript.words[span.start].suspect:
        question = "Words may be missing."
    return ReviewPrompt(
        question=question,
        hint=hint,
        offers=offer_titles(place, transcript.language),
        chosen_offer=place.chosen_offer,
        has_examples=bool(place.examples),
    )


def prompt_at_end(came_from_place: bool, are_places_left: bool) -> ReviewPrompt:
    """Return the prompt for when the review has gone past its last place."""
    question = "That was the last place." if came_from_place else "No more places."
    hint = "Shift+Tab goes back · Esc ends the check"
    if are_places_left:
        hint = f"Tab goes to those that are left · {hint}"
    return ReviewPrompt(question, hint)
