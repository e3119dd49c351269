"""Captions that show the same words again: roll-up, and a highlight that moves along a sentence."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from core.importers.blocks.block import (
    INLINE_TIME,
    OVERRIDE,
    STYLING,
    Block,
    as_text,
    without_markup,
)

_ANY_TAG = re.compile(f"{STYLING.pattern}|{OVERRIDE.pattern}", re.I)
_MAX_HEIGHT = 8  # lines that roll-up captions may keep
_BRIEF_S = 0.05  # a cue so short only scrolls
_LONG_RUN = 3  # of scrolling cues, for a run to be roll-up


def _shown(line: str) -> str:
    return " ".join(without_markup(OVERRIDE.sub("", INLINE_TIME.sub("", line))).split())


def _tag_places(block: Block) -> Counter[int]:
    """Counted in the characters before each tag, spaces aside."""
    places, count = Counter[int](), 0
    for part in _ANY_TAG.split(" ".join(block.lines))[:-1]:
        count += len(_shown(part).replace(" ", ""))
        places[count] += 1
    return places


def _highlighted_words(group: list[Block], text: str) -> list[Block]:
    places = [_tag_places(block) for block in group]
    shared = places[0].copy()
    for own in places:
        shared &= own
    marked = [(min(own - shared), b) for own, b in zip(places, group, strict=True) if own - shared]
    if len({place for place, _ in marked}) < 2:
        return group
    offsets = [*(match.start() for match in re.finditer(r"\S", text)), len(text)]
    words: list[Block] = []
    for number, (place, block) in enumerate(marked):
        before = marked[number - 1][0] if number else len(offsets)
        after = marked[number + 1][0] if number + 1 < len(marked) else -1
        start = offsets[min(place, len(offsets) - 1)] if place >= before else 0  # it starts over
        stop = offsets[min(after, len(offsets) - 1)] if after >= place else len(text)
        if (
            words
            and not words[-1].lines[0].endswith(" ")
            and start
            and text[start - 1 : start].isascii()
        ):
            words[-1].lines[0] += as_text(text[start:stop])  # a piece of the same word
            words[-1].end = block.end
        elif start < stop:
            line = as_text(text[start:stop])
            words.append(Block(block.start, block.end, [line], block.speaker, is_word=True))
    return words


def without_highlights(blocks: Sequence[Block]) -> Iterator[Block]:
    """A sentence that is shown once for each of its words gives those words their times."""
    for text, group in groupby(blocks, key=lambda block: _shown(" ".join(block.lines))):
        same = list(group)
        yield from _highlighted_words(same, text) if len(same) > 1 else same


def _repeated(before: list[str], lines: list[str]) -> int:
    """How many of the words were the last lines of the cue before."""
    words = " ".join(lines).split()
    for first in range(max(len(before) - _MAX_HEIGHT, 0), len(before)):
        old = " ".join(before[first:]).split()
        if old and words[: len(old)] == old:
            return len(old)
    return 0


def unroll(blocks: Sequence[Block]) -> None:
    """Live and automatic captions scroll, each cue repeating lines of the last. Keep each once."""
    shown = [[_shown(line) for line in block.lines] for block in blocks]
    repeats = [_repeated(a, b) for a, b in pairwise(shown)]
    # A cue that is only said twice, whole, is no scrolling, unless it is too brief to be said.
    scrolls = [
        bool(count) and (a != b or len(b) > 1 or (block.end or 0) - block.start < _BRIEF_S)
        for count, (a, b), block in zip(repeats, pairwise(shown), blocks[1:], strict=True)
    ]
    is_usual = any(scrolls) and 2 * sum(map(bool, repeats)) > len(repeats)
    for is_repeat, group in groupby(range(len(repeats)), key=lambda at: bool(repeats[at])):
        run = list(group)
        if is_repeat and (is_usual or sum(scrolls[at] for at in run) >= _LONG_RUN):
            for at in run:
                _drop_words(blocks[at + 1], shown[at + 1], repeats[at])


def _drop_words(block: Block, shown: list[str], count: int) -> None:
    for line in shown:
        if count <= 0 or INLINE_TIME.search(block.lines[0]):
            return
        if rest := line.split()[count:]:
            block.lines[0] = as_text(" ".join(rest))
            return
        del block.lines[0]
        count -= len(line.split())
