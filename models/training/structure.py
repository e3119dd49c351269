"""Training the structured language model on a treebank and on text that a parser has read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Ints, from_strings, nested
from models.linear import hashes
from models.slm.model import ACTIONS, SHIFT, symbol_name
from models.tagger import Tagger
from models.training import treebank
from models.training.context_growing import grow
from models.training.corpus import Document
from models.training.parsing import Parses, oracle, parse, train_parser

_MAX_SYMBOLS = 25_000  # pairs of word and tag; rarer ones share their tag's
_MAX_SENTENCE = 80  # words; longer ones are mostly run-ons


@dataclass
class Trees:
    """Sentences end to end. Entry 0 of `symbols` and `heads` stands for no word."""

    names: list[str]
    tag_of: Ints
    lengths: Ints
    symbols: Ints
    heads: Ints
    head_final: bool


def _padded(values: Array) -> Ints:
    return np.concatenate([[0], values]).astype(np.int64)


def _tag_text(tagger: Tagger, documents: Sequence[Document]) -> tuple[list[str], Ints, Ints]:
    sentences = [
        s for document in documents for s in document.sentences() if len(s) <= _MAX_SENTENCE
    ]
    tokens = [token for sentence in sentences for token in sentence]
    lasts = np.cumsum([len(sentence) for sentence in sentences]) - 1
    ends = tagger.word_ends(tokens)
    ends[lasts] = True
    tagged = tagger.tag(tokens, ends)
    return (
        tagged.words,
        tagged.tags,
        np.diff(np.searchsorted(tagged.last_tokens, lasts), prepend=-1),
    )


def gather_trees(
    tagger: Tagger,
    sentences: Sequence[treebank.Sentence],
    documents: Sequence[Document],
    head_final: bool,
) -> Trees:
    """The treebank's own trees, then the documents parsed by a parser trained on those."""
    lengths = np.array([len(sentence) for sentence in sentences])
    gold = tagger.tag(
        words := [node.word for sentence in sentences for node in sentence],
        np.ones(len(words), bool),
    )
    links: list[int] = []
    for sentence in sentences:
        own = [node.head for node in sentence]
        first = len(links) + 1
        redrawn = treebank.head_final(own) if head_final else own
        links += [0 if head == treebank.ROOT else first + head for head in redrawn]
    heads = _padded(np.array(links))
    parser = train_parser(
        lengths, _padded(hashes(words)), _padded(gold.tags + 1), heads, head_final
    )

    more, more_tags, more_lengths = _tag_text(tagger, documents)
    found = parse(parser, more_lengths, _padded(hashes(more)), _padded(more_tags + 1), head_final)[
        1:
    ]
    heads = np.concatenate([heads, np.where(found > 0, found + len(words), 0)])
    pairs = list(zip(words + more, [*gold.tags.tolist(), *more_tags.tolist()], strict=True))
    common = [pair for pair, count in Counter(pairs).most_common(_MAX_SYMBOLS) if count > 2]
    known = [("", tag) for tag in range(len(tagger.tag_names))] + common
    numbers = {pair: number for number, pair in enumerate(known, 1)}
    return Trees(
        names=["<s>", *(symbol_name(*pair) for pair in known)],
        tag_of=_padded(np.array([tag + 1 for _, tag in known])),
        lengths=np.concatenate([lengths, more_lengths]),
        symbols=_padded(np.array([numbers.get(pair, pair[1] + 1) for pair in pairs])),
        heads=heads,
        head_final=head_final,
    )


def train_structure(trees: Trees, fixed: Sequence[int] | None = None) -> dict[str, Array]:
    parses = Parses(trees.lengths, trees.head_final)
    steps = [
        (
            parses.history(rows, trees.symbols).astype(np.uint16),
            actions,
            trees.symbols[parses.word(rows, 0)],
            parses.depths[rows] > 0,
        )
        for rows, actions in parses.run(oracle(parses, trees.heads))
    ]
    histories, actions, following, begun = (np.concatenate(c) for c in zip(*steps, strict=True))
    shifts, tag_of = actions == SHIFT, trees.tag_of
    scale = 1 + len(trees.symbols) // 1_000_000
    words = grow(histories[shifts], following[shifts], len(tag_of), tag_of, 2 * scale, fixed)
    structure = grow(histories[begun], actions[begun], len(ACTIONS), tag_of, 8 * scale, fixed)
    arrays = {
        "symbols": from_strings(trees.names),
        "tag_of": tag_of.astype(np.uint8),
        "head_final": np.array([trees.head_final], np.uint8),
    }
    return arrays | nested("words", words) | nested("structure", structure)
