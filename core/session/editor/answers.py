"""What can be done at an open place: its offers, the text that puts one there, and settling it."""

import re
import unicodedata
from typing import NamedTuple

from core.asr.non_speech import SOUND_NAMES, unnamed_sounds, with_sound_settled
from core.exporters.wording import wording_for
from core.review import places, terms
from core.review.doubts import GAP, NOISE, SPEAKER, WORDS, Doubt
from core.review.terms import Term
from core.session.editor.page import Page
from core.session.editor.page_map import units
from core.session.editor.place import Place, extent
from core.transcript import prose, speakers
from core.transcript.editing import replacing, word_edits
from core.transcript.editing.unspaced import whole_word
from core.transcript.languages import written_marks
from core.transcript.model import Transcript
from models.text import (
    COMMA,
    NONE,
    PERIOD,
    QUESTION,
    ends_sentence,
    is_mark,
    join_words,
    mark_kind,
    needs_space,
)

_MARK_NAMES = {PERIOD: "Period", QUESTION: "Question", COMMA: "Comma", NONE: "Nothing"}
_MAX_NAMES = 4
_MAX_TERM_OFFERS = 5


class Typing(NamedTuple):
    """A text, with the spaces that it needs, in place of a stretch of the page."""

    start: int
    stop: int
    text: str = ""
    lead: str = ""
    trail: str = ""

    @property
    def whole(self) -> str:
        return self.lead + self.text + self.trail

    @property
    def text_start(self) -> int:
        return self.start + len(self.lead)

    @property
    def text_stop(self) -> int:
        return self.text_start + units(self.text)


def _offers(page: Page, doubt: Doubt) -> list[str]:
    transcript, word = page.transcript, page.transcript.words[doubt.start]
    if doubt.kind == GAP:
        return list(dict.fromkeys([mark_kind(word.mark), *_MARK_NAMES]))
    if doubt.kind == WORDS:
        own = page.text_between(*extent(page.map, doubt))
        return [own, *places.offers_at(transcript, range(doubt.start, doubt.stop))]
    before = transcript.words[speakers.turn_around(transcript, doubt.start).start - 1].speaker
    names = filter(None, dict.fromkeys([word.speaker, before, *speakers.speakers_in(transcript)]))
    return list(names)[:_MAX_NAMES] or [""]


def place_for(page: Page, doubt: Doubt) -> Place:
    if doubt.kind == NOISE:
        wording = wording_for(page.transcript.language)
        offers = ["", *(f"[{wording[name]}]" for name in SOUND_NAMES)]
        sound = dict(unnamed_sounds(page.transcript)).get(doubt.stop)
        return Place(WORDS, *extent(page.map, doubt), offers, sound=sound)
    return Place(doubt.kind, *extent(page.map, doubt), _offers(page, doubt))


def place_for_term(page: Page, term: Term) -> Place:
    example, *others = term.places
    span = extent(page.map, Doubt(example, WORDS, example + 1))
    own = places.offers_at(page.transcript, range(example, example + 1))
    offers: dict[str, str] = {}
    for text in (page.text_between(*span), *terms.offers_for(page.transcript, term), *own):
        offers.setdefault(text.lower(), text)
    examples = tuple(page.transcript.words[index] for index in others)
    return Place(WORDS, *span, [*offers.values()][:_MAX_TERM_OFFERS], examples=examples)


def term_answer(page: Page, place: Place) -> str:
    """What its other places are to read; empty if this one turned out to be something else."""
    transcript, span = page.transcript, place.words(page.map)
    if not (place.examples and span):
        return ""
    words = transcript.words[span.start : span.stop]
    answer = join_words(word.form or word.text for word in words)
    if prose.opens_sentence(transcript.words, span.start) and answer.istitle():
        is_small = any((word.form or word.text).islower() for word in place.examples)
        answer = answer.lower() if is_small else answer
    return answer if terms.is_respelling(place.offers[0], answer) else ""


def _with_term_everywhere(transcript: Transcript, place: Place, answer: str) -> Transcript:
    said = {(word.start, word.text) for word in place.examples}
    words = enumerate(transcript.words)
    found = [at for at, word in words if (word.start, word.text) in said and not word.spelled]
    return terms.with_term(transcript, found, answer)


def titles(place: Place, language: str) -> list[str]:
    if place.kind != GAP:
        return [text or "(nothing)" for text in place.offers]
    keys = written_marks(language)
    return [f"{keys.get(mark, 'Del').strip()}  {_MARK_NAMES[mark]}" for mark in place.offers]


def mark_typed_as(text: str, language: str) -> str | None:
    """Which of the offered marks a key stands for, in any script."""
    own = {mark.strip(): kind for kind, mark in written_marks(language).items()}
    plain = unicodedata.normalize("NFKC", text)
    return (
        own.get(text) or own.get(plain) or (mark_kind(plain) if plain in tuple(".,?。、") else None)
    )


