"""Edits that name their words by index: setting marks, and replacing, inserting and deleting.

Each returns a new transcript, and leaves the old one as it was.
"""

from collections.abc import Sequence
from dataclasses import replace

from core.transcript.casing import capitalise
from core.transcript.model import (
    Transcript,
    Word,
    crosses_removal_edge,
    inherit_removal,
    share_time,
)
from core.transcript.opening_marks import update_opening_marks
from core.transcript.prose import render_words
from models.text import PERIOD, ends_sentence, join_words, mark_kind, split_words, tokens_of

INSERTED_WORD_S = 0.3  # the time that a typed word gets
MIN_SILENCE_FOR_WORDS_S = 0.1  # with less room than this, typed words share a neighbour's time
# What belongs to a word itself, and not to the gap after it.
_WORD_FIELDS = (
    *("text", "form", "start", "end", "confidence", "spelled", "speaker"),
    *("alternatives", "cut", "muted", "disfluency"),
)


def _splice(transcript: Transcript, start: int, stop: int, words: Sequence[Word]) -> Transcript:
    return replace(transcript, words=(*transcript.words[:start], *words, *transcript.words[stop:]))


def set_mark(transcript: Transcript, index: int, mark: str) -> Transcript:
    """Settle the gap after a word. Confirming a "!" as a period leaves it a "!"."""
    word = transcript.words[index]
    new_mark = word.mark if mark_kind(word.mark) == mark else mark
    is_exact = word.exact_mark and new_mark == word.mark
    settled = word._replace(mark=new_mark, decided=True, suspect=False, exact_mark=is_exact)
    edited = _splice(transcript, index, index + 1, [settled])
    if transcript.language == "es":
        return replace(edited, words=tuple(update_opening_marks(edited.words)))
    return edited


def toggle_sentence_end(transcript: Transcript, index: int) -> Transcript:
    """End the sentence after a word, or let it go on if it ends there."""
    word = transcript.words[index]
    return set_mark(transcript, index, "" if ends_sentence(word.mark) else word.closing_mark)


def set_paragraph(transcript: Transcript, index: int, ends_here: bool) -> Transcript:
    """Split the paragraph after a word, which ends its sentence too, or join it to the next."""
    word = transcript.words[index]._replace(paragraph=ends_here, paragraph_decided=True)
    if ends_here or "\n" in (word.space or ""):
        word = word._replace(space=None)
    if ends_here:
        word = word._replace(mark=word.mark if ends_sentence(word.mark) else PERIOD, decided=True)
    return _splice(transcript, index, index + 1, [word])


def retype_words(old: Sequence[Word], text: str) -> list[Word]:
    """Return the words of a text, to stand in the place and the time of the old ones.

    If they are as many, each keeps its old word's times and gap. Else only the last gap is kept.
    """
    typed_words = split_words(text)
    if len(typed_words) == len(old):
        templates = old
    else:
        templates = _share_place(old, [typed.text for typed in typed_words])
    words = []
    for template, typed in zip(templates, typed_words, strict=True):
        word = template._replace(
            text=typed.text, form="", spelled=True, suspect=False, alternatives=()
        )
        if typed.mark:
            word = word._replace(mark=typed.mark, tail=typed.tail, decided=True)
        words.append(word)
    if len(words) > 1:
        words[-1] = words[-1]._replace(heading="", cue_start=None)
    words[0] = words[0]._replace(heading=old[0].heading, cue_start=old[0].cue_start)
    return [_inherit_removal_by_text(word, old) for word in words]


def _share_place(old: Sequence[Word], texts: list[str]) -> list[Word]:
    """Return a word for each text, with a share of the old words' time. The last has their gap."""
    blank = Word("", speaker=old[0].speaker, pause=None if old[-1].pause is None else 0.0)
    templates = [*[blank] * (len(texts) - 1), old[-1]]
    start = old[0].start
    end = old[-1].end
    times: Sequence[tuple[float | None, float | None]] = [(None, None)] * len(texts)
    if start is not None and end is not None:
        times = share_time(texts, start, end)
    return [
        template._replace(start=word_start, end=word_end)
        for template, (word_start, word_end) in zip(templates, times, strict=True)
    ]


def _inherit_removal_by_text(word: Word, old: Sequence[Word]) -> Word:
    """Return the word, cut or muted if any old one was, unless it only repeats a kept one."""
    repeated = [old_word for old_word in old if tokens_of(old_word.text) == tokens_of(word.text)]
    if repeated and not word.is_removed:
        return inherit_removal(word, repeated)
    return inherit_removal(word, old)


