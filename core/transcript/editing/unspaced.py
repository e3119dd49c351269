"""Whole words in Chinese and Japanese, whose transcripts hold a character or two in each entry."""

from bisect import bisect_right
from itertools import accumulate

from core.transcript.languages import find_pack
from core.transcript.model import Transcript
from models.text import is_unspaced, tokens_of

_CONTEXT_ENTRIES = 20  # that the word segmenter sees on each side


def find_whole_word(transcript: Transcript, index: int) -> range | None:
    """Return the span of the entries that make one word together with this one.

    It is None in a script with spaces, and in a language whose pack cannot segment words.
    """
    words = transcript.words
    if not (words and is_unspaced(words[index].text[-1])):
        return None
    pack = find_pack(transcript.language)
    if not (pack and pack.has("tagger")):
        return None
    context = range(max(index - _CONTEXT_ENTRIES, 0), min(index + _CONTEXT_ENTRIES, len(words)))
    # A lone sign has no token, and gets a stand-in.
    entry_tokens = [tokens_of(words[entry].text) or ["-"] for entry in context]
    ends_word = pack.tagger.word_ends([token for tokens in entry_tokens for token in tokens])
    word_starts = [context.start]
    for entry, tokens_so_far in zip(context, accumulate(map(len, entry_tokens)), strict=True):
        if ends_word[tokens_so_far - 1] or words[entry].mark:
            word_starts.append(entry + 1)
    next_word = bisect_right(word_starts, index)
    return range(word_starts[next_word - 1], word_starts[next_word])
