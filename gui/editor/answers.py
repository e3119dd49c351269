"""What can be done at an open place: its offers, putting one in the text, and settling it."""

from core import editing
from core.doubts import GAP, SPEAKER, WORDS, Doubt
from core.languages import written_marks
from core.reviewing import places
from core.speakers import naming
from core.transcript import Transcript
from core.writing import choices
from core.writing.unspaced import whole_word
from gui.editor.page_map import units
from gui.editor.place import Place, extent
from gui.editor.text_view import TextView
from models.text import COMMA, NONE, PERIOD, QUESTION, mark_kind, needs_space

_MARK_NAMES = {PERIOD: "Period", QUESTION: "Question", COMMA: "Comma", NONE: "Nothing"}
_MAX_NAMES = 4


def _offers(view: TextView, doubt: Doubt) -> list[str]:
    transcript, word = view.transcript, view.transcript.words[doubt.start]
    if doubt.kind == GAP:
        return list(dict.fromkeys([mark_kind(word.mark), *_MARK_NAMES]))
    if doubt.kind == WORDS:
        own = view.text_between(*extent(view.map, doubt))
        return [own, *places.offers_at(transcript, range(doubt.start, doubt.stop))]
    before = transcript.words[naming.turn_around(transcript, doubt.start).start - 1].speaker
    names = filter(None, dict.fromkeys([word.speaker, before, *naming.speakers_in(transcript)]))
    return list(names)[:_MAX_NAMES] or [""]


def place_for(view: TextView, doubt: Doubt) -> Place:
    return Place(doubt.kind, *extent(view.map, doubt), _offers(view, doubt))


def titles(place: Place, language: str) -> list[str]:
    if place.kind != GAP:
        return [text or "(nothing)" for text in place.offers]
    keys = written_marks(language)
    return [f"{keys.get(mark, 'Del').strip()}  {_MARK_NAMES[mark]}" for mark in place.offers]


def with_offer(view: TextView, place: Place, offer: str) -> Transcript:
    """For a gap or a turn. Words are typed in instead."""
    transcript, span = view.transcript, place.words(view.map)
    if place.kind == GAP:
        return editing.set_mark(transcript, span[-1], offer)
    return naming.given_to(transcript, naming.turn_around(transcript, span.start), offer)


def type_over(view: TextView, place: Place, text: str) -> None:
    """As if the user had, with just the spaces that its neighbours need."""
    start, stop = place.start, place.stop
    before, after = view.text_between(start - 1, start), view.text_between(stop, stop + 1)
    if not text and stop > start:
        start -= before == " "
        stop += before != " " and after == " "
    lead = " " * (before.isalnum() and needs_space(before, text))
    lead = " " if before in tuple(".,;:?!") and text[:1].isalnum() and before.isascii() else lead
    trail = " " * (after.isalnum() and needs_space(text, after))
    view.select(start, stop, reveal=False)
    view.insertPlainText(lead + text + trail)
    view.report()
    place.start = start + len(lead)
    place.stop = place.start + units(text)


def widen(view: TextView, place: Place, forward: bool) -> None:
    """By one word of the same paragraph. A gap or a turn becomes a place of words."""
    page, span = view.map, place.words(view.map)
    if not page.transcript.words:
        return
    if place.kind != WORDS:
        index = span.stop if forward and place.kind == GAP else span.start
    else:
        index = span.stop if forward else span.start - 1
    if index not in page.passage(page.paragraph_at(place.start)).span:
        return
    more = whole_word(page.transcript, index) or range(index, index + 1)
    first, last = page.place(more.start).start, page.place(more[-1]).letters_end
    if place.kind != WORDS:
        place.kind, place.start, place.stop, place.chosen = WORDS, first, last, 0
        place.offers = [view.text_between(first, last)]
        return
    start, stop = min(place.start, first), max(place.stop, last)
    before, after = view.text_between(start, place.start), view.text_between(place.stop, stop)
    place.offers = [f"{before}{text}{after}".strip() for text in place.offers]
    place.start, place.stop = start, stop


def settled(view: TextView, place: Place) -> Transcript:
    """The place is right as it now reads."""
    transcript, span = view.transcript, place.words(view.map)
    if not span:
        return transcript
    if place.kind == SPEAKER:
        return naming.given_to(transcript, span, transcript.words[span.start].speaker)
    if place.kind == GAP:
        return places.with_gaps_settled(transcript, span)
    return choices.accepted(transcript, span)
