"""A recipe's data, read once and split into training and held-out documents."""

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
from models.training.corpus import Document, read_documents
from models.training.recipe import Corpus, Recipe
from models.training.treebank import Sentence, read_treebank
from models.vocabulary import BOUNDARY, TURN, Vocabulary

_MIN_SENTENCES = 20


def sentence_ends(document: Document) -> Flags:
    ends = {mark: ends_sentence(mark) for mark in set(document.marks)}
    return np.fromiter(map(ends.__getitem__, document.marks), bool)


def gaps_of(document: Document) -> Gaps:
    gaps = Gaps.of_text(document.tokens)
    gaps.turns[list(document.turn_ends)] = True
    if not document.starts:
        return gaps
    starts, ends = np.array(document.starts), np.array(document.ends)
    return replace(
        gaps, pauses=(shifted(starts, 1, np.nan) - ends).clip(0), durations=ends - starts
    )


def with_boundaries(symbols: Ints, document: Document, turns: bool = True) -> Ints:
    """The symbols with a turn tag after each turn and a boundary after each sentence."""
    ends = sentence_ends(document)
    ends[-1] = True
    turn_ends = sorted(document.turn_ends) if turns else []
    places = np.concatenate([turn_ends, np.flatnonzero(ends)]).astype(np.int64) + 1
    return np.insert(symbols, places, [TURN] * len(turn_ends) + [BOUNDARY] * int(ends.sum()))


def sample(documents: Sequence[Document], tokens: int) -> list[Document]:
    """A fixed, evenly mixed choice of documents with about that many tokens."""
    chosen = []
    for document in sorted(documents, key=lambda d: zlib.crc32(d.name[::-1].encode())):
        if tokens > 0:
            chosen.append(document)
            tokens -= len(document.tokens)
    return chosen


class Material:
    def __init__(self, recipe: Recipe, report: Callable[[str], None]) -> None:
        self.recipe = recipe
        self.report = report
        self.by_corpus: dict[Corpus, list[Document]] = {}
        self.training: list[Document] = []
        self.held_out: list[Document] = []
        for corpus in recipe.corpora:
            report(f"reading {corpus.path.name}")
            documents = [document for document in read_documents(corpus.path) if document.tokens]
            for document in documents:
                document.turn_ends = document.turn_ends if corpus.turns else set()
            self.by_corpus[corpus] = documents
            used = sample(documents, round(corpus.share * sum(len(d.tokens) for d in documents)))
            held = [d for d in used if d.held_out] if len(used) >= _MIN_SENTENCES else []
            self.held_out += held
            self.training += [d for d in used if not (held and d.held_out)]
        if sum(int(sentence_ends(d).sum()) for d in self.training) < _MIN_SENTENCES:
            names = ", ".join(str(corpus.path) for corpus in recipe.corpora)
            raise PackError(
                f"{names}: training needs at least {_MIN_SENTENCES} punctuated sentences"
            )

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.of(Counter(token for d in self.training for token in d.tokens))

    @cached_property
    def treebank(self) -> list[Sentence]:
        sentences = [sentence for path in self.recipe.treebanks for sentence in read_treebank(path)]
        if not sentences:
            raise PackError(f"{self.recipe.treebanks[0]}: the treebank has no sentences")
        return sentences

    @cached_property
    def timed(self) -> list[Document]:
        return [document for document in self.training if document.starts]

    @cached_property
    def has_capitals(self) -> bool:
        """Not so for Chinese with a few Latin names in it."""
        firsts = [document.cased[0] for document in self.training]
        return 4 * sum(first != first.lower() for first in firsts) > len(firsts)

    @cached_property
    def min_count(self) -> int:
        """N-grams seen once are worth their room only in a small corpus."""
        is_large = sum(len(document.tokens) for document in self.training) > 1_500_000
        return self.recipe.min_count or 1 + is_large

    def stream(self, documents: Iterable[Document], turns: bool = True) -> Ints:
        ids = self.vocabulary.ids
        return np.concatenate([with_boundaries(ids(d.tokens), d, turns) for d in documents])
