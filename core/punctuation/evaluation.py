"""Scoring sentence ends against a reference, after aligning the words by edit distance."""

from collections import Counter
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from core.transcript.model import Word
from models.text import ends_sentence, tokens_of


def _tokens(
    words: Sequence[Word], marks: Sequence[str]
) -> tuple[list[str], list[bool], list[float]]:
    tokens, ends, pauses = list[str](), list[bool](), list[float]()
    for word, mark in zip(words, marks, strict=True):
        if parts := tokens_of(word.text):
            tokens += parts
            ends += [False] * (len(parts) - 1) + [ends_sentence(mark)]
            pauses += [0.0] * (len(parts) - 1) + [word.pause or 0.0]
    return tokens, ends, pauses


def carried_over(
    reference: Sequence[str], ends: Sequence[bool], tokens: Sequence[str]
) -> list[bool]:
    """Whether the reference ends a sentence after each of `tokens`."""
    wanted = [False] * len(tokens)
    for step in Levenshtein.opcodes(reference, tokens):
        for offset, index in enumerate(range(step.src_start, step.src_end)):
            at = step.dest_start - 1 if step.tag == "delete" else step.dest_start + offset
            if at >= 0 and ends[index]:
                wanted[at] = True
    return wanted


def compare(
    reference: Sequence[Word], output: Sequence[Word], marks: Sequence[str], pause_s: float
) -> Counter[str]:
    """Counts that can be summed over documents. The end of the last word is not scored."""
    true_tokens, true_ends, _ = _tokens(reference, [word.source_mark for word in reference])
    tokens, ends, pauses = _tokens(output, marks)
    counts = Counter(words=len(true_tokens), wanted=sum(true_ends[:-1]))
    counts["edits"] = Levenshtein.distance(true_tokens, tokens)
    for wanted, given, pause in zip(
        carried_over(true_tokens, true_ends, tokens), ends[:-1], pauses, strict=False
    ):
        counts["given"] += given
        counts["right"] += given and wanted
        if pause > pause_s:
            counts["pauses"] += 1
            counts["pauses right"] += given == wanted
            counts["pauses without end"] += not wanted
    return counts


def figures(counts: Counter[str]) -> dict[str, float]:
    """In percent. The two figures at pauses are there only for timed words."""
    right, given, wanted = counts["right"], counts["given"], counts["wanted"]
    shares = {
        "precision": (right, given),
        "recall": (right, wanted),
        "f1": (2 * right, given + wanted),
        "su_error": (given + wanted - 2 * right, wanted),
        "wer": (counts["edits"], counts["words"]),
    }
    if counts["pauses"]:
        shares["accuracy_at_pauses"] = counts["pauses right"], counts["pauses"]
        shares["always_no_at_pauses"] = counts["pauses without end"], counts["pauses"]
    return {name: round(100 * part / max(whole, 1), 1) for name, (part, whole) in shares.items()}
