"""Sentence F1 of every English scorer, with its defaults, on every development set."""

import time
from dataclasses import replace

from benchmarks import dev
from core.punctuation.sentence_ends import punctuate
from core.transcript.languages import find_pack
from core.transcript.model import Tuning
from models.scoring import available_scorers

SETS = ("talks bare", "recognised", "lectures-text", "ted-text")
WORDS_AN_HOUR = 10_000


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--only", nargs="+", default=available_scorers(find_pack("en")))
    options = parser.parse_args()
    sets = {name: dev.load(options.data, name) for name in SETS}
    dev.print_head(["Scorer", *SETS, "Seconds for an hour"])
    for scorer in options.only:
        cells, pace = [], 0.0
        for name, examples in sets.items():
            started = time.perf_counter()
            outputs = [
                (e.reference, punctuate(replace(e.words, tuning=Tuning(scorer)))) for e in examples
            ]
            if name == "recognised":
                pace = (time.perf_counter() - started) / sum(len(e.words.words) for e in examples)
            cells.append(dev.scored(outputs)["f1"] or "–")
        dev.print_row(f"`{scorer}`", *cells, pace * WORDS_AN_HOUR)


if __name__ == "__main__":
    main()
