"""Training the structured language model of Mori, Itoh and Nishimura (2002).

It learns from dependency trees. Treebanks are small, so a parser is first trained on the treebank,
and then gives trees to much more text. The model's *symbols* are pairs of a word and its tag.

Sentences are laid end to end, and their words are numbered from 1, with 0 for no word.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Ints, add_prefix, encode_strings
from models.linear import hash_strings
from models.scorers.slm.model import ACTIONS, SHIFT, symbol_name
from models.scorers.tagger import Tagger
from models.training import treebank
from models.training.context_tree import grow_context_tree
from models.training.corpus import TrainingDocument
from models.training.parsing import ParserState, make_oracle, parse_sentences, train_parser

_MAX_SYMBOLS = 25_000  # rarer words share the symbol of their tag
_MIN_SYMBOL_COUNT = 3
_MAX_SENTENCE_TOKENS = 80  # longer sentences are mostly run-ons
# A node of each context tree needs so many events, and so many more for each million words.
_MIN_WORD_EVENTS = 2
_MIN_ACTION_EVENTS = 8
_WORDS_PER_INCREASE = 1_000_000


@dataclass
class ParsedCorpus:
    """Parsed sentences, end to end. Entry 0 of `symbols` and `heads` stands for no word."""

    names: list[str]  # for each symbol: its stored name
    tag_of: Ints  # for each symbol: its tag, counted from 1
    lengths: Ints  # for each sentence: its number of words
    symbols: Ints  # for each word: its symbol
    heads: Ints  # for each word: the number of its head, or 0 for a root
    head_final: bool  # every word depends on a later one


class _TaggedText(NamedTuple):
    words: list[str]
    tags: Ints
    sentence_lengths: Ints

    def parser_inputs(self) -> tuple[Ints, Ints, Ints]:
        """Return the sentences' lengths, and the words' hashes and tags by word number."""
        word_hashes = _prepend_zero(hash_strings(self.words))
        return self.sentence_lengths, word_hashes, _prepend_zero(self.tags + 1)


def _prepend_zero(values: Array) -> Ints:
    return np.concatenate([[0], values]).astype(np.int64)


def _tag_treebank(tagger: Tagger, sentences: Sequence[treebank.TreebankSentence]) -> _TaggedText:
    """Tag a treebank's words anew, since the model will see only the tagger's tags in use."""
    words = [node.word for sentence in sentences for node in sentence]
    tagged = tagger.tag(words, ends=np.ones(len(words), bool))
    return _TaggedText(words, tagged.tags, np.array([len(sentence) for sentence in sentences]))


def _tag_documents(tagger: Tagger, documents: Sequence[TrainingDocument]) -> _TaggedText:
    """Cut the documents' sentences into words, and tag them."""
    sentences = [
        sentence
        for document in documents
        for sentence in document.sentences()
        if len(sentence) <= _MAX_SENTENCE_TOKENS
    ]
    tokens = [token for sentence in sentences for token in sentence]
    last_tokens = np.cumsum([len(sentence) for sentence in sentences]) - 1
    word_ends = tagger.word_ends(tokens)
    word_ends[last_tokens] = True
    tagged = tagger.tag(tokens, word_ends)
    last_words = np.searchsorted(tagged.last_tokens, last_tokens)
    return _TaggedText(tagged.words, tagged.tags, np.diff(last_words, prepend=-1))


def _treebank_heads(sentences: Sequence[treebank.TreebankSentence], head_final: bool) -> Ints:
    """Return the head of each word number, with the trees redrawn if the language is head-final."""
    heads = [0]
    for sentence in sentences:
        first_word = len(heads)
        local_heads = [node.head for node in sentence]
        if head_final:
            local_heads = treebank.make_head_final(local_heads)
        heads += [0 if head == treebank.ROOT else first_word + head for head in local_heads]
    return np.array(heads, np.int64)


