"""Score sentence ends, commas, questions and case on bare words in many languages.

Each document is scored with offsets that were fitted without it, or any translation of it.
"""

from collections import Counter
from unittest.mock import patch

from benchmarks import dev
from core.punctuation.sentence_ends import punctuate
from core.training.language_offsets import (
    LabelledPrediction,
    find_references,
    fit_offsets,
    predict_reference,
)
from core.transcript.casing import to_lower_case
from core.transcript.model import Transcript, Word
from core.transcript.prose import render_words
from models.network.offsets import load_fusion_weights
from models.text import COMMA, cased_tokens, ends_sentence, mark_kind
from models.training.corpus import TrainingDocument, document_from_text

MARK_CLASSES = {
    "ends": ends_sentence,
    "commas": lambda mark: mark_kind(mark) == COMMA,
    "questions": lambda mark: mark_kind(mark) == "?",
}
FOLDS = 4


def count_agreements(document: TrainingDocument, language: str) -> Counter[str]:
    """Punctuate a document's bare words, and count what F1 and the casing's accuracy need."""
    bare_words = (Word(to_lower_case(text, language)) for text in document.cased)
    punctuated = punctuate(Transcript(tuple(bare_words), language))
    counts = Counter(words=len(document.tokens))
    forms = [cased_tokens(text)[0] for text in render_words(punctuated)]
    counts["cased"] = sum(
        form == reference for form, reference in zip(forms, document.cased, strict=True)
    )
    for reference_mark, word in zip(document.marks[:-1], punctuated.words, strict=False):
        for name, is_in_class in MARK_CLASSES.items():
            counts[f"{name} right"] += is_in_class(reference_mark) and is_in_class(word.mark)
            counts[f"{name} in either"] += is_in_class(reference_mark) + is_in_class(word.mark)
    return counts


def main() -> None:
    references = find_references(dev.arguments(__doc__).parse_args().data / "dev")
    documents = [(language, path) for language, paths in references.items() for path in paths]
    # Translations of one lecture have the same file name, and so share a fold.
    names = sorted({path.name for _, path in documents})
    predictions = {path: predict_reference(path) for _, path in documents}
    totals = {language: Counter() for language in references}
    for fold in range(FOLDS):
        held_out = []
        training: dict[str, list[LabelledPrediction]] = {}
        for language, path in documents:
            if names.index(path.name) % FOLDS == fold:
                held_out.append((language, path))
            else:
                training.setdefault(language, []).append(predictions[path])
        with patch.dict(load_fusion_weights(), languages=fit_offsets(training)):
            for language, path in held_out:
                document = document_from_text("", path.read_text("utf-8"))
                totals[language] += count_agreements(document, language)
    dev.print_head(["Language", "Ends, F1", "Commas, F1", "Questions, F1", "Cased right, %"])
    for language, counts in totals.items():
        f1_scores = [
            200 * counts[f"{name} right"] / max(counts[f"{name} in either"], 1)
            for name in MARK_CLASSES
        ]
        dev.print_row(language, *f1_scores, 100 * counts["cased"] / counts["words"])


if __name__ == "__main__":
    main()
