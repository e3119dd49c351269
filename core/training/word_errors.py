"""Word errors are counted here. English is compared after Whisper's normaliser: "ten" is "10"."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

from whisper_normalizer.english import EnglishTextNormalizer

from core.asr.decoding.alignment import Difference, find_edits
from models.text import tokens_of

_normalise_english = EnglishTextNormalizer()


@lru_cache(maxsize=100_000)
def normalise_text(text: str, language: str = "en") -> tuple[str, ...]:
    """Return a text's normalised tokens, which are what is compared.

    Outside English, numbers stay as written, and unspaced scripts count by character.
    """
    if language != "en":
        return tuple(tokens_of(text.replace("ё", "е")))
    return tuple(_normalise_english(text.replace("_", " ").replace("’", "'")).split())


def _find_errors(reference: Sequence[str], hypothesis: Sequence[str]) -> Iterator[Difference]:
    """Yield the spans of tokens that differ in more than their spacing."""
    for edit in find_edits(reference, hypothesis):
        reference_text = "".join(reference[index] for index in edit.first)
        hypothesis_text = "".join(hypothesis[index] for index in edit.second)
        if reference_text != hypothesis_text:
            yield edit


def count_errors(reference: Sequence[str], hypothesis: Sequence[str]) -> Counter[str]:
    """Count the errors in a hypothesis's normalised tokens.

    "words" counts the reference's tokens, and "missed" those of them that are wrong or absent.
    "wer" counts the inserted tokens too, as the word error rate does.
    """
    counts = Counter(words=len(reference))
    for reference_span, hypothesis_span in _find_errors(reference, hypothesis):
        counts["missed"] += len(reference_span)
        counts["wer"] += max(len(reference_span), len(hypothesis_span))
    return counts


def format_percent(counts: Counter[str], name: str) -> str:
    """Format one of the counts as a percentage of the reference's words."""
    return f"{100 * counts[name] / counts['words']:.2f}"


def find_corrections(
    reference: Sequence[str], words: Sequence[str], language: str = "en"
) -> dict[int, str]:
    """Return, by each wrong word's index, the reference's unspaced text for that word's run.

    An inserted word is not wrong, since references leave out restarts and asides.
    """
    tokens: list[str] = []
    word_indices: list[int] = []  # of each token
    for word_index, word in enumerate(words):
        for token in normalise_text(word, language):
            tokens.append(token)
            word_indices.append(word_index)
    corrections: dict[int, str] = {}
    for reference_span, span in _find_errors(reference, tokens):
        correction = "".join(reference[index] for index in reference_span)
        run = sorted({word_indices[index] for index in span})
        # A number of several words, such as "$7 million", is normalised only as a whole.
        whole_forms = (
            "".join(normalise_text(" ".join(parts), language))
            for parts in ([words[index] for index in run], [tokens[index] for index in span])
        )
        if correction and correction not in whole_forms:
            corrections |= dict.fromkeys(run, correction)
    return corrections
