"""What is offered at a place of the review, and what an answer does to the transcript."""

import unicodedata

from core.asr.non_speech import SOUND_NAMES, find_unnamed_sounds, settle_sound
from core.exporters.wording import wording_for
from core.review import places, terms
from core.review.doubts import GAP, NOISE, SPEAKER, WORDS, ReviewItem, ReviewThresholds
from core.review.terms import TermAnswer, UncertainTerm
from core.review.unseen import note_changes, with_changes_seen
from core.session.editor.place import ReviewPlace, text_range_of
from core.session.editor.text_buffer import TextBuffer
from core.transcript import prose, speakers
from core.transcript.disfluencies.detection import is_disfluent
from core.transcript.editing import replacing, word_edits
from core.transcript.editing.unspaced import find_whole_word
from core.transcript.languages import written_marks
from core.transcript.model import Transcript
from models.text import COMMA, NONE, PERIOD, QUESTION, join_words, mark_kind

_MARK_NAMES = {PERIOD: "Period", QUESTION: "Question", COMMA: "Comma", NONE: "Nothing"}
_COMMON_MARKS = (".", ",", "?", "。", "、")  # understood whatever the talk's language
_OPENING_CATEGORIES = ("Ps", "Pi")  # Unicode's opening brackets and opening quotes
_MAX_SPEAKER_OFFERS = 4
_MAX_TERM_OFFERS = 5


def _speaker_offers(transcript: Transcript, index: int) -> list[str]:
    """Return a word's speaker, the speaker of the turn before, and then the others."""
    turn = speakers.find_turn(transcript, index)
    names = [
        transcript.words[index].speaker,
        transcript.words[turn.start - 1].speaker,
        *speakers.list_speakers(transcript),
    ]
    distinct_names = [name for name in dict.fromkeys(names) if name]
    return distinct_names[:_MAX_SPEAKER_OFFERS] or [""]


def place_for(buffer: TextBuffer, item: ReviewItem) -> ReviewPlace:
    """Return the place for a review item, with its offers. A noise counts as missing words."""
    transcript = buffer.transcript
    start, stop = text_range_of(buffer.map, item)
    if item.kind == NOISE:
        wording = wording_for(transcript.language)
        offers = ["", *(f"[{wording[name]}]" for name in SOUND_NAMES)]
        sound = dict(find_unnamed_sounds(transcript)).get(item.stop)
        return ReviewPlace(kind=WORDS, start=start, stop=stop, offers=offers, sound=sound)
    if item.kind == GAP:
        present_mark = mark_kind(transcript.words[item.start].mark)
        offers = list(dict.fromkeys([present_mark, *_MARK_NAMES]))
    elif item.kind == WORDS:
        alternatives = places.list_alternatives(transcript, range(item.start, item.stop))
        offers = [buffer.text_between(start, stop), *alternatives]
    else:
        offers = _speaker_offers(transcript, item.start)
    return ReviewPlace(kind=item.kind, start=start, stop=stop, offers=offers)


def place_for_term(buffer: TextBuffer, term: UncertainTerm) -> ReviewPlace:
    """Return the place at which a term is asked about, on behalf of all its occurrences."""
    transcript = buffer.transcript
    index, *other_indexes = term.word_indices
    start, stop = text_range_of(buffer.map, ReviewItem(index, WORDS, index + 1))
    spellings = (
        buffer.text_between(start, stop),
        *terms.list_term_spellings(transcript, term),
        *places.list_alternatives(transcript, range(index, index + 1)),
    )
    by_lower_case: dict[str, str] = {}
    for spelling in spellings:
        by_lower_case.setdefault(spelling.lower(), spelling)
    return ReviewPlace(
        kind=WORDS,
        start=start,
        stop=stop,
        offers=list(by_lower_case.values())[:_MAX_TERM_OFFERS],
        examples=tuple(transcript.words[other] for other in other_indexes),
    )


def term_answer(buffer: TextBuffer, place: ReviewPlace) -> TermAnswer | None:
    """Return what a term's other occurrences are to read, now that this one is answered.

    It is None if the place is no term, or if this occurrence turned out to be another word.
    """
    words = buffer.transcript.words
    span = place.words(buffer.map)
    if not (place.examples and span):
        return None
    answer = join_words(word.form or word.text for word in words[span.start : span.stop])
    has_sentence_capital = prose.opens_sentence(words, span.start) and answer.istitle()
    if has_sentence_capital and any((word.form or word.text).islower() for word in place.examples):
        answer = answer.lower()
    recognised = place.offers[0]
    if not terms.is_respelling(recognised, answer):
        return None
    is_correction = buffer.text_between(place.start, place.stop) != recognised
    return TermAnswer(answer, is_correction)


