"""A transcript as it is published: without what is cut, and with a mark for what is muted."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from core import prose
from core.redaction.clocks import media_edits, recording_clock, word_clock
from core.redaction.edit_list import Removals, spoken
from core.redaction.time_map import TimeMap
from core.transcript import CUT, NEW_CUE, SOUND, Transcript, Word
from core.writing.rewriting import with_gap_of
from models.text import ends_sentence

MUTED = "[…]"  # it reads the same in every language


class Applied(NamedTuple):
    transcript: Transcript
    origins: list[range]  # for each of its words, those that it stands for
    times: TimeMap  # on the words' clock


def word_time_map(transcript: Transcript) -> TimeMap:
    """Only what the recording really loses moves the words."""
    words, own = word_clock(transcript), recording_clock(transcript)
    spans = media_edits(transcript).cuts
    return TimeMap(
        (words.of_heard(own.to_heard(a)), words.of_heard(own.to_heard(b))) for a, b in spans
    )


@lru_cache(maxsize=40_000)  # the same word again, so that only the cues near a change are made anew
def _at(word: Word, times: tuple[float | None, ...]) -> Word:
    start, end, cue_start, cue_stop, *spoken_at = times
    own = tuple(time for time in spoken_at if time is not None)
    return word._replace(
        start=start, end=end, cue_start=cue_start, cue_stop=cue_stop, spoken_at=own
    )


def _moved(word: Word, times: TimeMap) -> Word:
    old = word.start, word.end, word.cue_start, word.cue_stop, *word.spoken_at
    new = tuple(None if time is None else round(times(time), 3) for time in old)
    return word if new == old else _at(word, new)


def _before_cut(word: Word, gone: list[Word], ends_paragraph: bool, is_last: bool) -> Word:
    """It takes over the end of a sentence, a paragraph or a subtitle that was cut."""
    if not ends_sentence(word.mark) and (ends_sentence(gone[-1].mark) or is_last):
        mark = next((own.mark for own in reversed(gone) if ends_sentence(own.mark)), word.mark)
        word = word._replace(mark=mark, exact_mark=False)
    if ends_paragraph and ends_sentence(word.mark):
        word = word._replace(paragraph=True, space="\n" if word.space is not None else None)
    has_cue_end = any(own.cue_break == NEW_CUE for own in gone)
    return word._replace(cue_break=NEW_CUE) if has_cue_end else word


def _kept_heading(words: tuple[Word, ...], span: range) -> str:
    """A heading goes with the paragraph under it, and stays as long as some of that does."""
    for index in reversed(span):
        if index + 1 == len(words) or prose.ends_paragraph(words[index], words[index + 1]):
            return ""
        if words[index].heading:
            return words[index].heading
    return ""


def is_heading_cut(transcript: Transcript, index: int) -> bool:
    """It is if all of the paragraph that starts there is cut or muted."""
    words, removals = transcript.words, Removals(transcript)
    while removals.at(words[index]):
        if index + 1 == len(words) or prose.ends_paragraph(words[index], words[index + 1]):
            return True
        index += 1
    return False


def _muted(run: list[Word]) -> Word:
    first, last = run[0], run[-1]
    mark = Word(MUTED, first.start, last.end, speaker=first.speaker, role=SOUND)
    own = with_gap_of(mark, last)._replace(cue_end=False, tail="", cue_start=first.cue_start)
    return own._replace(spoken_at=(spoken(first)[0], spoken(last)[1]) if first.spoken_at else ())


def _kept_words(transcript: Transcript) -> Iterator[tuple[Word, range]]:
    words, removals = transcript.words, Removals(transcript)
    kinds = [edit.kind if (edit := removals.at(word)) else "" for word in words]
    kept: list[tuple[Word, range]] = []
    heading, at, was_muted = "", 0, False
    for kind, group in groupby(kinds):
        span = range(at, at := at + len(list(group)))
        run = list(words[span.start : span.stop])
        if kind == CUT:
            if kept:
                pairs = zip(run, words[span.start + 1 : span.stop + 1], strict=False)
                has_break = any(prose.ends_paragraph(*pair) for pair in pairs)
                kept[-1] = _before_cut(kept[-1][0], run, has_break, at == len(words)), kept[-1][1]
            heading = _kept_heading(words, span)
            continue
        own = [(word, range(index, index + 1)) for index, word in zip(span, run, strict=True)]
        if kind:
            own, heading = [(_muted(run), span)], heading or _kept_heading(words, span)
        first = own[0][0]
        if (
            was_muted
            and not prose.opens_sentence(words, span.start)
            and not ends_sentence(kept[-1][0].mark)
        ):
            first = first._replace(exact_case=True)  # the muted word had the sentence's capital
        own[0] = (
            first._replace(heading=heading) if heading and not first.heading else first,
            own[0][1],
        )
        kept += own
        heading, was_muted = "", bool(kind)
    return iter(kept)


def applied(transcript: Transcript, keeps_times: bool = False) -> Applied:
    """With `keeps_times`, for the original recording and not for its cut copy."""
    times = TimeMap() if keeps_times else word_time_map(transcript)
    kept = list(_kept_words(transcript))
    clock, duration = word_clock(transcript), transcript.duration
    shown = replace(
        transcript,
        words=tuple(_moved(word, times) for word, _ in kept),
        duration=duration and max(clock.to_heard(times(clock.of_heard(duration))), 0.0),
        edits=(),
    )
    return Applied(shown, [span for _, span in kept], times)


def as_cut(transcript: Transcript, keeps_times: bool = False) -> Transcript:
    return applied(transcript, keeps_times).transcript if transcript.edits else transcript
