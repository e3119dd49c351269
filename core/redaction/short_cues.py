"""Subtitles that say less than was said, so that they can be read in time.

The shorter lines are kept on each word of a pinned cue, and the transcript's text stays whole.
Nothing tells which of their words came from which spoken one. So they *lapse*, and the cue has its
full text again, once any of its words is changed, cut or muted, or they hold a word that was
removed elsewhere. They stay in the document, and hold again if that is undone.
"""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from core.redaction.edit_list import Removals
from core.redaction.riders import secret_tokens, tokens_beyond
from core.subtitles.edits import pin_cue
from core.transcript.model import NEW_CUE, ShortCue, Transcript, Word

_DIGEST_LENGTH = 12


def shorten_cue(transcript: Transcript, span: range, text: str) -> Transcript:
    """Make the cue of these words read as `text`. With no text, it has all of its words again."""
    lines = tuple(" ".join(line.split()) for line in text.split("\n") if line.strip())
    words = list(pin_cue(transcript, span).words)
    basis = _digest(words[span.start : span.stop], Removals(transcript))
    short_cue = ShortCue(lines, basis) if lines else None
    for index in span:
        words[index] = words[index]._replace(short_cue=short_cue)
    return replace(transcript, words=tuple(words))


def without_lapsed_short_cues(transcript: Transcript) -> Transcript:
    """Return the whole transcript, with only those shortened subtitles that still hold."""
    if not any(word.short_cue for word in transcript.words):
        return transcript
    removals = Removals(transcript)
    secret = secret_tokens(transcript)
    words = list(transcript.words)
    for span in _shortened_spans(transcript.words):
        cue_words = words[span.start : span.stop]
        short_cue = cue_words[0].short_cue
        assert short_cue
        kept_words = [word for word in cue_words if not removals.at(word)]
        holds = (
            _is_one_pinned_cue(transcript.words, span)
            and short_cue.basis == _digest(cue_words, removals)
            and secret.isdisjoint(tokens_beyond(" ".join(short_cue.lines), kept_words))
        )
        if not holds:
            words[span.start : span.stop] = map(_without_short_cue, cue_words)
    return replace(transcript, words=tuple(words))


def _shortened_spans(words: Sequence[Word]) -> Iterator[range]:
    """Yield each run of words that have the same shorter lines, with no end of a cue inside it."""
    start = 0
    for stop, word in enumerate(words, 1):
        is_last = stop == len(words) or word.cue_break == NEW_CUE
        if is_last or words[stop].short_cue != word.short_cue:
            if word.short_cue:
                yield range(start, stop)
            start = stop


def _is_one_pinned_cue(words: Sequence[Word], span: range) -> bool:
    return (
        (span.start == 0 or words[span.start - 1].cue_break == NEW_CUE)
        and all(words[index].cue_break for index in span)
        and words[span[-1]].cue_break == NEW_CUE
    )


def _digest(words: Sequence[Word], removals: Removals) -> str:
    """Hash the words and which of them are removed, but not their marks, capitals or times."""
    said = [(word.text.casefold(), bool(removals.at(word))) for word in words]
    return hashlib.sha256(ascii(said).encode()).hexdigest()[:_DIGEST_LENGTH]


@lru_cache(maxsize=10_000)  # the same word again, so that only the cues near a change are made anew
def _without_short_cue(word: Word) -> Word:
    return word._replace(short_cue=None)
