"""The Chinese rules on CrossWOZ's held-out utterances, where a comma counts as an end too.

The rules were tuned on the other dialogues, which --tuning scores instead.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks import dev
from core.transcript.languages import find_pack
from models.training.corpus import read_documents

TUNING_DIALOGUES = 150


def utterances(data: Path, is_tuning: bool) -> Iterator[tuple[list[str], np.ndarray]]:
    every = read_documents(data / "train/zh/crosswoz.jsonl.gz")
    chosen = [document for document in every if document.held_out != is_tuning]
    for document in chosen[: TUNING_DIALOGUES if is_tuning else None]:
        for start, stop in pairwise([0, *sorted(end + 1 for end in document.turn_ends)]):
            yield document.tokens[start:stop], np.array(document.marks[start:stop]) != ""


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--tuning", action="store_true")
    options, rules, counts = parser.parse_args(), find_pack("zh").rules, Counter()
    for tokens, wanted in utterances(options.data, options.tuning):
        given, wanted = rules.split(tokens, np.zeros(len(tokens), bool))[:-1], wanted[:-1]
        counts.update(
            utterances=1, given=given.sum(), wanted=wanted.sum(), right=(given & wanted).sum()
        )
    dev.print_head(["Utterances", "Precision", "Recall"])
    right = 100 * float(counts["right"])
    dev.print_row(counts["utterances"], right / counts["given"], right / counts["wanted"])


if __name__ == "__main__":
    main()
