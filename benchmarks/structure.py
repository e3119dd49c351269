"""The structured model beside a trigram trained on the same sentences, and its two histories."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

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
from models.training.corpus import read_documents
from models.training.data import TrainingData, sample_documents, sentence_ends
from models.training.kneser_ney import estimate_trigram
from models.training.recipe import read_recipe
from models.training.slm import gather_trees, train_structured_model
from models.training.tuning import best_threshold
from models.vocabulary import BOUNDARY

PARSED_TOKENS = 1_500_000  # as much as the shipped pack parses
TEST_TOKENS = 30_000  # enough for a steady F1
Test = tuple[Sequence[str], Flags, Flags]  # tokens, candidates, sentence ends


def at_marks(documents) -> list[Test]:
    """Text has no pauses; its commas and sentence ends stand in for them."""
    return [
        (d.tokens[:3000], np.array(d.marks[:3000]) != NONE, sentence_ends(d)[:3000])
        for d in sample_documents(
            [replace(d, tokens=d.tokens[:3000]) for d in documents], TEST_TOKENS
        )
    ]


def at_real_pauses(data: Path) -> list[Test]:
    labelled = [example.labelled() for example in dev.load(data, "recognised")]
    return [
        (e.gaps.tokens, restrict_to_pauses(e.gaps, 0.3).candidates, ends) for e, ends in labelled
    ]


def measure(
    model, symbols: StructuredLanguageModel, tagger: Tagger, tests: list[Test]
) -> tuple[float, float]:
    """Perplexity with the true boundaries, and F1 of the vote at its best threshold."""
    total, count, odds, truth = 0.0, 0, [], []
    for tokens, candidates, ends in tests:
        word_ends = tagger.word_ends(tokens) | candidates | ends
        tagged = tagger.tag(tokens, word_ends)
        ids = symbols.ids(tagged.words, tagged.tags.tolist())
        state = model.start
        for token in np.insert(ids, np.flatnonzero(ends[word_ends]) + 1, BOUNDARY)[:1500].tolist():
            log_probability, state = model.score(state, token)
            total, count = total + log_probability, count + 1
        odds.append(
            voting.search_by_voting(model, ids, candidates[word_ends].tolist(), favour=2.5)[:-1]
        )
        truth.append(ends[word_ends][:-1])
    odds, truth = np.concatenate(odds), np.concatenate(truth)
    given = odds > best_threshold(odds, truth)
    return math.exp(-total / count), 200 * (given & truth).sum() / (given.sum() + truth.sum())


def stored(arrays) -> StructuredLanguageModel:
    with TemporaryDirectory() as folder:
        write_arrays(Path(folder, "slm.npz"), arrays)
        return StructuredLanguageModel(read_arrays(Path(folder, "slm.npz")))


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    dev.print_head(["Test set", "Model", "Perplexity", "F1"])
    for language in ("en", "ja"):
        recipe = read_recipe(resources.FOLDER / f"recipes/{language}.toml", data / "train")
        material, tagger = TrainingData(recipe, lambda _: None), find_pack(language).tagger
        documents = sample_documents(material.training, PARSED_TOKENS)
        trees = gather_trees(tagger, material.treebank, documents, recipe.head_final)
        stream = np.insert(trees.symbols[1:], trees.lengths.cumsum(), BOUNDARY)
        grown = stored(train_structured_model(trees))
        models = {
            "trigram": estimate_trigram(stream, len(trees.names), min_count=2),
            "slm, two heads": stored(train_structured_model(trees, TWO_HEADS_QUESTIONS)),
            "slm, context tree": grown,
        }
        tests = {f"{language}, held-out text": at_marks(material.held_out)}
        if language == "en":
            tests["en, recognised"] = at_real_pauses(data)[::2]
        else:
            minutes = read_documents(data / "dev/other-languages/ja_tokyo_assembly.jsonl.gz")
            tests["ja, assembly minutes"] = at_marks(minutes)
        for title, test in tests.items():
            for name, model in models.items():
                dev.print_row(title, name, *measure(model, grown, tagger, test))


if __name__ == "__main__":
    main()