def _choose_symbols(pairs: Sequence[tuple[str, int]], tag_count: int) -> list[tuple[str, int]]:
    """Return each tag with an empty word, for rare words, and then the frequent tagged words."""
    most_common = Counter(pairs).most_common(_MAX_SYMBOLS)
    frequent_pairs = [pair for pair, count in most_common if count >= _MIN_SYMBOL_COUNT]
    return [("", tag) for tag in range(tag_count)] + frequent_pairs


def gather_trees(
    tagger: Tagger,
    sentences: Sequence[treebank.TreebankSentence],
    documents: Sequence[TrainingDocument],
    head_final: bool,
) -> ParsedCorpus:
    """Return the treebank's own trees, and then the documents as parsed by a parser of those."""
    gold_text = _tag_treebank(tagger, sentences)
    gold_heads = _treebank_heads(sentences, head_final)
    parser = train_parser(*gold_text.parser_inputs(), gold_heads, head_final)

    plain_text = _tag_documents(tagger, documents)
    parsed_heads = parse_sentences(parser, *plain_text.parser_inputs(), head_final)[1:]
    renumbered_heads = np.where(parsed_heads > 0, parsed_heads + len(gold_text.words), 0)

    tags = [*gold_text.tags.tolist(), *plain_text.tags.tolist()]
    pairs = list(zip(gold_text.words + plain_text.words, tags, strict=True))
    known_pairs = _choose_symbols(pairs, len(tagger.tag_names))
    symbol_ids = {pair: symbol for symbol, pair in enumerate(known_pairs, 1)}
    symbols = [symbol_ids.get((word, tag)) or symbol_ids["", tag] for word, tag in pairs]
    return ParsedCorpus(
        names=["<s>", *(symbol_name(word, tag) for word, tag in known_pairs)],
        tag_of=_prepend_zero(np.array([tag + 1 for _, tag in known_pairs])),
        lengths=np.concatenate([gold_text.sentence_lengths, plain_text.sentence_lengths]),
        symbols=_prepend_zero(np.array(symbols)),
        heads=np.concatenate([gold_heads, renumbered_heads]),
        head_final=head_final,
    )


def train_structured_model(
    trees: ParsedCorpus, fixed: Sequence[int] | None = None
) -> dict[str, Array]:
    """Grow the model's two arboreal context trees, and return the model's arrays.

    The actions that build the trees are replayed. One context tree learns each action from the
    history before it, and the other learns the word of each SHIFT. `fixed` gives a question for
    each depth, instead of the best ones.
    """
    parses = ParserState(trees.lengths, trees.head_final)
    steps = []
    for rows, step_actions in parses.run(make_oracle(parses, trees.heads)):
        step_histories = parses.history(rows, trees.symbols).astype(np.uint16)
        step_symbols = trees.symbols[parses.word(rows, 0)]
        steps.append((step_histories, step_actions, step_symbols, parses.depths[rows] > 0))
    histories, actions, next_symbols, has_open_tree = (
        np.concatenate(column) for column in zip(*steps, strict=True)
    )
    is_shift = actions == SHIFT
    count_factor = 1 + len(trees.symbols) // _WORDS_PER_INCREASE
    word_tree = grow_context_tree(
        histories[is_shift],
        outcomes=next_symbols[is_shift],
        size=len(trees.tag_of),
        tag_of=trees.tag_of,
        min_count=_MIN_WORD_EVENTS * count_factor,
        fixed=fixed,
    )
    # A sentence's first action is always SHIFT, and needs no model.
    action_tree = grow_context_tree(
        histories[has_open_tree],
        outcomes=actions[has_open_tree],
        size=len(ACTIONS),
        tag_of=trees.tag_of,
        min_count=_MIN_ACTION_EVENTS * count_factor,
        fixed=fixed,
    )
    arrays = {
        "symbols": encode_strings(trees.names),
        "tag_of": trees.tag_of.astype(np.uint8),
        "head_final": np.array([trees.head_final], np.uint8),
    }
    return arrays | add_prefix("words", word_tree) | add_prefix("structure", action_tree)