def replace_words(transcript: Transcript, start: int, stop: int, text: str) -> Transcript:
    """Correct a run of words. An empty text deletes them."""
    if not text.split():
        return delete_words(transcript, start, stop)
    words = retype_words(
        transcript.words[start:stop], _drop_opening_capital(transcript, start, text)
    )
    return _splice(transcript, start, stop, words)


def _drop_opening_capital(transcript: Transcript, index: int, text: str) -> str:
    """Take a capital off a correction, if it has that only because it opens the sentence."""
    old_word = transcript.words[index]
    opens_sentence = index == 0 or ends_sentence(transcript.words[index - 1].mark)
    first = text.split()[0]
    lower = first.lower()
    is_used_in_lower_case = lower in {word.form or word.text for word in transcript.words}
    had_opening_capital = opens_sentence and (old_word.form or old_word.text).islower()
    if had_opening_capital and is_used_in_lower_case and first == capitalise(lower):
        return text.replace(first, lower, 1)
    return text


def insert_words(transcript: Transcript, index: int, text: str) -> Transcript:
    """Insert before a word: in the silence there if there is some, else in part of its time."""
    if not text.split():
        return transcript
    if not transcript.words:
        return replace(transcript, words=tuple(retype_words([Word("")], text)))
    if index == len(transcript.words):
        return _append_words(transcript, text)
    following = transcript.words[index]
    start = following.start
    end = following.start
    if following.start is not None and following.end is not None:
        silence_start = (transcript.words[index - 1].end or 0.0) if index else 0.0
        wanted_s = INSERTED_WORD_S * len(text.split())
        start = max(silence_start, round(following.start - wanted_s, 3))
        if following.start - start < MIN_SILENCE_FOR_WORDS_S:
            start, end = share_time([text, following.text], start, following.end)[0]
    inserted = retype_words([Word("", start=start, end=end, speaker=following.speaker)], text)
    return _splice(transcript, index, index + 1, [*inserted, following._replace(start=end)])


def _append_words(transcript: Transcript, text: str) -> Transcript:
    """Add words after the last one. They take no time, and take over its mark."""
    last = transcript.words[-1]
    added = retype_words([last._replace(start=last.end, cut=False, muted=False)], text)
    unmarked = last._replace(mark="", probability=None)
    return replace(transcript, words=(*transcript.words[:-1], unmarked, *added))


def delete_words(transcript: Transcript, start: int, stop: int) -> Transcript:
    """Delete a run of words. A sentence end after them moves to the word before them."""
    last = transcript.words[stop - 1]
    opens_sentence = start == 0 or ends_sentence(transcript.words[start - 1].mark)
    if opens_sentence or not ends_sentence(last.mark):
        return _splice(transcript, start, stop, [])
    previous = transcript.words[start - 1]
    with_last_gap = last._replace(**{name: getattr(previous, name) for name in _WORD_FIELDS})
    return _splice(transcript, start - 1, stop, [with_last_gap])


def find_phrase(transcript: Transcript, phrase: str) -> list[range]:
    """Return the spans of whole words that match a phrase, whatever their case and marks."""
    wanted = [token for part in phrase.split() for token in tokens_of(part) or [part]]
    word_tokens = [tokens_of(word.text) or [word.text] for word in transcript.words]
    spans = []
    start = 0
    while wanted and start < len(word_tokens):
        stop = start
        matched_count = 0
        while stop < len(word_tokens):
            tokens = word_tokens[stop]
            if tokens != wanted[matched_count : matched_count + len(tokens)]:
                break
            matched_count += len(tokens)
            stop += 1
        if matched_count == len(wanted):
            spans.append(range(start, stop))
            start = stop
        else:
            start += 1
    return spans


def replace_all(transcript: Transcript, spans: Sequence[range], text: str) -> Transcript:
    """Replace each span of words, but for those that are partly cut or muted."""
    spans = [
        span for span in spans if not crosses_removal_edge(transcript.words[span.start : span.stop])
    ]
    if not text.split():
        for span in reversed(spans):
            transcript = delete_words(transcript, span.start, span.stop)
        return transcript
    words: list[Word] = []
    copied_until = 0
    for span in spans:
        words += transcript.words[copied_until : span.start]
        words += retype_words(transcript.words[span.start : span.stop], text)
        copied_until = span.stop
    return replace(transcript, words=(*words, *transcript.words[copied_until:]))


def editable_text(transcript: Transcript, start: int, stop: int) -> str:
    """Return the words as they are shown, without the last mark, which belongs to the gap."""
    shown = render_words(transcript, start, stop)
    last = transcript.words[stop - 1]
    return join_words([*shown[:-1], shown[-1][: len(last.form or last.text)]])
