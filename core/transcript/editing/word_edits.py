"""Edits to a transcript. Each returns a new one and leaves the old as it was."""

from collections.abc import Sequence
from dataclasses import replace

from core.transcript.casing import capitalised
from core.transcript.model import (
    Transcript,
    Word,
    crosses_removal_edge,
    inherit_removal,
    shared_times,
)
from core.transcript.opening_marks import with_opening_marks
from core.transcript.prose import written
from models.text import PERIOD, ends_sentence, join_words, mark_kind, split_words, tokens_of

# What belongs to a word itself, and not to the gap after it.
_WORD_FIELDS = (
    *("text", "form", "start", "end", "confidence", "spelled", "speaker"),
    *("alternatives", "cut", "muted", "disfluency"),
)


def _spliced(transcript: Transcript, start: int, stop: int, words: Sequence[Word]) -> Transcript:
    return replace(transcript, words=(*transcript.words[:start], *words, *transcript.words[stop:]))


def set_mark(transcript: Transcript, index: int, mark: str) -> Transcript:
    """Settle the gap after a word. Confirming a "!" as a period leaves it a "!"."""
    word = transcript.words[index]
    kept = word.mark if mark_kind(word.mark) == mark else mark
    is_exact = word.exact_mark and kept == word.mark
    settled = word._replace(mark=kept, decided=True, suspect=False, exact_mark=is_exact)
    edited = _spliced(transcript, index, index + 1, [settled])
    if transcript.language == "es":
        return replace(edited, words=tuple(with_opening_marks(edited.words)))
    return edited


def toggle_sentence_end(transcript: Transcript, index: int) -> Transcript:
    word = transcript.words[index]
    return set_mark(transcript, index, "" if ends_sentence(word.mark) else word.closing_mark)


def set_paragraph(transcript: Transcript, index: int, ends_here: bool) -> Transcript:
    """Split after a word, which ends its sentence too, or join."""
    word = transcript.words[index]._replace(paragraph=ends_here, paragraph_decided=True)
    word = word._replace(space=None) if "\n" in (word.space or "") or ends_here else word
    if ends_here:
        word = word._replace(mark=word.mark if ends_sentence(word.mark) else PERIOD, decided=True)
    return _spliced(transcript, index, index + 1, [word])


def retyped(old: Sequence[Word], text: str) -> list[Word]:
    """New words in the time of the old, the last of which hands on its gap."""
    typed = split_words(text)
    start, end = old[0].start, old[-1].end
    times: Sequence[tuple[float | None, float | None]] = [(None, None)] * len(typed)
    if len(typed) == len(old):
        times = [(word.start, word.end) for word in old]
    elif start is not None and end is not None:
        times = shared_times([word.text for word in typed], start, end)
    blank = Word("", speaker=old[0].speaker, pause=None if old[-1].pause is None else 0.0)
    bases = old if len(typed) == len(old) else [*[blank] * (len(typed) - 1), old[-1]]
    words = []
    for base, new, (begin, finish) in zip(bases, typed, times, strict=True):
        word = base._replace(
            text=new.text,
            start=begin,
            end=finish,
            form="",
            spelled=True,
            suspect=False,
            alternatives=(),
        )
        words.append(
            word._replace(mark=new.mark, tail=new.tail, decided=True) if new.mark else word
        )
    if len(words) > 1:
        words[-1] = words[-1]._replace(heading="", cue_start=None)
    words[0] = words[0]._replace(heading=old[0].heading, cue_start=old[0].cue_start)
    return [_with_removal_of(old, word) for word in words]


def _with_removal_of(old: Sequence[Word], word: Word) -> Word:
    """A new word is removed if any old one was, unless it only repeats one that was kept."""
    same = [other for other in old if tokens_of(other.text) == tokens_of(word.text)]
    if same and not word.is_removed:
        return inherit_removal(word, same)
    return inherit_removal(word, old)


