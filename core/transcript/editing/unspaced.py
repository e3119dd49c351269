"""Whole words in Chinese and Japanese, whose transcripts hold a character or two at a time."""

from bisect import bisect_right
from itertools import accumulate

from core.transcript.languages import find_pack
from core.transcript.model import Transcript
from models.text import is_unspaced, tokens_of

_REACH = 20


def whole_word(transcript: Transcript, index: int) -> range | None:
    """The entries that make one word with that at `index`. None in a script with spaces."""
    words = transcript.words
    if not (words and is_unspaced(words[index].text[-1])):
        return None
    if not ((pack := find_pack(transcript.language)) and pack.has("tagger")):
        return None
    near = range(max(index - _REACH, 0), min(index + _REACH, len(words)))
    parts = [tokens_of(words[at].text) or ["-"] for at in near]
    ends = pack.tagger.word_ends([token for tokens in parts for token in tokens])
    cuts = [near.start] + [
        at + 1
        for at, count in zip(near, accumulate(map(len, parts)), strict=True)
        if ends[count - 1] or words[at].mark
    ]
    after = bisect_right(cuts, index)
    return range(cuts[after - 1], cuts[after])
