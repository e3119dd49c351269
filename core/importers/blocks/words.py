"""Turning timed blocks into timed words, with their speakers, in an order that can be read."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from core.importers.blocks.block import (
    ASS_OVERRIDE,
    INLINE_TIME,
    VOICE_TAG,
    Block,
    escape_markup,
    parse_timestamp,
    strip_markup,
)
from core.importers.blocks.repeats import remove_roll_up, resolve_highlights
from core.importers.blocks.two_languages import split_by_language
from core.importers.plain_text import caption_line_to_words, is_banner
from core.importers.speaker_labels import find_speaker_names, split_speaker_label
from core.transcript.model import Word, share_time
from models.text import ends_sentence

_MIN_REAL_PAUSE_S = 0.3  # a shorter gap between cues is only their spacing
_MAX_WORD_S = 0.7  # a cue may stay long after its words
# Estimating the end of a block that has only a start.
_USUAL_CHARACTER_S = 0.07  # the time to say one
_MIN_CHARACTER_S = _USUAL_CHARACTER_S / 2
_MAX_CHARACTER_S = _USUAL_CHARACTER_S * 1.3
_MIN_BLOCK_S = 1.0  # even a single word gets so much
_MAX_LENGTH_RATIO = 1.7  # to the expected length; a longer block ends in silence
_LENGTH_RATIO_BEFORE_SILENCE = 1.2
# Overlapping speech.
_SLIGHT_OVERLAP = 0.2  # of a turn's length; so little is no interjection
_MAX_WAITING_TURNS = 12  # that are searched for the rest of an interrupted sentence


class _Segment(NamedTuple):
    """The words of a block between two inline times."""

    start: float | None  # the inline time before them, if any
    words: list[Word]


class _Turn(NamedTuple):
    """A block's words, before they have times."""

    block: Block
    segments: list[_Segment]  # none is empty

    @property
    def speaker(self) -> str:
        return self.segments[0].words[0].speaker

    @property
    def character_count(self) -> int:
        return sum(len(word.text) + 1 for segment in self.segments for word in segment.words)


def _read_voices(text: str, speaker: str, opens_line: bool) -> tuple[list[Word], str]:
    """Return the words of a text that may have <v> tags, and who is speaking at its end."""
    untagged, *tagged = VOICE_TAG.split(text)
    words = caption_line_to_words(strip_markup(untagged), speaker, opens_line)
    for voice, speech in zip(tagged[::2], tagged[1::2], strict=True):
        speaker = " ".join(strip_markup(voice).split())
        if voice:  # players do not show the tag, so its name may be written out too
            speech = speech.removeprefix(f"{voice.strip()}:")
        words += caption_line_to_words(strip_markup(speech), speaker, opens_line)
    return words, speaker


def _read_turns(blocks: Sequence[Block]) -> Iterator[_Turn]:
    """Yield a turn for each block that has words. A speaker goes on until another is named."""
    names = find_speaker_names([strip_markup(block.lines[0]) for block in blocks])
    speaker = ""
    for block in blocks:
        if block.speaker is not None:
            speaker = block.speaker
        segments = [_Segment(None, [])]
        for line in block.lines:
            name, speech = split_speaker_label(strip_markup(line), names)
            if name is not None:
                speaker = name
                line = escape_markup(speech)
            for position, piece in enumerate(INLINE_TIME.split(line)):
                if position % 2:  # texts and times alternate
                    segments.append(_Segment(parse_timestamp(piece), []))
                else:
                    words, speaker = _read_voices(piece, speaker, opens_line=position == 0)
                    segments[-1].words.extend(words)
        if segments_with_words := [segment for segment in segments if segment.words]:
            yield _Turn(block, segments_with_words)


def _estimate_ends(turns: Sequence[_Turn]) -> list[float]:
    """Return each turn's end. Where none is given, speech lasts until the next start, if it can."""
    paces = [
        (next_turn.block.start - turn.block.start) / turn.character_count
        for turn, next_turn in pairwise(turns)
    ]
    character_s = median(paces or [_USUAL_CHARACTER_S])
    character_s = min(max(character_s, _MIN_CHARACTER_S), _MAX_CHARACTER_S)
    ends = []
    for turn, next_turn in zip(turns, [*turns[1:], None], strict=False):
        if turn.block.end is not None:
            ends.append(turn.block.end)
            continue
        expected_s = max(character_s * turn.character_count, _MIN_BLOCK_S)
        length_s = next_turn.block.start - turn.block.start if next_turn else expected_s
        if length_s > _MAX_LENGTH_RATIO * expected_s:
            length_s = expected_s * _LENGTH_RATIO_BEFORE_SILENCE
        ends.append(turn.block.start + length_s)
    return ends


def _time_words(turn: _Turn, turn_end: float) -> list[Word]:
    """Share a turn's time among its words, keeping to its inline times."""
    turn_start = turn.block.start
    starts = [
        min(max(segment.start or turn_start, turn_start), turn_end) for segment in turn.segments
    ]
    words: list[Word] = []
    for segment, start, end in zip(turn.segments, starts, [*starts[1:], turn_end], strict=True):
        if len(turn.segments) > 1:  # a word's start is known, so the rest of the time is silence
            end = min(end, start + _MAX_WORD_S * len(segment.words))
        times = share_time([word.text for word in segment.words], start, max(start, end))
        for word, (word_start, word_end) in zip(segment.words, times, strict=True):
            words.append(word._replace(start=word_start, end=word_end))
    words[0] = words[0]._replace(heading=turn.block.heading)
    return words


