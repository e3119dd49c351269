"""A script as it was spoken: its own spelling where it was read, and what was said elsewhere."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from rapidfuzz.distance import Indel

from core.transcript.model import Word
from core.transcript.prose import clock
from models.text import ends_sentence, is_unspaced, join_words, tokens_of

_DOUBTED = 0.3  # the confidence of a difference, which every review stops at
_ANCHOR_WORDS = 3  # fewer may agree by chance
_ALIKE = 0.6  # of their letters: the recogniser's way of writing the same sounds
_SURE = 0.8  # the mean confidence at which what was heard beats the script
_FASTEST_LETTERS_PER_S = 22
_LEEWAY_S = 0.3  # the neighbours' times may cover a word that was not heard
_SHORT = 4  # words: a number or a formula, which is written in many ways
_WORDS_OF_A_SYMBOL = 6
_LONGEST_OFFER = 200  # characters
_HESITATIONS = {"um", "uh", "er", "erm", "ah", "hmm", "mm"}
_LISTED = 5


class _Difference(NamedTuple):
    script: range
    heard: range


def _key(word: Word) -> str:
    return "".join(tokens_of(word.text)).replace("'", "")


def _text(words: Sequence[Word]) -> str:
    """Without the last mark, which stays in its place whichever is chosen."""
    marked = [word.text + word.source_mark + word.tail for word in words[:-1]]
    return join_words([*marked, words[-1].text]) if words else ""


def _differences(script: Sequence[str], heard: Sequence[str]) -> Iterator[_Difference]:
    found: list[_Difference] = []
    a = b = 0
    for match in Indel.opcodes(script, heard).as_matching_blocks():
        own = _Difference(range(a, match.a), range(b, match.b))
        a, b = match.a + match.size, match.b + match.size
        if not (own.script or own.heard):
            continue
        before = found[-1] if found else own
        between = own.script.start - before.script.stop
        sizes = [max(map(len, one)) for one in (before, own)]
        if (
            found
            and between < _ANCHOR_WORDS
            and min(sizes) > between
            and max(sizes) >= _ANCHOR_WORDS
        ):
            spans = zip(found.pop(), own, strict=True)
            own = _Difference(*(range(first.start, last.stop) for first, last in spans))
        found.append(own)
    for written, said in found:
        while written and said and script[written[0]] == heard[said[0]]:
            written, said = written[1:], said[1:]
        while written and said and script[written[-1]] == heard[said[-1]]:
            written, said = written[:-1], said[:-1]
        yield _Difference(written, said)


def _was_read(written: Sequence[Word], said: Sequence[Word]) -> bool:
    """Whether they are two ways of writing the same speech."""
    if not (written and said):
        return False
    texts = ["".join(map(_key, side)) for side in (written, said)]
    if len(written) <= _SHORT and not texts[0].isalpha():  # "10⁹" is "ten to the ninth"
        return len(said) <= _WORDS_OF_A_SYMBOL * len(written) + len(texts[0])
    if len(said) <= _SHORT and not texts[1].isalpha():
        return len(written) <= _WORDS_OF_A_SYMBOL * len(said)
    if is_unspaced(texts[0][:1] or " ") and len(written) == len(said) <= _SHORT:
        return True  # characters that sound alike look nothing alike
    return Indel.normalized_similarity(*texts) >= _ALIKE


def _fits(written: Sequence[Word], seconds: float) -> bool:
    letters = sum(3 if is_unspaced(letter) else 1 for word in written for letter in _key(word))
    return (letters + len(written)) / _FASTEST_LETTERS_PER_S <= seconds + _LEEWAY_S


def _is_said_instead(written: Sequence[Word], said: Sequence[Word], seconds: float) -> bool:
    """`seconds` lie between the words on both sides."""
    is_sure = bool(said) and fmean(word.confidence or 0 for word in said) >= _SURE
    if not written:
        return len(said) >= _ANCHOR_WORDS or is_sure
    return is_sure or not _fits(written, seconds) or len(said) >= len(written) + 2 * _ANCHOR_WORDS


def _doubted(words: Sequence[Word], offer: str) -> list[Word]:
    offers = (offer,) if len(offer) <= _LONGEST_OFFER else ("",)
    return [word._replace(confidence=_DOUBTED, alternatives=offers) for word in words]


def _as_written(said: Sequence[Word], beside: Word) -> list[Word]:
    """Their marks count as the writer's do."""
    return [
        Word(word.text, source_mark=word.source_mark, tail=word.tail, speaker=beside.speaker)
        for word in said
    ]


def _with_ending_of(word: Word, last: Word) -> Word:
    """It takes the place of `last`, and so any sentence end or paragraph break that had."""
    mark = last.source_mark if ends_sentence(last.source_mark) else word.source_mark
    return word._replace(
        source_mark=word.source_mark if ends_sentence(word.source_mark) else mark,
        paragraph=word.paragraph or last.paragraph,
        paragraph_decided=word.paragraph_decided or last.paragraph_decided,
    )


def _real_speech(said: Sequence[Word], around: Sequence[Word]) -> list[Word]:
    """A hesitation, or a word said twice, is no difference."""
    ignored = _HESITATIONS | {_key(word) for word in around}
    return [] if all(_key(word) in ignored for word in said) else list(said)


def as_spoken(script: Sequence[Word], heard: Sequence[Word]) -> tuple[list[Word], list[str]]:
    """Each difference is a place to check, with the other reading on offer. Also any notice."""
    places = [index for index, word in enumerate(script) if not word.role and _key(word)]
    heard = [word for word in heard if _key(word)]
    words, done, times = list[Word](), 0, list[float]()
    for own, other in _differences([_key(script[i]) for i in places], list(map(_key, heard))):
        start = places[own.start] if own.start < len(places) else len(script)
        stop = places[own[-1]] + 1 if own else start
        written, said = script[start:stop], heard[other.start : other.stop]
        before, after = (
            heard[max(other.start - 1, 0) : other.start],
            heard[other.stop : other.stop + 1],
        )
        said = said if written else _real_speech(said, [*before, *after])
        if not (written or said) or _was_read(written, said):
            continue
        since = (before[0].end if before else (said or after)[0].start) or 0.0
        until = (after[0].start if after else (said or before)[-1].end) or 0.0
        words += script[done:start]
        done = stop
        times.append(since)
        if not _is_said_instead(written, said, until - since):
            if written:
                words += _doubted(written, _text(said))
            elif words:
                words[-1:] = _doubted(words[-1:], _text([words[-1], *said]))
        elif said:
            spoken = _as_written(said, script[min(start, len(script) - 1)])
            spoken[-1] = _with_ending_of(spoken[-1], written[-1]) if written else spoken[-1]
            words += _doubted(spoken, _text(written))
        elif words:
            ended, offer = _with_ending_of(words[-1], written[-1]), _text([words[-1], *written])
            is_short = len(offer) <= _LONGEST_OFFER
            words[-1:] = _doubted([ended], offer) if is_short else [ended._replace(suspect=True)]
        elif stop < len(script):
            words, done = [script[stop]._replace(suspect=True)], stop + 1
    return [*words, *script[done:]], _notices(times)


def _notices(times: Sequence[float]) -> list[str]:
    places = list(dict.fromkeys(map(clock, times)))
    where = ", ".join(places[:_LISTED]) + (" and elsewhere" if len(places) > _LISTED else "")
    told = f"the speech differs from the script near {where}; each difference is a place to check"
    return [told] if places else []