def _as_inside_sentence(transcript: Transcript, index: int, text: str) -> str:
    """Take off a capital that the word only had because it opens the sentence."""
    word = transcript.words[index]
    opens = index == 0 or ends_sentence(transcript.words[index - 1].mark)
    first = text.split()[0]
    is_common = first.lower() in {w.form or w.text for w in transcript.words}
    if (
        opens
        and (word.form or word.text).islower()
        and is_common
        and first == capitalised(first.lower())
    ):
        return text.replace(first, first.lower(), 1)
    return text


def replace_words(transcript: Transcript, start: int, stop: int, text: str) -> Transcript:
    """Correct a run of words. No text deletes them."""
    if not text.split():
        return delete_words(transcript, start, stop)
    words = retyped(transcript.words[start:stop], _as_inside_sentence(transcript, start, text))
    return _spliced(transcript, start, stop, words)


def insert_words(transcript: Transcript, index: int, text: str) -> Transcript:
    """Insert before a word, in the silence there if there is some, else in part of its time."""
    if not text.split():
        return transcript
    if not transcript.words:
        return replace(transcript, words=tuple(retyped([Word("")], text)))
    if index == len(transcript.words):
        last = transcript.words[-1]
        added = retyped([last._replace(start=last.end, cut=False, muted=False)], text)
        return _spliced(
            transcript, index - 1, index, [last._replace(mark="", probability=None), *added]
        )
    word = transcript.words[index]
    begin, edge = word.start, word.start
    if word.start is not None and word.end is not None:
        free_from = (transcript.words[index - 1].end if index else 0.0) or 0.0
        begin = max(free_from, round(word.start - 0.3 * len(text.split()), 3))
        if word.start - begin < 0.1:
            begin, edge = shared_times([text, word.text], begin, word.end)[0]
    added = retyped([Word("", begin, edge, speaker=word.speaker)], text)
    return _spliced(transcript, index, index + 1, [*added, word._replace(start=edge)])


def delete_words(transcript: Transcript, start: int, stop: int) -> Transcript:
    """A sentence end after the deleted words moves to the word before them."""
    last = transcript.words[stop - 1]
    if (
        start == 0
        or not ends_sentence(last.mark)
        or ends_sentence(transcript.words[start - 1].mark)
    ):
        return _spliced(transcript, start, stop, [])
    before = transcript.words[start - 1]
    word_fields = {name: getattr(before, name) for name in _WORD_FIELDS}
    return _spliced(transcript, start - 1, stop, [last._replace(**word_fields)])


def find(transcript: Transcript, phrase: str) -> list[range]:
    """The runs of whole words that match, whatever their case and punctuation."""
    wanted = [token for part in phrase.split() for token in tokens_of(part) or [part]]
    parts = [tokens_of(word.text) or [word.text] for word in transcript.words]
    found, start = [], 0
    while wanted and start < len(parts):
        stop, done = start, 0
        while stop < len(parts) and parts[stop] == wanted[done : done + len(parts[stop])]:
            stop, done = stop + 1, done + len(parts[stop])
        if done == len(wanted):
            found.append(range(start, stop))
        start = stop if done == len(wanted) else start + 1
    return found


def replace_all(transcript: Transcript, spans: Sequence[range], text: str) -> Transcript:
    """Replace each run of words, but for those that are partly cut or muted."""
    spans = [
        span for span in spans if not crosses_removal_edge(transcript.words[span.start : span.stop])
    ]
    if not text.split():
        for span in reversed(spans):
            transcript = delete_words(transcript, span.start, span.stop)
        return transcript
    words: list[Word] = []
    done = 0
    for span in spans:
        words += transcript.words[done : span.start]
        words += retyped(transcript.words[span.start : span.stop], text)
        done = span.stop
    return replace(transcript, words=(*words, *transcript.words[done:]))


def editable_text(transcript: Transcript, start: int, stop: int) -> str:
    """The words as shown, without the last mark, which belongs to the gap."""
    shown = written(transcript, start, stop)
    last = transcript.words[stop - 1]
    return join_words([*shown[:-1], shown[-1][: len(last.form or last.text)]])
