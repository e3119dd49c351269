"""Compare the structured language model, with either history, to a trigram on the same text."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import resources
from benchmarks import dev
from core.transcript.languages import find_pack
from models.arrays import Flags, read_arrays, write_arrays
from models.scorers import voting
from models.scorers.slm.model import StructuredLanguageModel
from models.scorers.tagger import Tagger
from models.scoring import restrict_to_pauses
from models.text import NONE
from models.training.context_tree import TWO_HEADS_QUESTIONS
from models.training.corpus import TrainingDocument, read_documents
from models.training.data import TrainingData, sample_documents, sentence_ends
from models.training.kneser_ney import estimate_trigram
from models.training.recipe import read_recipe
from models.training.slm import gather_trees, train_structured_model
from models.training.tuning import best_threshold
from models.vocabulary import BOUNDARY

PARSED_TOKENS = 1_500_000  # as much as the shipped pack parses
TEST_TOKENS = 30_000  # enough for a steady F1
DOCUMENT_TOKENS = 3000  # that are taken from each test document
PERPLEXITY_TOKENS = 1500  # likewise
MIN_PAUSE_S = 0.3


class TestDocument(NamedTuple):
    """Tokens, with a flag for the gap after each."""

    tokens: Sequence[str]
    is_candidate: Flags
    is_end: Flags


def with_marks_as_pauses(documents: Iterable[TrainingDocument]) -> list[TestDocument]:
    """Sample written text. It has no pauses, so its commas and sentence ends stand in for them."""
    shortened = [
        replace(document, tokens=document.tokens[:DOCUMENT_TOKENS]) for document in documents
    ]
    return [
        TestDocument(
            tokens=document.tokens,
            is_candidate=np.array(document.marks[:DOCUMENT_TOKENS]) != NONE,
            is_end=sentence_ends(document)[:DOCUMENT_TOKENS],
        )
        for document in sample_documents(shortened, TEST_TOKENS)
    ]


def with_real_pauses(data: Path) -> list[TestDocument]:
    """Return dev/recognised, whose candidates are its measured pauses."""
    tests = []
    for example in dev.load(data, "recognised"):
        evidence, is_end = example.labelled()
        is_candidate = restrict_to_pauses(evidence.gaps, MIN_PAUSE_S).candidates
        tests.append(TestDocument(evidence.gaps.tokens, is_candidate, is_end))
    return tests


def evaluate(
    model: voting.LanguageModel,
    vocabulary: StructuredLanguageModel,
    tagger: Tagger,
    tests: list[TestDocument],
) -> tuple[float, float]:
    """Return the perplexity with true boundaries, and probabilistic voting's best F1.

    All models share the symbol ids of the one that is given as `vocabulary`.
    """
    log_probabilities = []
    log_odds_by_document = []
    reference_by_document = []
    for tokens, is_candidate, is_end in tests:
        ends_word = tagger.word_ends(tokens) | is_candidate | is_end
        tagged = tagger.tag(tokens, ends_word)
        ids = vocabulary.ids(tagged.words, tagged.tags.tolist())
        ids_with_boundaries = np.insert(ids, np.flatnonzero(is_end[ends_word]) + 1, BOUNDARY)
        state = model.start
        for symbol in ids_with_boundaries[:PERPLEXITY_TOKENS].tolist():
            log_probability, state = model.score(state, symbol)
            log_probabilities.append(log_probability)
        votes = voting.search_by_voting(model, ids, is_candidate[ends_word].tolist(), favour=2.5)
        log_odds_by_document.append(votes[:-1])
        reference_by_document.append(is_end[ends_word][:-1])
    log_odds = np.concatenate(log_odds_by_document)
    reference = np.concatenate(reference_by_document)
    predicted = log_odds > best_threshold(log_odds, reference)
    f1 = 200 * (predicted & reference).sum() / (predicted.sum() + reference.sum())
    return math.exp(-fmean(log_probabilities)), f1


def save_and_load(arrays) -> StructuredLanguageModel:
    """Return the model as a pack would hold it, by way of a file."""
    with TemporaryDirectory() as folder:
        write_arrays(Path(folder, "slm.npz"), arrays)
        return StructuredLanguageModel(read_arrays(Path(folder, "slm.npz")))


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    dev.print_head(["Test set", "Model", "Perplexity", "F1"])
    for language in ("en", "ja"):
        recipe = read_recipe(resources.FOLDER / f"recipes/{language}.toml", data / "train")
        training_data = TrainingData(recipe, lambda _: None)
        tagger = find_pack(language).tagger
        documents = sample_documents(training_data.training, PARSED_TOKENS)
        trees = gather_trees(tagger, training_data.treebank, documents, recipe.head_final)
        symbol_stream = np.insert(trees.symbols[1:], trees.lengths.cumsum(), BOUNDARY)
        context_tree_model = save_and_load(train_structured_model(trees))
        models = {
            "trigram": estimate_trigram(symbol_stream, len(trees.names), min_count=2),
            "slm, two heads": save_and_load(train_structured_model(trees, TWO_HEADS_QUESTIONS)),
            "slm, context tree": context_tree_model,
        }
        test_sets = {f"{language}, held-out text": with_marks_as_pauses(training_data.held_out)}
        if language == "en":
            test_sets["en, recognised"] = with_real_pauses(data)[::2]
        else:
            minutes = read_documents(data / "dev/other-languages/ja_tokyo_assembly.jsonl.gz")
            test_sets["ja, assembly minutes"] = with_marks_as_pauses(minutes)
        for title, tests in test_sets.items():
            for name, model in models.items():
                dev.print_row(title, name, *evaluate(model, context_tree_model, tagger, tests))


if __name__ == "__main__":
    main()
