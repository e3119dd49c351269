"""Measure whether the bias learnt from 30 decisions in a third of a lecture improves the rest.

A simulated lecturer decides the closest calls as the reference has them, in each third in turn.
"""

from dataclasses import replace

import numpy as np

from benchmarks import dev
from core.punctuation.learnt_bias import find_close_decisions, fit_bias
from core.punctuation.sentence_ends import punctuate
from core.transcript.model import Transcript, Tuning

DECISIONS = 30


def count_f1_terms(
    punctuated: Transcript, is_end: np.ndarray, reviewed: np.ndarray
) -> list[tuple[int, int]]:
    """Return F1's numerator and denominator, without and then with the learnt bias.

    The bias is learnt on the words at the indices `reviewed`, and scored on all others.
    """
    words = punctuated.words
    probabilities = np.array([word.probability or 0 for word in words])
    margins = abs(probabilities[reviewed] - punctuated.cutoff)
    decided_words = [
        words[index]._replace(decided=True, mark="." if is_end[index] else "")
        for index in reviewed[np.argsort(margins)[:DECISIONS]]
    ]
    bias = fit_bias(find_close_decisions(replace(punctuated, words=(*decided_words, words[-1]))))
    test_probabilities = np.delete(probabilities, reviewed)
    reference = np.delete(is_end, reviewed)
    terms = []
    for factor in (1, bias):
        predicted = test_probabilities > replace(punctuated, tuning=Tuning(bias=factor)).cutoff
        terms.append((2 * (predicted & reference).sum(), predicted.sum() + reference.sum()))
    return terms


def main() -> None:
    runs = []
    for lecture in dev.load(dev.arguments(__doc__).parse_args().data, "lectures-text"):
        punctuated = punctuate(lecture.words)
        evidence, token_ends = lecture.labelled()
        is_end = np.zeros(len(punctuated.words), bool)
        is_end[evidence.owners] = token_ends[evidence.last_tokens]
        for third in np.array_split(range(len(is_end)), 3):
            runs.append(count_f1_terms(punctuated, is_end, third))
    numerators, denominators = np.array(runs).T  # each by (before or after, run)
    f1_before, f1_after = 100 * numerators / denominators
    changes = f1_after - f1_before
    pooled_f1 = 100 * numerators.sum(axis=1) / denominators.sum(axis=1)
    dev.print_head(["F1 before", "F1 after", "Worst run's change", "Best run's"])
    dev.print_row(*pooled_f1, changes.min(), changes.max())


if __name__ == "__main__":
    main()
