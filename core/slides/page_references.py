"""Finding the page that the lecturer meant, also in a new edition or another format of the deck."""

from collections.abc import Sequence

import regex

from core.base.text_files import clean_to_one_line
from core.slides.deck import DeckPage
from core.transcript.model import NO_PAGE, PageReference, SlideChoice

_MAX_CHARACTERS = 600  # of a page's text, that are stored and compared
_MIN_LIKENESS = 0.8  # of two pages' words
_MIN_LIKENESS_UNDER_ONE_TITLE = 0.3
_WORD = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}]|\p{L}+|\p{N}+")


def reference_to(page: DeckPage) -> PageReference:
    return PageReference(
        deck=clean_to_one_line(page.deck.stem),
        number=page.number,
        label=page.label,
        title=clean_to_one_line(page.title),
        text=clean_to_one_line(page.text[:_MAX_CHARACTERS]),
    )


def _likeness(reference: PageReference, page: DeckPage) -> float:
    """Return the share of their words that both have, or 0 if they cannot be the same page."""
    referred_words = set(_WORD.findall(reference.text.casefold()))
    if not referred_words or not page.text:  # a page of pictures is known by its number alone
        return _MIN_LIKENESS_UNDER_ONE_TITLE if page.number == reference.number else 0.0
    page_words = set(_WORD.findall(page.text[:_MAX_CHARACTERS].casefold()))
    likeness = len(referred_words & page_words) / len(referred_words | page_words)
    has_its_title = bool(page.title) and page.title.casefold() == reference.title.casefold()
    least = _MIN_LIKENESS_UNDER_ONE_TITLE if has_its_title else _MIN_LIKENESS
    return likeness if likeness >= least else 0.0


def find_page(reference: PageReference | None, pages: Sequence[DeckPage]) -> DeckPage | None:
    """Return the page that is most like the one referred to, unless none is like it."""
    if reference is None or reference == NO_PAGE:
        return None
    likenesses = {page: _likeness(reference, page) for page in pages}

    def rank(page: DeckPage) -> tuple[float, bool, int]:
        is_in_its_deck = page.deck.stem == reference.deck
        return likenesses[page], is_in_its_deck, -abs(page.number - reference.number)

    return max(filter(likenesses.get, pages), key=rank, default=None)


def withheld_references(choices: Sequence[SlideChoice]) -> tuple[PageReference, ...]:
    """Return the pages of the dropped slides, except those that the lecturer shows elsewhere."""
    named = [(choice.shown_page, choice.is_dropped) for choice in choices if choice.shown_page]
    kept = {page.slide_key for page, is_dropped in named if not is_dropped}
    return tuple(page for page, is_dropped in named if is_dropped and page.slide_key not in kept)


def withheld_pages(references: Sequence[PageReference], pages: Sequence[DeckPage]) -> set[DeckPage]:
    """Return the pages that are referred to, each with all overlays of its slide."""
    meant = filter(None, (find_page(reference, pages) for reference in references))
    return {page for meant_page in meant for page in pages if page.is_same_slide(meant_page)}
