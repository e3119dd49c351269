"""Misheard words, counted after Whisper's normaliser, so that "ten" is "10"."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

from rapidfuzz.distance import Levenshtein
from whisper_normalizer.english import EnglishTextNormalizer

from models.text import tokens_of

_normalise = EnglishTextNormalizer()


@lru_cache(maxsize=100_000)
def plain(text: str, language: str = "en") -> tuple[str, ...]:
    """Outside English, numbers stay as written, and unspaced scripts count by character."""
    if language != "en":
        return tuple(tokens_of(text.replace("ё", "е")))
    return tuple(_normalise(text.replace("_", " ").replace("’", "'")).split())


def _differences(reference: Sequence[str], heard: Sequence[str]) -> Iterator[tuple[range, range]]:
    a = b = 0
    for match in Levenshtein.opcodes(reference, heard).as_matching_blocks():
        if "".join(reference[a : match.a]) != "".join(heard[b : match.b]):
            yield range(a, match.a), range(b, match.b)
        a, b = match.a + match.size, match.b + match.size


def errors(reference: Sequence[str], heard: Sequence[str]) -> Counter[str]:
    """`missed` are the reference's words that are wrong or absent; `wer` adds the extra ones."""
    counts = Counter(words=len(reference))
    for wanted, given in _differences(reference, heard):
        counts.update(missed=len(wanted), wer=max(len(wanted), len(given)))
    return counts


def percent(counts: Counter[str], name: str) -> str:
    return f"{100 * counts[name] / counts['words']:.2f}"


def right_texts(
    reference: Sequence[str], texts: Sequence[str], language: str = "en"
) -> dict[int, str]:
    """For each wrong word, what should stand in place of its run. Extra words are not wrong."""
    pieces = [(piece, index) for index, text in enumerate(texts) for piece in plain(text, language)]
    wanted: dict[int, str] = {}
    for own, given in _differences(reference, [piece for piece, _ in pieces]):
        right = "".join(reference[own.start : own.stop])
        if right and right != "".join(plain(" ".join(pieces[at][0] for at in given), language)):
            wanted |= {pieces[at][1]: right for at in given}
    return wanted