def opens_phrase(text: str) -> bool:
    return unicodedata.category(text[0]) in ("Ps", "Pi") or text[0] in "¿¡"


def with_offer(page: Page, place: Place, offer: str) -> Transcript:
    """For a gap or a turn. Words are typed in instead."""
    transcript, span = page.transcript, place.words(page.map)
    if place.kind == GAP:
        return word_edits.set_mark(transcript, span[-1], offer)
    return speakers.given_to(transcript, speakers.turn_around(transcript, span.start), offer)


def typed_over(page: Page, start: int, stop: int, text: str) -> Typing:
    """With just the spaces that its neighbours need."""
    before, after = page.text_between(start - 1, start), page.text_between(stop, stop + 1)
    follows_word = before.isalnum() or (start == stop and bool(before.strip()))
    lead = " " if follows_word and needs_space(before, text) else ""
    return Typing(
        start, stop, text, lead, " " if after.isalnum() and needs_space(text, after) else ""
    )


def typed_after(page: Page, index: int, text: str) -> Typing:
    """As a new word, after that word and its mark."""
    word = page.map.place(index)
    lead = " " if needs_space(page.text_between(word.start, word.end), text) else ""
    return Typing(word.end, word.end, text, lead)


def deletion(page: Page, start: int, stop: int, forward: bool = False) -> Typing:
    """Of whole words, with one of the spaces beside them, and a mark that would be left alone."""
    before, after = page.text_between(start - 2, start), page.text_between(stop, stop + 2)
    if start == stop:
        return Typing(start, stop)
    if is_mark(after[:1]):
        earlier = before.rstrip(" ")[-1:]
        if not before.strip("\n") or before[-1] == "\n":
            return Typing(start, stop + 1 + (after[1:] == " "))
        if is_mark(earlier):  # of two marks that meet, a sentence's end wins
            wins = ends_sentence(after[0]) and not ends_sentence(earlier)
            first = start - (before[-1] == " ")
            return Typing(first - 1, stop) if wins else Typing(first, stop + 1)
    if after[:1] == " " and (forward or before[-1:] != " "):
        return Typing(start, stop + 1)
    return Typing(start - (before[-1:] == " "), stop)


def leftovers(page: Page, place: Place) -> list[Typing]:
    """What typing left doubled at a place's edges, from the last: a space, or a mark."""
    start, stop = place.start, place.stop
    own, after = page.text_between(start, stop), page.text_between(stop, stop + 1)
    before = page.text_between(start - 1, start)
    if not own.strip(" "):
        is_needed = (
            before.strip() and after.strip() and not is_mark(after) and needs_space(before, after)
        )
        is_surplus = before == " " and (not after.strip() or is_mark(after))
        return (
            [Typing(start - is_surplus, stop - bool(own and is_needed))]
            if own or is_surplus
            else []
        )
    found, bare = [], own.rstrip(" ")
    if is_mark(after) and is_mark(bare[-1]):  # the one that was typed stands
        found.append(Typing(start + units(bare), stop + 1))
    elif bare != own and (not after.strip() or is_mark(after)):
        found.append(Typing(start + units(bare), stop))
    if (spaces := re.match(" +", own)) and not before.strip():
        found.append(Typing(start, start + spaces.end()))
    return found


def widen(page: Page, place: Place, forward: bool) -> None:
    """By one word of the same paragraph. A gap or a turn becomes a place of words."""
    own, span = page.map, place.words(page.map)
    if not page.transcript.words:
        return
    if place.kind != WORDS:
        index = span.stop if forward and place.kind == GAP else span.start
    else:
        index = span.stop if forward else span.start - 1
    if index not in own.passage(own.paragraph_at(place.start)).span:
        return
    more = whole_word(page.transcript, index) or range(index, index + 1)
    first, last = own.place(more.start).start, own.place(more[-1]).letters_end
    place.examples = ()  # more words are no answer for the term's other places
    if place.kind != WORDS:
        place.kind, place.start, place.stop, place.chosen = WORDS, first, last, 0
        place.offers = [page.text_between(first, last)]
        return
    start, stop = min(place.start, first), max(place.stop, last)
    before, after = page.text_between(start, place.start), page.text_between(place.stop, stop)
    place.offers = [f"{before}{text}{after}".strip() for text in place.offers]
    place.start, place.stop = start, stop


def settled(page: Page, place: Place) -> Transcript:
    """The place is right as it now reads."""
    transcript, span = page.transcript, place.words(page.map)
    if place.sound:
        return with_sound_settled(transcript, place.sound, span)
    if not span:
        return transcript
    if place.kind == SPEAKER:
        return speakers.given_to(transcript, span, transcript.words[span.start].speaker)
    if place.kind == GAP:
        return places.with_gaps_settled(transcript, span)
    accepted, answer = replacing.accepted(transcript, span), term_answer(page, place)
    return _with_term_everywhere(accepted, place, answer) if answer else accepted
