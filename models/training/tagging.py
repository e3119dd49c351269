"""Training the word segmenter, the part-of-speech tagger and the chunker on a treebank."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from models.arrays import Array, add_prefix, encode_strings
from models.linear import LinearClassifier
from models.scorers.tagger import chunking_features, segmenting_features, tagging_features
from models.text import is_unspaced
from models.training.classifiers import fit_softmax
from models.training.treebank import CHUNK_LABEL_COUNT, TreebankSentence, TreebankWord, chunk_labels

_MAX_TAGS = 56  # all rarer ones become "other"
_OTHER_TAG = 0


def _train_segmenter(words: Sequence[TreebankWord], tokens: Sequence[str]) -> LinearClassifier:
    """Train a classifier that gives a word's last token the class 1, and other tokens 0."""
    is_word_end = np.zeros(len(tokens), np.int64)
    is_word_end[np.cumsum([len(word.tokens) for word in words]) - 1] = 1
    return fit_softmax(segmenting_features(tokens), is_word_end, classes=2)


def train_tagger(sentences: Sequence[TreebankSentence], own_tags: bool) -> dict[str, Array]:
    """Train the classifiers of a `Tagger`, and return their arrays.

    The sentences are run together, as they are in use. `own_tags` takes the treebank's XPOS column
    instead of the universal tags. Only a script without spaces gets a segmenter.
    """
    words = [node for sentence in sentences for node in sentence]
    gold_tags = [node.own_tag if own_tags else node.universal_tag for node in words]
    tag_names = ["other", *(name for name, _ in Counter(gold_tags).most_common(_MAX_TAGS))]
    tag_ids = {name: index for index, name in enumerate(tag_names)}
    tags = np.array([tag_ids.get(name, _OTHER_TAG) for name in gold_tags])
    chunks = np.array([label for sentence in sentences for label in chunk_labels(sentence)])
    tagger = fit_softmax(tagging_features([node.word for node in words]), tags, len(tag_names))
    chunker = fit_softmax(chunking_features(tags), chunks, CHUNK_LABEL_COUNT)
    arrays = {"tag_names": encode_strings(tag_names)}
    arrays |= add_prefix("tagger", tagger.arrays) | add_prefix("chunker", chunker.arrays)
    tokens = [token for node in words for token in node.tokens]
    is_mostly_unspaced = 2 * sum(is_unspaced(token) for token in tokens) > len(tokens)
    if is_mostly_unspaced:
        arrays |= add_prefix("segmenter", _train_segmenter(words, tokens).arrays)
    return arrays
