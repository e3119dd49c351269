"""Whether 30 decisions on one third of a lecture improve the sentence ends of the rest.

A simulated lecturer decides the closest calls as the reference has them, in each third in turn.
"""

from dataclasses import replace

import numpy as np

from benchmarks import dev
from core.punctuation.learnt_bias import decisions_in, learnt_bias
from core.punctuation.sentence_ends import punctuate
from core.transcript.model import Transcript, Tuning

DECISIONS = 30


def tallies(voted: Transcript, is_end: np.ndarray, third: np.ndarray) -> list[tuple[int, int]]:
    """The two sides of F1's fraction, before and after."""
    chances = np.array([word.probability or 0 for word in voted.words])
    closest = third[np.argsort(abs(chances[third] - voted.cutoff))[:DECISIONS]]
    decided = (voted.words[n]._replace(decided=True, mark="." * int(is_end[n])) for n in closest)
    bias = learnt_bias(decisions_in(replace(voted, words=(*decided, voted.words[-1]))))
    chances, is_end = np.delete(chances, third), np.delete(is_end, third)
    marks = (chances > replace(voted, tuning=Tuning(bias=factor)).cutoff for factor in (1, bias))
    return [(2 * (mark & is_end).sum(), mark.sum() + is_end.sum()) for mark in marks]


def main() -> None:
    runs = []
    for lecture in dev.load(dev.arguments(__doc__).parse_args().data, "lectures-text"):
        voted, (evidence, ends) = punctuate(lecture.words), lecture.labelled()
        is_end = np.zeros(len(voted.words), bool)
        is_end[evidence.owners] = ends[evidence.last_tokens]
        runs += (tallies(voted, is_end, part) for part in np.array_split(range(len(is_end)), 3))
    right, both = np.array(runs).T
    changes = 100 * (right[1] / both[1] - right[0] / both[0])
    dev.print_head(["F1 before", "F1 after", "Worst run's change", "Best run's"])
    dev.print_row(*(100 * right.sum(axis=1) / both.sum(axis=1)), changes.min(), changes.max())


if __name__ == "__main__":
    main()
