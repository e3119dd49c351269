"""Removing the words that captions show again: in roll-up, and under a moving highlight."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from core.importers.blocks.block import (
    ASS_OVERRIDE,
    INLINE_TIME,
    STYLE_TAG,
    Block,
    escape_markup,
    strip_markup,
)

_ANY_TAG = re.compile(f"{STYLE_TAG.pattern}|{ASS_OVERRIDE.pattern}", re.I)
_MAX_ROLL_UP_LINES = 8
_SCROLL_ONLY_S = 0.05  # a cue so short is not said; it only scrolls
_MIN_SCROLLING_CUES = 3  # in a run, for that run to be roll-up


def _displayed_text(line: str) -> str:
    return " ".join(strip_markup(ASS_OVERRIDE.sub("", INLINE_TIME.sub("", line))).split())


def _tag_positions(block: Block) -> Counter[int]:
    """Count the tags at each position, which is the number of non-space characters before it."""
    positions: Counter[int] = Counter()
    position = 0
    for text_before_tag in _ANY_TAG.split(" ".join(block.lines))[:-1]:
        position += len(_displayed_text(text_before_tag).replace(" ", ""))
        positions[position] += 1
    return positions


def _find_highlights(blocks: Sequence[Block]) -> list[tuple[int, Block]]:
    """Return each block that has a tag which not all have, after the position of that tag."""
    all_positions = [_tag_positions(block) for block in blocks]
    shared_positions = all_positions[0].copy()
    for positions in all_positions:
        shared_positions &= positions
    return [
        (min(positions - shared_positions), block)
        for positions, block in zip(all_positions, blocks, strict=True)
        if positions - shared_positions
    ]


def _split_at_highlights(blocks: list[Block], text: str) -> list[Block]:
    """Turn blocks that all show `text` into one for each word, if a highlight moves along it."""
    highlights = _find_highlights(blocks)
    positions = [position for position, _ in highlights]
    if len(set(positions)) < 2:
        return blocks
    offsets = [*(match.start() for match in re.finditer(r"\S", text)), len(text)]

    def offset_of(position: int) -> int:
        return offsets[min(position, len(offsets) - 1)]

    word_blocks: list[Block] = []
    for index, (position, block) in enumerate(highlights):
        # Where the highlight jumps back, the text is said again from its start.
        previous_position = positions[index - 1] if index else len(offsets)
        next_position = positions[index + 1] if index + 1 < len(positions) else -1
        start = offset_of(position) if position >= previous_position else 0
        stop = offset_of(next_position) if next_position >= position else len(text)
        piece = escape_markup(text[start:stop])
        is_last_word_open = word_blocks and not word_blocks[-1].lines[0].endswith(" ")
        if is_last_word_open and start and text[start - 1].isascii():
            word_blocks[-1].lines[0] += piece
            word_blocks[-1].end = block.end
        elif piece:
            word_blocks.append(Block(block.start, block.end, [piece], block.speaker, is_word=True))
    return word_blocks


def resolve_highlights(blocks: Sequence[Block]) -> Iterator[Block]:
    """Yield the blocks. A sentence that is shown once for each word becomes those timed words."""
    for text, group in groupby(blocks, key=lambda block: _displayed_text(" ".join(block.lines))):
        same_text = list(group)
        yield from _split_at_highlights(same_text, text) if len(same_text) > 1 else same_text


def _count_repeated_words(previous_lines: list[str], lines: list[str]) -> int:
    """Return how many of a cue's first words were the last lines of the cue before."""
    words = " ".join(lines).split()
    for first in range(max(len(previous_lines) - _MAX_ROLL_UP_LINES, 0), len(previous_lines)):
        previous_words = " ".join(previous_lines[first:]).split()
        if previous_words and words[: len(previous_words)] == previous_words:
            return len(previous_words)
    return 0


def _drop_first_words(block: Block, displayed_lines: list[str], count: int) -> None:
    """Remove words from a block's start, up to the first line that has times of its own."""
    for line in displayed_lines:
        if count <= 0 or INLINE_TIME.search(block.lines[0]):
            return
        if remaining_words := line.split()[count:]:
            block.lines[0] = escape_markup(" ".join(remaining_words))
            return
        del block.lines[0]
        count -= len(line.split())


def remove_roll_up(blocks: Sequence[Block]) -> None:
    """Remove, in place, the lines that live and automatic captions repeat as they scroll."""
    displayed = [[_displayed_text(line) for line in block.lines] for block in blocks]
    repeated_counts = [0, *(_count_repeated_words(*pair) for pair in pairwise(displayed))]
    followers = range(1, len(blocks))

    def repeats(index: int) -> bool:
        return repeated_counts[index] > 0

    def scrolls(index: int) -> bool:
        """A single line that is merely said twice does not scroll, unless it is too brief."""
        is_said_twice = displayed[index] == displayed[index - 1] and len(displayed[index]) <= 1
        is_brief = (blocks[index].end or 0) - blocks[index].start < _SCROLL_ONLY_S
        return repeats(index) and (is_brief or not is_said_twice)

    mostly_repeats = 2 * sum(map(repeats, followers)) > len(followers)
    is_all_roll_up = mostly_repeats and any(map(scrolls, followers))
    for is_repeat, group in groupby(followers, key=repeats):
        run = list(group)
        if is_repeat and (is_all_roll_up or sum(map(scrolls, run)) >= _MIN_SCROLLING_CUES):
            for index in run:
                _drop_first_words(blocks[index], displayed[index], repeated_counts[index])
