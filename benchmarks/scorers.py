"""Measure the sentence F1 of every English scorer, with its defaults, on every development set."""

import time
from dataclasses import replace

from benchmarks import dev
from core.punctuation.sentence_ends import punctuate_for_measuring
from core.transcript.languages import find_pack
from core.transcript.model import Tuning
from models.scoring import available_scorers

SETS = ("talks bare", "recognised", "lectures-text", "ted-text")
TIMED_SET = "recognised"
WORDS_AN_HOUR = 10_000


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--only", nargs="+", default=available_scorers(find_pack("en")))
    options = parser.parse_args()
    sets = {name: dev.load(options.data, name) for name in SETS}
    dev.print_head(["Scorer", *SETS, "Seconds for an hour"])
    for scorer in options.only:
        f1_scores = []
        seconds_per_word = 0.0
        for name, examples in sets.items():
            started = time.perf_counter()
            outputs = [
                (
                    example.reference,
                    punctuate_for_measuring(replace(example.words, tuning=Tuning(scorer))),
                )
                for example in examples
            ]
            if name == TIMED_SET:
                word_count = sum(len(example.words.words) for example in examples)
                seconds_per_word = (time.perf_counter() - started) / word_count
            f1_scores.append(dev.scored(outputs)["f1"] or "–")
        dev.print_row(f"`{scorer}`", *f1_scores, seconds_per_word * WORDS_AN_HOUR)


if __name__ == "__main__":
    main()
