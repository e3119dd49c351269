"""Measure the sentence F1 of every English scorer, with its defaults, on bare words."""

from dataclasses import replace

from benchmarks import dev
from core.punctuation.sentence_ends import punctuate_for_measuring
from core.transcript.languages import find_pack
from core.transcript.model import Tuning
from models.scoring import available_scorers

SETS = ("recognised", "lectures-text")


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--only", nargs="+", default=available_scorers(find_pack("en")))
    options = parser.parse_args()
    sets = {name: dev.load(options.data, name) for name in SETS}
    dev.print_head(["Scorer", *SETS])
    for scorer in options.only:
        f1_scores = []
        for examples in sets.values():
            outputs = [
                (
                    example.reference,
                    punctuate_for_measuring(replace(example.words, tuning=Tuning(scorer))),
                )
                for example in examples
            ]
            f1_scores.append(dev.scored(outputs)["f1"] or "–")
        dev.print_row(f"`{scorer}`", *f1_scores)


if __name__ == "__main__":
    main()
