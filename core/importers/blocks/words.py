"""The words of timed blocks, with their speakers, in an order that can be read."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from core.importers.blocks.block import (
    INLINE_TIME,
    OVERRIDE,
    VOICE,
    Block,
    as_text,
    seconds,
    without_markup,
)
from core.importers.blocks.repeats import unroll, without_highlights
from core.importers.plain_text import is_banner, line_words
from core.importers.speaker_labels import labelled, speaker_names
from core.transcript.model import Word, shared_times
from models.text import ends_sentence

_MIN_REAL_PAUSE_S = 0.3  # a shorter gap between cues is only their spacing
_SLOWEST_WORD_S = 0.7  # a cue may stay long after its words
_CHARACTER_S = 0.07  # the usual time to say one
_SLOWEST_PACE = 1.7  # of the usual; a longer block ends in silence
_MIN_BLOCK_S = 1.0  # even a single word gets so much
_SLIGHT_OVERLAP = 0.2  # of a turn; then it is no interjection
_MAX_WAITING_TURNS = 12  # that are searched for the rest of a sentence


class _Turn(NamedTuple):
    """A block's words, before they have times."""

    block: Block
    parts: list[tuple[float | None, list[Word]]]  # each with the time written before it

    @property
    def speaker(self) -> str:
        return self.parts[0][1][0].speaker

    @property
    def characters(self) -> int:
        return sum(len(word.text) + 1 for _, words in self.parts for word in words)


def _turns(blocks: Sequence[Block]) -> Iterator[_Turn]:
    names = speaker_names([without_markup(block.lines[0]) for block in blocks])
    speaker = ""
    for block in blocks:
        speaker = speaker if block.speaker is None else block.speaker
        parts: list[tuple[float | None, list[Word]]] = [(None, [])]
        for line in block.lines:
            name, rest = labelled(without_markup(line), names)
            if name is not None:
                speaker, line = name, as_text(rest)
            for number, timed in enumerate(INLINE_TIME.split(line)):
                if number % 2:
                    parts.append((seconds(timed), []))
                    continue
                pieces = VOICE.split(timed)
                for voice, piece in zip([None, *pieces[1::2]], pieces[::2], strict=True):
                    speaker = speaker if voice is None else " ".join(without_markup(voice).split())
                    if voice:  # players do not show a voice, so its name may be written out too
                        piece = piece.removeprefix(f"{voice.strip()}:")
                    parts[-1][1].extend(line_words(without_markup(piece), speaker, not number))
        if filled := [part for part in parts if part[1]]:
            yield _Turn(block, filled)


def _estimated_ends(turns: Sequence[_Turn]) -> list[float]:
    """Where only starts are known, speech lasts until the next start, if it can be that slow."""
    paces = [(b.block.start - a.block.start) / a.characters for a, b in pairwise(turns)]
    pace = min(max(median(paces or [_CHARACTER_S]), _CHARACTER_S / 2), _CHARACTER_S * 1.3)
    ends = []
    for turn, following in zip(turns, [*turns[1:], None], strict=False):
        usual = max(pace * turn.characters, _MIN_BLOCK_S)
        room = following.block.start - turn.block.start if following else usual
        guess = turn.block.start + (room if room <= _SLOWEST_PACE * usual else usual * 1.2)
        ends.append(guess if turn.block.end is None else turn.block.end)
    return ends


def _timed(turn: _Turn, end: float) -> list[Word]:
    start, words = turn.block.start, list[Word]()
    edges = [*(min(max(time or start, start), end) for time, _ in turn.parts), end]
    for (_, found), (begin, finish) in zip(turn.parts, pairwise(edges), strict=True):
        if len(turn.parts) > 1:  # a word's start is known, and it lasts no longer than a word does
            finish = min(finish, begin + _SLOWEST_WORD_S * len(found))
        times = shared_times([word.text for word in found], begin, max(begin, finish))
        words += [word._replace(start=a, end=b) for word, (a, b) in zip(found, times, strict=True)]
    words[0] = words[0]._replace(heading=turn.block.heading)
    return words


