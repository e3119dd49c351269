"""Training the word segmenter, the tagger and the chunker on a treebank."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from models.arrays import Array, from_strings, nested
from models.tagger import chunking_features, segmenting_features, tagging_features
from models.text import is_unspaced
from models.training.classifiers import fit_softmax
from models.training.treebank import CHUNK_LABELS, Sentence, chunk_labels

_MAX_TAGS = 56


def train_tagger(sentences: Sequence[Sentence], own_tags: bool) -> dict[str, Array]:
    """Sentences are run together, as they are in use. `own_tags` takes the XPOS column."""
    nodes = [node for sentence in sentences for node in sentence]
    labels = [node.own_tag if own_tags else node.universal_tag for node in nodes]
    names = ["other", *(name for name, _ in Counter(labels).most_common(_MAX_TAGS))]
    numbers = {name: number for number, name in enumerate(names)}
    tags = np.array([numbers.get(label, 0) for label in labels])
    chunks = np.array([label for sentence in sentences for label in chunk_labels(sentence)])
    tagger = fit_softmax(tagging_features([node.word for node in nodes]), tags, len(names))
    chunker = fit_softmax(chunking_features(tags), chunks, CHUNK_LABELS)
    arrays = {"tag_names": from_strings(names)}
    arrays |= nested("tagger", tagger.arrays) | nested("chunker", chunker.arrays)
    tokens = [token for node in nodes for token in node.tokens]
    if 2 * sum(is_unspaced(token) for token in tokens) > len(tokens):
        ends = np.zeros(len(tokens), np.int64)
        ends[np.cumsum([len(node.tokens) for node in nodes]) - 1] = 1
        arrays |= nested("segmenter", fit_softmax(segmenting_features(tokens), ends, 2).arrays)
    return arrays