def with_term_everywhere(
    transcript: Transcript, place: ReviewPlace, answer: TermAnswer
) -> Transcript:
    """Give the answer to the term's other occurrences, but for those that the user settled."""
    occurrences = {(word.start, word.text) for word in place.examples}
    indexes = [
        index
        for index, word in enumerate(transcript.words)
        if (word.start, word.text) in occurrences and not word.spelled
    ]
    return note_changes(transcript, terms.with_term(transcript, indexes, answer))


def offer_titles(place: ReviewPlace, language: str) -> tuple[str, ...]:
    """Return what the buttons for a place's offers say. That for a mark names its key."""
    if place.kind != GAP:
        return tuple(text or "(nothing)" for text in place.offers)
    keys = written_marks(language)
    return tuple(f"{keys.get(mark, 'Del').strip()}  {_MARK_NAMES[mark]}" for mark in place.offers)


def mark_typed_as(typed: str, language: str) -> str | None:
    """Return which of the offered marks a typed character stands for, in any script."""
    kinds = {mark.strip(): kind for kind, mark in written_marks(language).items()}
    normalised = unicodedata.normalize("NFKC", typed)
    if kind := kinds.get(typed) or kinds.get(normalised):
        return kind
    return mark_kind(normalised) if normalised in _COMMON_MARKS else None


def opens_phrase(text: str) -> bool:
    """Return whether a text starts with an opening bracket, an opening quote, "¿" or "¡"."""
    return unicodedata.category(text[0]) in _OPENING_CATEGORIES or text[0] in "¿¡"


def with_mark_or_speaker(buffer: TextBuffer, place: ReviewPlace, offer: str) -> Transcript:
    """Return the transcript with an offer taken at a gap or a turn. Words are typed in instead."""
    transcript = buffer.transcript
    span = place.words(buffer.map)
    if place.kind == GAP:
        return word_edits.set_mark(transcript, span[-1], offer)
    return speakers.assign_speaker(transcript, speakers.find_turn(transcript, span.start), offer)


def widen(buffer: TextBuffer, place: ReviewPlace, forward: bool) -> None:
    """Take one more word of the same paragraph into a place.

    A gap or a turn becomes a place of words.
    """
    if not buffer.transcript.words:
        return
    text_map = buffer.map
    span = place.words(text_map)
    if place.kind == WORDS:
        index = span.stop if forward else span.start - 1
    else:
        index = span.stop if forward and place.kind == GAP else span.start
    if index not in text_map.passage(text_map.paragraph_at(place.start)).span:
        return
    added = find_whole_word(buffer.transcript, index) or range(index, index + 1)
    start = text_map.extent_of(added.start).start
    stop = text_map.extent_of(added[-1]).letters_end
    place.examples = ()  # more words are no answer for the term's other occurrences
    if place.kind == WORDS:
        start = min(place.start, start)
        stop = max(place.stop, stop)
        before = buffer.text_between(start, place.start)
        after = buffer.text_between(place.stop, stop)
        place.offers = [f"{before}{text}{after}".strip() for text in place.offers]
    else:
        place.kind = WORDS
        place.offers = [buffer.text_between(start, stop)]
        place.chosen_offer = 0
    place.start = start
    place.stop = stop


def with_place_settled(
    buffer: TextBuffer, place: ReviewPlace, thresholds: ReviewThresholds
) -> Transcript:
    """Return the transcript with the place confirmed as it now reads. No other is changed."""
    transcript = buffer.transcript
    span = place.words(buffer.map)
    if place.sound:
        return settle_sound(transcript, place.sound, span)
    if not span:
        return transcript
    if place.kind == SPEAKER:
        return speakers.assign_speaker(transcript, span, transcript.words[span.start].speaker)
    if place.kind == GAP:
        return places.with_gaps_settled(transcript, span)
    # Confirming a phrase does not keep a filler in it. Confirming the filler alone does.
    fluent_indexes = [index for index in span if not is_disfluent(transcript.words, index)]
    accepted = with_changes_seen(transcript, span)
    for index in fluent_indexes or span:
        accepted = replacing.accept_words(accepted, range(index, index + 1))
    has_own_stop = thresholds.doubts_gap(transcript.words[span[-1]])  # the mark after the words
    return places.with_gaps_settled(accepted, span[:-1] if has_own_stop else span)
