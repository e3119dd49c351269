"""Taking removed words out of the text, and mending the sentences and headings around them."""

from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from core.redaction.clocks import (
    edits_on_recording,
    recording_clock,
    spans_of_kind,
    spoken,
    word_clock,
)
from core.redaction.edit_list import Removals
from core.redaction.time_map import TimeMap
from core.transcript import prose
from core.transcript.editing.rewriting import with_gap_of
from core.transcript.model import CUT, MUTE, NEW_CUE, SOUND, Transcript, Word
from models.text import ends_sentence

MUTED = "[…]"  # it reads the same in every language


class KeptWord(NamedTuple):
    word: Word
    origin: range  # the words of the whole transcript that it stands for


def word_time_map(transcript: Transcript) -> TimeMap:
    """Return the map to the cut copy on the words' clock. Only what the recording loses counts."""
    recording = recording_clock(transcript)
    words = word_clock(transcript)
    cuts = spans_of_kind(edits_on_recording(transcript), CUT)
    return TimeMap(
        (recording.convert(start, words), recording.convert(end, words)) for start, end in cuts
    )


def move_word(word: Word, times: TimeMap) -> Word:
    """Return the word at its times in the cut copy."""
    old = (word.start, word.end, word.cue_start, word.cue_stop, *word.spoken_at)
    new = tuple(None if time is None else round(times(time), 3) for time in old)
    return word if new == old else _with_times(word, new)


@lru_cache(maxsize=40_000)  # the same word again, so that only the cues near a change are made anew
def _with_times(word: Word, times: tuple[float | None, ...]) -> Word:
    start, end, cue_start, cue_stop, *spoken_at = times
    return word._replace(
        start=start,
        end=end,
        cue_start=cue_start,
        cue_stop=cue_stop,
        spoken_at=tuple(time for time in spoken_at if time is not None),
    )


def kept_words(transcript: Transcript) -> list[KeptWord]:
    """Return the words without those that are cut, and with one mark for each muted run."""
    words = transcript.words
    kept: list[KeptWord] = []
    heading = ""  # of a paragraph whose first words were removed
    follows_mute = False
    for kind, span in _runs_by_removal(transcript):
        if kind == CUT:
            if kept:
                kept[-1] = kept[-1]._replace(word=_end_before_cut(kept[-1].word, words, span))
            heading = _surviving_heading(words, span)
            continue
        if kind == MUTE:
            run = [KeptWord(_mute_mark(words[span.start], words[span[-1]]), span)]
            heading = heading or _surviving_heading(words, span)
        else:
            run = [KeptWord(words[index], range(index, index + 1)) for index in span]
        first = run[0].word
        is_inside_sentence = not prose.opens_sentence(words, span.start)
        if follows_mute and is_inside_sentence and not ends_sentence(kept[-1].word.mark):
            first = first._replace(exact_case=True)  # the muted word had the sentence's capital
        if heading and not first.heading:
            first = first._replace(heading=heading)
        kept += [run[0]._replace(word=first), *run[1:]]
        heading = ""
        follows_mute = kind == MUTE
    return kept


def is_heading_cut(transcript: Transcript, index: int) -> bool:
    """Tell whether all of the paragraph that starts at this word is cut or muted."""
    words = transcript.words
    removals = Removals(transcript)
    while removals.at(words[index]):
        if _ends_paragraph(words, index):
            return True
        index += 1
    return False


def _runs_by_removal(transcript: Transcript) -> list[tuple[str, range]]:
    """Divide the words into runs that are cut, muted or kept. The kind of a kept run is empty."""
    edits = map(Removals(transcript).at, transcript.words)
    runs = []
    start = 0
    for kind, group in groupby(edit.kind if edit else "" for edit in edits):
        stop = start + len(list(group))
        runs.append((kind, range(start, stop)))
        start = stop
    return runs


def _ends_paragraph(words: tuple[Word, ...], index: int) -> bool:
    return index + 1 == len(words) or prose.ends_paragraph(words[index], words[index + 1])


def _end_before_cut(word: Word, words: tuple[Word, ...], cut: range) -> Word:
    """Give the word the end of any sentence, paragraph or subtitle that the cut took."""
    gone = words[cut.start : cut.stop]
    if not ends_sentence(word.mark) and (ends_sentence(gone[-1].mark) or cut.stop == len(words)):
        endings = [other.mark for other in gone if ends_sentence(other.mark)]
        word = word._replace(mark=endings[-1] if endings else word.mark, exact_mark=False)
    pairs = pairwise(words[cut.start : cut.stop + 1])
    if ends_sentence(word.mark) and any(prose.ends_paragraph(*pair) for pair in pairs):
        word = word._replace(paragraph=True, space=None if word.space is None else "\n")
    if any(other.cue_break == NEW_CUE for other in gone):
        word = word._replace(cue_break=NEW_CUE)
    return word


def _surviving_heading(words: tuple[Word, ...], removed: range) -> str:
    """A heading goes with the paragraph under it, and stays as long as some of that does."""
    for index in reversed(removed):
        if _ends_paragraph(words, index):
            return ""
        if words[index].heading:
            return words[index].heading
    return ""


def _mute_mark(first: Word, last: Word) -> Word:
    mark = Word(MUTED, first.start, last.end, speaker=first.speaker, role=SOUND)
    return with_gap_of(mark, last)._replace(
        cue_end=False,
        tail="",
        cue_start=first.cue_start,
        short_cue=first.short_cue,
        spoken_at=(spoken(first)[0], spoken(last)[1]) if first.spoken_at else (),
    )
