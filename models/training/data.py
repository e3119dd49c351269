"""A recipe's training data, read once and split into training and held-out documents."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from models.arrays import Flags, Ints, shifted
from models.errors import PackError
from models.gaps import Gaps
from models.text import ends_sentence
from models.training.corpus import TrainingDocument, read_documents
from models.training.recipe import Corpus, Recipe
from models.training.treebank import TreebankSentence, read_treebank
from models.vocabulary import BOUNDARY, TURN, Vocabulary

_MIN_SENTENCES = 20
_MIN_DOCUMENTS_TO_HOLD_OUT = 20  # a corpus with fewer is used for training whole
_MIN_CAPITALISED_SHARE = 0.25  # of the documents must open with a capital, in a cased language
_LARGE_CORPUS_TOKENS = 1_500_000


def sentence_ends(document: TrainingDocument) -> Flags:
    """Tell whether a sentence ends after each token of a document."""
    is_end_mark = {mark: ends_sentence(mark) for mark in set(document.marks)}
    return np.fromiter((is_end_mark[mark] for mark in document.marks), bool)


def gaps_of(document: TrainingDocument) -> Gaps:
    """Return a document as a scorer sees it: tokens, turns and any times, but no marks."""
    gaps = Gaps.of_text(document.tokens)
    gaps.turns[list(document.turn_ends)] = True
    if not document.starts:
        return gaps
    starts = np.array(document.starts)
    ends = np.array(document.ends)
    pauses = (shifted(starts, 1, np.nan) - ends).clip(0)
    return replace(gaps, pauses=pauses, durations=ends - starts)


def insert_boundaries(symbols: Ints, document: TrainingDocument, turns: bool = True) -> Ints:
    """Insert BOUNDARY after each sentence, and if `turns` is set, TURN after each speaker's turn.

    `symbols` has one id for each of the document's tokens. Where both are inserted, TURN is first.
    """
    ends = sentence_ends(document)
    ends[-1] = True
    turn_ends = sorted(document.turn_ends) if turns else []
    positions = np.concatenate([turn_ends, np.flatnonzero(ends)]).astype(np.int64) + 1
    inserted_ids = [TURN] * len(turn_ends) + [BOUNDARY] * int(ends.sum())
    return np.insert(symbols, positions, inserted_ids)


def _shuffling_key(document: TrainingDocument) -> int:
    """Hash the name backwards, so that the order is unrelated to which documents are held out."""
    return zlib.crc32(document.name[::-1].encode())


def _count_tokens(documents: Iterable[TrainingDocument]) -> int:
    return sum(len(document.tokens) for document in documents)


def sample_documents(documents: Sequence[TrainingDocument], tokens: int) -> list[TrainingDocument]:
    """Choose evenly mixed documents with about that many `tokens` in all, the same each time."""
    chosen = []
    chosen_tokens = 0
    for document in sorted(documents, key=_shuffling_key):
        if chosen_tokens >= tokens:
            break
        chosen.append(document)
        chosen_tokens += len(document.tokens)
    return chosen


class TrainingData:
    """The data that a pack is trained on. `report` is called with each line of progress."""

    def __init__(self, recipe: Recipe, report: Callable[[str], None]) -> None:
        self.recipe = recipe
        self.report = report
        self.by_corpus: dict[
            Corpus, list[TrainingDocument]
        ] = {}  # all documents, whatever their use
        self.training: list[TrainingDocument] = []
        self.held_out: list[TrainingDocument] = []
        for corpus in recipe.corpora:
            report(f"reading {corpus.path.name}")
            self._add_corpus(corpus)
        sentence_count = sum(int(sentence_ends(document).sum()) for document in self.training)
        if sentence_count < _MIN_SENTENCES:
            names = ", ".join(str(corpus.path) for corpus in recipe.corpora)
            raise PackError(
                f"{names}: training needs at least {_MIN_SENTENCES} punctuated sentences"
            )

    def _add_corpus(self, corpus: Corpus) -> None:
        """Read a corpus, and divide the recipe's share of it between training and holding out."""
        documents = [document for document in read_documents(corpus.path) if document.tokens]
        if not corpus.turns:
            for document in documents:
                document.turn_ends = set()
        self.by_corpus[corpus] = documents
        used_documents = sample_documents(documents, round(corpus.share * _count_tokens(documents)))
        can_hold_out = len(used_documents) >= _MIN_DOCUMENTS_TO_HOLD_OUT
        for document in used_documents:
            if can_hold_out and document.held_out:
                self.held_out.append(document)
            else:
                self.training.append(document)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The frequent tokens of the training documents."""
        counts = Counter(token for document in self.training for token in document.tokens)
        return Vocabulary.of(counts)

    @cached_property
    def treebank(self) -> list[TreebankSentence]:
        """The sentences of all the recipe's treebanks."""
        sentences = [sentence for path in self.recipe.treebanks for sentence in read_treebank(path)]
        if not sentences:
            raise PackError(f"{self.recipe.treebanks[0]}: the treebank has no sentences")
        return sentences

    @cached_property
    def timed(self) -> list[TrainingDocument]:
        """The training documents that have word times."""
        return [document for document in self.training if document.starts]

    @cached_property
    def has_capitals(self) -> bool:
        """Whether the language has capitals. Chinese with a few Latin names in it does not."""
        first_tokens = [document.cased[0] for document in self.training]
        capitalised_count = sum(token != token.lower() for token in first_tokens)
        return capitalised_count > _MIN_CAPITALISED_SHARE * len(first_tokens)

    @cached_property
    def min_count(self) -> int:
        """How often an n-gram must occur to be kept.

        Those seen once are worth their room only in a small corpus.
        """
        if self.recipe.min_count:
            return self.recipe.min_count
        return 2 if _count_tokens(self.training) > _LARGE_CORPUS_TOKENS else 1

    def stream(self, documents: Iterable[TrainingDocument], turns: bool = True) -> Ints:
        """Join documents into one array of token ids, with boundaries and optionally `turns`."""
        return np.concatenate(
            [
                insert_boundaries(self.vocabulary.ids(document.tokens), document, turns)
                for document in documents
            ]
        )
