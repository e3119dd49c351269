"""Reading CoNLL-U dependency treebanks, with their words as a speech recogniser would give them.

That is in lower case, with no punctuation, and with a contraction such as "don't" in one piece.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from models.errors import PackError
from models.text import tokens_of
from models.training.corpus import read_training_file

ROOT = -1  # the head of a sentence's root

# The columns of CoNLL-U that are read. Its words are numbered from 1, and a root's HEAD is 0.
_ID = 0
_FORM = 1
_UPOS = 3
_XPOS = 4
_HEAD = 6
_DEPREL = 7
_Row = list[str]

# The dependents that join the chunk of a verb, and those that join the chunk of any other head.
_VERB_CHUNK_RELATIONS = {"aux", "aux:pass", "cop"}
_NOUN_CHUNK_RELATIONS = {"det", "amod", "compound", "nummod", "nmod:poss", "clf", "flat"}
_OTHER_CHUNK, _NOUN_CHUNK, _VERB_CHUNK, _PREPOSITION_CHUNK = _CHUNK_KINDS = range(4)
_CHUNK_KIND_OF_TAG = {
    "NOUN": _NOUN_CHUNK,
    "PROPN": _NOUN_CHUNK,
    "PRON": _NOUN_CHUNK,
    "NUM": _NOUN_CHUNK,
    "VERB": _VERB_CHUNK,
    "AUX": _VERB_CHUNK,
    "ADP": _PREPOSITION_CHUNK,
}
CHUNK_LABEL_COUNT = 2 * len(_CHUNK_KINDS)  # the number of labels: each kind begins, or goes on


@dataclass
class TreebankWord:
    """One word of a dependency tree."""

    tokens: list[str]
    universal_tag: str  # the part of speech in the UPOS column
    own_tag: str  # the language's own, in the XPOS column
    head: int  # the index in the sentence of the word that this one depends on, or ROOT
    relation: str  # to that head

    @property
    def word(self) -> str:
        """The tokens, joined with no spaces."""
        return "".join(self.tokens)


TreebankSentence = list[TreebankWord]


def read_treebank(path: Path) -> Iterator[TreebankSentence]:
    """Yield a file's sentences. Those that do not have exactly one root are left out."""
    rows: list[_Row] = []
    for line_number, line in enumerate([*read_training_file(path).splitlines(), ""], 1):
        if line.strip() and not line.startswith("#"):
            rows.append(line.split("\t"))
        elif rows and not line.strip():
            try:
                sentence = _make_sentence(rows)
            except (ValueError, LookupError) as error:
                raise PackError(
                    f"{path}: the sentence that ends on line {line_number - 1} is not CoNLL-U"
                ) from error
            rows = []
            if sum(node.head == ROOT for node in sentence) == 1:
                yield sentence


def _merge_contractions(rows: list[_Row], words: dict[int, _Row]) -> dict[int, int]:
    """Give each contraction's form and tags to its highest part, by changing that row in `words`.

    A contraction has a row whose ID is a range, such as "2-3". The result maps each word's ID to
    that of the word which now stands for it.
    """
    merged_into = {word_id: word_id for word_id in words}
    for row in rows:
        if "-" not in row[_ID]:
            continue
        first, last = (int(word_id) for word_id in row[_ID].split("-"))
        parts = range(first, last + 1)
        highest = next((part for part in parts if int(words[part][_HEAD]) not in parts), first)
        merged_into |= dict.fromkeys(parts, highest)
        words[highest][_FORM] = row[_FORM]
        words[highest][_XPOS] = "+".join(words[part][_XPOS] for part in parts)
    return merged_into


def _make_sentence(rows: list[_Row]) -> TreebankSentence:
    """Turn a sentence's rows into a tree with whole contractions and no punctuation."""
    # An ID such as "5.1" is an empty node, which is not spoken.
    words = {int(row[_ID]): row for row in rows if "-" not in row[_ID] and "." not in row[_ID]}
    if any(len(row) <= _XPOS for row in words.values()):
        raise ValueError("a row has too few columns")
    merged_into = _merge_contractions(rows, words)
    kept_ids = [
        word_id
        for word_id, row in words.items()
        if merged_into[word_id] == word_id and row[_UPOS] != "PUNCT" and tokens_of(row[_FORM])
    ]
    index_of = {word_id: index for index, word_id in enumerate(kept_ids)}

    def find_head(word_id: int) -> int:
        """Return the index of the word's nearest ancestor that was kept, or ROOT."""
        ancestor = word_id
        for _ in words:
            ancestor = int(words[ancestor][_HEAD])
            if ancestor == 0:
                return ROOT
            if merged_into[ancestor] in index_of and merged_into[ancestor] != word_id:
                return index_of[merged_into[ancestor]]
        raise ValueError("the heads form a cycle")

    return [
        TreebankWord(
            tokens=tokens_of(words[word_id][_FORM]),
            universal_tag=words[word_id][_UPOS],
            own_tag=words[word_id][_XPOS],
            head=find_head(word_id),
            relation=words[word_id][_DEPREL],
        )
        for word_id in kept_ids
    ]


def make_head_final(heads: list[int]) -> list[int]:
    """Redraw a tree so that every word depends on a later one, as Japanese grammar has it.

    A word with dependents on its right heads a chain through them, and the chain's last word
    takes over the link to the word's own head.
    """
    chain_ends = list(range(len(heads)))  # for each word, the last word of its chain so far
    new_heads = [ROOT] * len(heads)
    for word, head in enumerate(heads):
        if ROOT < head < word:
            new_heads[chain_ends[head]] = word
            # The word now ends its head's chain, and every chain that this one is part of.
            ancestor = head
            chain_ends[ancestor] = word
            while ROOT < heads[ancestor] < ancestor:
                ancestor = heads[ancestor]
                chain_ends[ancestor] = word
    for word, head in enumerate(heads):
        if head > word:
            new_heads[chain_ends[word]] = head
    return new_heads


def _chunk_head(sentence: TreebankSentence, index: int) -> int:
    """Return the index of the word that heads the chunk of the word at `index`."""
    for _ in sentence:
        node = sentence[index]
        if node.head == ROOT:
            break
        has_verb_head = sentence[node.head].universal_tag == "VERB"
        if node.relation not in (_VERB_CHUNK_RELATIONS if has_verb_head else _NOUN_CHUNK_RELATIONS):
            break
        index = node.head
    return index


def chunk_labels(sentence: TreebankSentence) -> list[int]:
    """Label each word with its chunk: a flat noun, verb, preposition or other phrase.

    A label is twice the chunk's kind, plus one if the word continues the chunk before it.
    """
    labels = []
    previous_head = None
    for index in range(len(sentence)):
        head = _chunk_head(sentence, index)
        kind = _CHUNK_KIND_OF_TAG.get(sentence[head].universal_tag, _OTHER_CHUNK)
        continues_chunk = head == previous_head
        labels.append(2 * kind + int(continues_chunk))
        previous_head = head
    return labels