def _only_lingers(turn: _Turn, end: float, next_turn: _Turn, next_end: float) -> bool:
    """Tell whether a cue merely stays on screen into the next one, and is not spoken over."""
    overlap = end - next_turn.block.start
    length = end - turn.block.start
    same_speaker_goes_on = turn.speaker == next_turn.speaker and next_end >= end
    is_slight = overlap <= _SLIGHT_OVERLAP * length and next_end > end
    return 0 < overlap < length and (same_speaker_goes_on or is_slight)


def _observed_pause(turn: _Turn, end: float, next_turn: _Turn | None) -> float | None:
    """Return the silence after a turn, if the file shows it. Cues that touch tell nothing."""
    if next_turn is None or turn.block.end is None:
        return None
    silence = next_turn.block.start - end
    is_observed = silence > _MIN_REAL_PAUSE_S or (turn.block.is_word and silence >= 0)
    return round(silence, 3) if is_observed else None


def _is_further_line(block: Block, previous: Block) -> bool:
    has_same_times = block.start == previous.start and block.end == previous.end
    has_same_speaker = block.speaker in (None, previous.speaker)
    return has_same_times and has_same_speaker and not VOICE_TAG.search(block.lines[0])


def _merge_simultaneous(blocks: Sequence[Block]) -> list[Block]:
    """Join the cues that have the very same times and speaker, which are lines of one cue."""
    merged: list[Block] = []
    for block in blocks:
        if merged and _is_further_line(block, merged[-1]):
            merged[-1].lines += block.lines
        else:
            merged.append(block)
    return merged


def _postpone(word: Word, seconds: float) -> Word:
    """Move a word that was said over others to after them. `spoken_at` keeps its true times."""
    return word._replace(start=seconds, end=seconds, spoken_at=(word.start or 0.0, word.end or 0.0))


def _resumes_during(speaker: str, turn: list[Word], later_turns: Sequence[list[Word]]) -> bool:
    """Tell whether the speaker begins one of the later turns before this turn is over."""
    end = turn[-1].end or 0.0
    return any(
        later[0].speaker == speaker and (later[0].start or 0.0) < end for later in later_turns
    )


def _in_reading_order(turns: Sequence[list[Word]]) -> list[Word]:
    """Join the turns' words. An interjection waits until the sentence that it interrupts ends."""
    words: list[Word] = []
    interjections: list[Word] = []
    is_punctuated = any(ends_sentence(word.source_mark) for turn in turns for word in turn)
    for index, turn in enumerate(turns):
        last_word = words[-1] if words else None
        if last_word is None or last_word.end is None:
            words += turn
            continue
        now = last_word.end
        is_mid_sentence = (
            is_punctuated and not ends_sentence(last_word.source_mark) and not last_word.role
        )
        is_other_speaker = turn[0].speaker != last_word.speaker
        is_wholly_overlapped = (turn[0].start or 0.0) < now and (turn[-1].end or 0.0) <= now
        later_turns = turns[index + 1 : index + _MAX_WAITING_TURNS]
        interrupts = (
            is_other_speaker
            and is_mid_sentence
            and _resumes_during(last_word.speaker, turn, later_turns)
        )
        if is_wholly_overlapped or interrupts:
            interjections += turn
            continue
        if is_other_speaker or not is_mid_sentence:
            words += [_postpone(word, now) for word in interjections]
            interjections = []
        words += [_postpone(word, now) if (word.start or 0.0) < now else word for word in turn]
    return words + [_postpone(word, words[-1].end or 0.0) for word in interjections]


def _sort_and_resolve_highlights(blocks: Sequence[Block]) -> list[Block]:
    return list(resolve_highlights(sorted(blocks, key=lambda block: block.start)))


def blocks_to_words(blocks: Sequence[Block]) -> list[Word]:
    """Return the blocks' words, each once, with times and speakers. The blocks are changed.

    If the cues have two languages, all words of the one come before those of the other, and each
    word has its `language`.
    """
    for block in blocks:
        block.lines = [line for line in block.lines if not is_banner(strip_markup(line))]
    blocks = _sort_and_resolve_highlights(blocks)
    remove_roll_up(blocks)
    blocks = _merge_simultaneous([block for block in blocks if block.lines])
    by_language = split_by_language(blocks)
    if not by_language:
        return _read_in_one_language(blocks)
    return [
        word._replace(language=language)
        for language, cues in by_language.items()
        for word in _read_in_one_language(cues)
    ]


def _read_in_one_language(blocks: Sequence[Block]) -> list[Word]:
    turns = list(_read_turns(blocks))
    ends = _estimate_ends(turns)
    timed_turns = []
    for index, (turn, end) in enumerate(zip(turns, ends, strict=True)):
        next_turn = turns[index + 1] if index + 1 < len(turns) else None
        if next_turn and _only_lingers(turn, end, next_turn, ends[index + 1]):
            end = next_turn.block.start
        words = _time_words(turn, end)
        pause = _observed_pause(turn, end, next_turn)
        words[-1] = words[-1]._replace(cue_end=not turn.block.is_word, pause=pause)
        timed_turns.append(words)
    return _in_reading_order(timed_turns)


def strip_ass_overrides(blocks: Sequence[Block]) -> list[Block]:
    """Return the blocks without ASS override tags, once any moving highlight is read from those."""
    blocks = _sort_and_resolve_highlights(blocks)
    for block in blocks:
        block.lines = [ASS_OVERRIDE.sub("", line) for line in block.lines]
    return blocks
