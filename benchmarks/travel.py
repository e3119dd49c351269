"""Repeat Liu and Zong's comparison of scorers, on travel dialogues held out from training."""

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
PACK_PARTS = ("vocabulary", "ngram", "reverse", "mebn")


def score_corpus(language: str, corpus: Path) -> list[float]:
    """Train a pack on the corpus, and return each scorer's F1 on its held-out dialogues."""
    dialogues = [document for document in read_documents(corpus) if document.held_out]
    reference = np.concatenate([sentence_ends(dialogue)[:-1] for dialogue in dialogues])
    f1_scores = []
    with TemporaryDirectory() as folder:
        recipe = Recipe(language, (Corpus(corpus),))
        pack = build_pack(recipe, Path(folder), lambda _: None, PACK_PARTS)
        pack.offsets.clear()  # they were tuned on these documents; the paper's rule has none
        for scorer in SCORERS:
            log_odds = [
                score_gaps(scorer, pack, Gaps.of_text(dialogue.tokens))[:-1]
                for dialogue in dialogues
            ]
            predicted = np.concatenate(log_odds) > 0
            correct = (predicted & reference).sum()
            f1_scores.append(200 * correct / (predicted.sum() + reference.sum()))
    return f1_scores


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    dev.print_head(["Language", *SCORERS])
    for language, corpus in CORPORA.items():
        dev.print_row(language, *score_corpus(language, data / "train" / corpus))


if __name__ == "__main__":
    main()
