"""Sentences, commas, questions and case on the bare words of lectures in many languages.

Each document is scored with offsets that were fitted without it, or any translation of it.
"""

from collections import Counter
from unittest.mock import patch

import numpy as np

from benchmarks import dev
from core.punctuation.sentence_ends import punctuate
from core.training.language_offsets import Predicted, fit_offsets, predicted, references_in
from core.transcript.casing import lowered
from core.transcript.model import Transcript, Word
from core.transcript.prose import written
from models.network.offsets import load_fusion_weights
from models.text import COMMA, cased_tokens, ends_sentence, mark_kind
from models.training.corpus import TrainingDocument, document_from_text

TESTS = {
    "ends": ends_sentence,
    "commas": lambda mark: mark_kind(mark) == COMMA,
    "questions": lambda mark: mark_kind(mark) == "?",
}
FOLDS = 4


def counted(document: TrainingDocument, language: str) -> Counter[str]:
    bare = (Word(lowered(text, language)) for text in document.cased)
    voted = punctuate(Transcript(tuple(bare), language))
    counts = Counter(words=len(document.tokens))
    forms = [cased_tokens(text)[0] for text in written(voted)]
    counts["cased"] = sum(a == b for a, b in zip(forms, document.cased, strict=True))
    for wanted, word in zip(document.marks[:-1], voted.words, strict=False):
        for name, test in TESTS.items():
            counts[f"{name} right"] += test(wanted) and test(word.mark)
            counts[name] += test(wanted) + test(word.mark)
    return counts


def main() -> None:
    paths = references_in(dev.arguments(__doc__).parse_args().data / "dev")
    names = sorted({path.name for own in paths.values() for path in own})
    counts = {code: Counter() for code in paths}
    verdicts = {path: predicted(path) for own in paths.values() for path in own}
    for fold in range(FOLDS):
        held, rest = [], dict[str, list[Predicted]]()
        for code, own in paths.items():
            for path in own:
                if names.index(path.name) % FOLDS == fold:
                    held.append((code, path))
                else:
                    rest.setdefault(code, []).append(verdicts[path])
        with patch.dict(load_fusion_weights(), languages=fit_offsets(rest)):
            for code, path in held:
                counts[code] += counted(document_from_text("", path.read_text("utf-8")), code)
    dev.print_head(["Language", "Ends, F1", "Commas, F1", "Questions, F1", "Cased right, %"])
    for code, own in counts.items():
        f1s = (200 * own[f"{name} right"] / np.maximum(own[name], 1.0) for name in TESTS)
        dev.print_row(code, *f1s, 100 * own["cased"] / own["words"])


if __name__ == "__main__":
    main()