def _gives_way(turn: _Turn, end: float, following: _Turn, next_end: float) -> bool:
    """Whether a cue only lingers into the next, and is not really spoken over."""
    overlap, length = end - following.block.start, end - turn.block.start
    is_same_voice = turn.speaker == following.speaker and next_end >= end
    return 0 < overlap < length and (
        is_same_voice or (overlap <= _SLIGHT_OVERLAP * length and next_end > end)
    )


def _merged(blocks: Sequence[Block]) -> list[Block]:
    """Cues with the very same times are lines of one."""
    kept: list[Block] = []
    for block in blocks:
        last = kept[-1] if kept else None
        is_same = last and (last.start, last.end) == (block.start, block.end)
        if (
            last
            and is_same
            and block.speaker in (None, last.speaker)
            and not VOICE.search(block.lines[0])
        ):
            last.lines += block.lines
        else:
            kept.append(block)
    return kept


def _behind(words: list[Word], time: float, is_whole: bool) -> list[Word]:
    """Words said over earlier ones come after those in the text, and keep their true times."""
    return [
        word._replace(start=time, end=time, spoken_at=(word.start or 0.0, word.end or 0.0))
        if is_whole or (word.start or 0.0) < time
        else word
        for word in words
    ]


def _in_reading_order(runs: Sequence[list[Word]]) -> list[Word]:
    """What is said meanwhile waits until the sentence that it interrupts is over."""
    words, waiting = list[Word](), list[Word]()
    has_marks = any(ends_sentence(word.source_mark) for run in runs for word in run)
    for number, run in enumerate(runs):
        last = words[-1] if words else None
        if last and last.end is not None:
            is_open = has_marks and not ends_sentence(last.source_mark) and not last.role
            is_other, is_over = run[0].speaker != last.speaker, (run[0].start or 0.0) < last.end
            goes_on = any(
                later[0].speaker == last.speaker and (later[0].start or 0.0) < (run[-1].end or 0.0)
                for later in runs[number + 1 : number + _MAX_WAITING_TURNS]
            )
            if (is_over and (run[-1].end or 0.0) <= last.end) or (is_other and is_open and goes_on):
                waiting += run
                continue
            if is_other or not is_open:
                words += _behind(waiting, last.end, is_whole=True)
                waiting = []
            run = _behind(run, last.end, is_whole=False)
        words += run
    return words + _behind(waiting, words[-1].end or 0.0, is_whole=True) if words else []


def words_of_blocks(blocks: Sequence[Block]) -> list[Word]:
    for block in blocks:
        block.lines = [line for line in block.lines if not is_banner(without_markup(line))]
    blocks = list(without_highlights(sorted(blocks, key=lambda block: block.start)))
    unroll(blocks)
    turns = list(_turns(_merged([block for block in blocks if block.lines])))
    ends, runs = _estimated_ends(turns), []
    for number, (turn, end) in enumerate(zip(turns, ends, strict=True)):
        following = turns[number + 1] if number + 1 < len(turns) else None
        if following and _gives_way(turn, end, following, ends[number + 1]):
            end = following.block.start
        run = _timed(turn, end)
        # Only silence between cues was observed. Cues that touch say nothing of a pause.
        silence = following.block.start - end if following and turn.block.end is not None else -1.0
        is_known = silence > _MIN_REAL_PAUSE_S or (turn.block.is_word and silence >= 0)
        pause = round(silence, 3) if is_known else None
        runs.append([*run[:-1], run[-1]._replace(cue_end=not turn.block.is_word, pause=pause)])
    return _in_reading_order(runs)


def without_overrides(blocks: Sequence[Block]) -> list[Block]:
    """ASS overrides are taken out only after a moving highlight has been read from them."""
    kept = list(without_highlights(sorted(blocks, key=lambda block: block.start)))
    for block in kept:
        block.lines = [OVERRIDE.sub("", line) for line in block.lines]
    return kept
