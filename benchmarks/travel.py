"""Liu and Zong's comparison, on travel dialogues held out from training."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import dev
from models.gaps import Gaps
from models.scoring import score_gaps
from models.training.building import build_pack
from models.training.corpus import read_documents
from models.training.data import sentence_ends
from models.training.recipe import Corpus, Recipe

CORPORA = {"en": "en/sgd_travel.jsonl.gz", "zh": "zh/crosswoz.jsonl.gz"}
SCORERS = ("ngram", "reverse", "bidirectional", "mebn")


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    dev.print_head(["Language", *SCORERS])
    for language, name in CORPORA.items():
        path = data / "train" / name
        tests = [document for document in read_documents(path) if document.held_out]
        ends = np.concatenate([sentence_ends(document)[:-1] for document in tests])
        with TemporaryDirectory() as folder:
            parts = ("vocabulary", "ngram", "reverse", "mebn")
            pack = build_pack(
                Recipe(language, (Corpus(path),)), Path(folder), lambda _: None, parts
            )
            pack.offsets.clear()  # they were tuned on these documents; the paper's rule has none
            cells = []
            for scorer in SCORERS:
                given = np.concatenate(
                    [score_gaps(scorer, pack, Gaps.of_text(d.tokens))[:-1] > 0 for d in tests]
                )
                cells.append(200 * (given & ends).sum() / (given.sum() + ends.sum()))
        dev.print_row(language, *cells)


if __name__ == "__main__":
    main()
