"""Score the Chinese rules on CrossWOZ's held-out utterances, where a comma counts as an end too.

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


def read_utterances(data: Path, is_tuning: bool) -> Iterator[tuple[list[str], np.ndarray]]:
    """Yield each utterance's tokens, and whether a mark follows each of them."""
    documents = read_documents(data / "train/zh/crosswoz.jsonl.gz")
    if is_tuning:
        dialogues = [document for document in documents if not document.held_out][:TUNING_DIALOGUES]
    else:
        dialogues = [document for document in documents if document.held_out]
    for dialogue in dialogues:
        for start, stop in pairwise([0, *sorted(end + 1 for end in dialogue.turn_ends)]):
            yield dialogue.tokens[start:stop], np.array(dialogue.marks[start:stop]) != ""


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--tuning", action="store_true")
    options = parser.parse_args()
    rules = find_pack("zh").rules
    counts = Counter()
    for tokens, has_mark in read_utterances(options.data, options.tuning):
        # An utterance's own end is given, so it is not scored.
        predicted = rules.split(tokens, np.zeros(len(tokens), bool))[:-1]
        reference = has_mark[:-1]
        counts.update(
            utterances=1,
            predicted=predicted.sum(),
            reference=reference.sum(),
            correct=(predicted & reference).sum(),
        )
    precision = 100 * float(counts["correct"]) / counts["predicted"]
    recall = 100 * float(counts["correct"]) / counts["reference"]
    dev.print_head(["Utterances", "Precision", "Recall"])
    dev.print_row(counts["utterances"], precision, recall)


if __name__ == "__main__":
    main()
