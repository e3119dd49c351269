"""Measuring sentence ends against a reference, after aligning the tokens by edit distance."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from core.transcript.model import Word
from models.text import ends_sentence, tokens_of


class _MarkedTokens(NamedTuple):
    """A text's tokens, with what follows each."""

    tokens: list[str]
    ends: list[bool]  # whether a sentence ends
    pauses: list[float]  # in seconds


def count_agreement(
    reference: Sequence[Word], output: Sequence[Word], marks: Sequence[str], pause_s: float
) -> Counter[str]:
    """Count how well `marks`, one for each output word, agree with the reference's source marks.

    The counts can be summed over documents. The end of the last word is not scored.

        words, edits            the reference's tokens, and the output's edit distance from them
        wanted, given, right    sentence ends in the reference, in the output, and in both
        pauses                  gaps with a silence of over `pause_s`
        pauses right            those of them at which both agree
        pauses without end      those of them at which the reference goes on
    """
    truth = _tokenise(reference, [word.source_mark for word in reference])
    hypothesis = _tokenise(output, marks)
    counts = Counter(
        words=len(truth.tokens),
        wanted=sum(truth.ends[:-1]),
        edits=Levenshtein.distance(truth.tokens, hypothesis.tokens),
    )
    wanted_ends = project_sentence_ends(truth.tokens, truth.ends, hypothesis.tokens)
    for is_wanted, is_given, pause in zip(
        wanted_ends, hypothesis.ends[:-1], hypothesis.pauses, strict=False
    ):
        counts["given"] += is_given
        counts["right"] += is_given and is_wanted
        if pause > pause_s:
            counts["pauses"] += 1
            counts["pauses right"] += is_given == is_wanted
            counts["pauses without end"] += not is_wanted
    return counts


def _tokenise(words: Sequence[Word], marks: Sequence[str]) -> _MarkedTokens:
    marked = _MarkedTokens(tokens=[], ends=[], pauses=[])
    for word, mark in zip(words, marks, strict=True):
        if tokens := tokens_of(word.text):
            inner_gap_count = len(tokens) - 1
            marked.tokens.extend(tokens)
            marked.ends.extend([False] * inner_gap_count + [ends_sentence(mark)])
            marked.pauses.extend([0.0] * inner_gap_count + [word.pause or 0.0])
    return marked


def project_sentence_ends(
    reference: Sequence[str], ends: Sequence[bool], tokens: Sequence[str]
) -> list[bool]:
    """Project the reference's sentence `ends` onto other tokens, and return a flag for each.

    An end after a token that they lack goes to the token before it.
    """
    projected = [False] * len(tokens)
    for operation in Levenshtein.opcodes(reference, tokens):
        for offset, source in enumerate(range(operation.src_start, operation.src_end)):
            is_deleted = operation.tag == "delete"
            target = operation.dest_start - 1 if is_deleted else operation.dest_start + offset
            if target >= 0 and ends[source]:
                projected[target] = True
    return projected


def compute_metrics(counts: Counter[str]) -> dict[str, float]:
    """Turn the counts of `count_agreement` into percentages. Those at pauses need timed words.

    `su_error` is NIST's sentence-unit error rate: missed and false ends, over the true ones.
    """
    right = counts["right"]
    given = counts["given"]
    wanted = counts["wanted"]
    fractions = {
        "precision": (right, given),
        "recall": (right, wanted),
        "f1": (2 * right, given + wanted),
        "su_error": (given + wanted - 2 * right, wanted),
        "wer": (counts["edits"], counts["words"]),
    }
    if counts["pauses"]:
        fractions["accuracy_at_pauses"] = (counts["pauses right"], counts["pauses"])
        fractions["always_no_at_pauses"] = (counts["pauses without end"], counts["pauses"])
    return {name: round(100 * part / max(whole, 1), 1) for name, (part, whole) in fractions.items()}
