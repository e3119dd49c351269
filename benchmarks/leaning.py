"""Whether 30 decisions on one part of a lecture improve the sentence ends of the rest.

A simulated lecturer decides the closest calls of the first third as the reference has them.
"""

from dataclasses import replace

from benchmarks import dev
from core.leaning import decisions_in, learnt_bias
from core.punctuation import decide, punctuate
from core.transcript import Tuning

DECISIONS = 30


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    dev.print_head(["Lecture", "Factor learnt", "F1 before", "F1 after"])
    totals = [[0, 0], [0, 0]]
    for lecture in dev.load(data, "lectures-text"):
        voted, (evidence, ends) = punctuate(lecture.words), lecture.labelled()
        owned = dict(zip(evidence.owners, ends[evidence.last_tokens].tolist(), strict=True))
        is_end = [owned.get(index, False) for index in range(len(voted.words))]
        third = len(voted.words) // 3
        closest = sorted(
            range(third), key=lambda n: abs((voted.words[n].probability or 0) - voted.cutoff)
        )
        decided = (
            voted.words[n]._replace(decided=True, mark="." * is_end[n])
            for n in closest[: DECISIONS + 1]
        )
        bias, scores = learnt_bias(decisions_in(replace(voted, words=tuple(decided)))), []
        for total, factor in zip(totals, (1.0, bias), strict=True):
            marks = [
                w.mark in (".", "?")
                for w in decide(replace(voted, tuning=Tuning(bias=factor))).words
            ]
            pairs = list(zip(marks, is_end, strict=True))[third:]
            right, both = 2 * sum(a and b for a, b in pairs), sum(a + b for a, b in pairs)
            total[:] = total[0] + right, total[1] + both
            scores.append(100 * right / both)
        dev.print_row(lecture.name, f"{bias:.2f}", *scores)
    dev.print_row("All", "", *(100 * right / both for right, both in totals))


if __name__ == "__main__":
    main()
