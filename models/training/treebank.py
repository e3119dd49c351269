"""CoNLL-U treebanks as speech would give them: lower case, no punctuation, "don't" in one piece."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from models.errors import PackError
from models.text import tokens_of
from models.training.corpus import read_text

ROOT = -1


@dataclass
class Node:
    tokens: list[str]
    universal_tag: str
    own_tag: str
    head: int
    relation: str

    @property
    def word(self) -> str:
        return "".join(self.tokens)


Sentence = list[Node]


def read_treebank(path: Path) -> Iterator[Sentence]:
    rows: list[list[str]] = []
    for number, line in enumerate([*read_text(path).splitlines(), ""], 1):
        if line.strip() and not line.startswith("#"):
            rows.append(line.split("\t"))
        elif rows and not line.strip():
            try:
                sentence = _sentence(rows)
            except (ValueError, LookupError) as error:
                message = f"{path}: the sentence that ends on line {number - 1} is not CoNLL-U"
                raise PackError(message) from error
            rows = []
            if sum(node.head == ROOT for node in sentence) == 1:
                yield sentence


def _sentence(rows: list[list[str]]) -> Sentence:
    words = {int(row[0]): row for row in rows if "-" not in row[0] and "." not in row[0]}
    owner = {number: number for number in words}  # a contraction belongs to its highest part
    forms = {number: row[1] for number, row in words.items()}
    tags = {number: row[4] for number, row in words.items()}
    for row in rows:
        if "-" in row[0]:
            first, last = map(int, row[0].split("-"))
            parts = range(first, last + 1)
            top = next((n for n in parts if int(words[n][6]) not in parts), first)
            owner |= dict.fromkeys(parts, top)
            forms[top], tags[top] = row[1], "+".join(words[n][4] for n in parts)
    kept = [n for n in words if owner[n] == n and words[n][3] != "PUNCT" and tokens_of(forms[n])]
    places = {number: place for place, number in enumerate(kept)}

    def head_of(number: int) -> int:
        head = number
        for _ in words:
            head = int(words[head][6])
            if head == 0:
                return ROOT
            if owner[head] in places and owner[head] != number:
                return places[owner[head]]
        raise ValueError("the heads form a cycle")

    return [Node(tokens_of(forms[n]), words[n][3], tags[n], head_of(n), words[n][7]) for n in kept]


def head_final(heads: list[int]) -> list[int]:
    """Redraw a tree so that every word depends on a later one, as Japanese grammar has it.

    A word with dependents on its right heads a chain through them, and the chain's last word
    takes over the link to the word's own head.
    """
    last = list(range(len(heads)))
    result = [ROOT] * len(heads)
    for word in range(len(heads)):
        head = heads[word]
        if ROOT < head < word:
            result[last[head]] = word
            while True:
                last[head] = word
                if not ROOT < heads[head] < head:
                    break
                head = heads[head]
    for word, head in enumerate(heads):
        if head > word:
            result[last[word]] = head
    return result


_NOUN_PARTS = {"det", "amod", "compound", "nummod", "nmod:poss", "clf", "flat"}
_VERB_PARTS = {"aux", "aux:pass", "cop"}
_CHUNK_KINDS = {"NOUN": 1, "PROPN": 1, "PRON": 1, "NUM": 1, "VERB": 2, "AUX": 2, "ADP": 3}
CHUNK_LABELS = 2 * (max(_CHUNK_KINDS.values()) + 1)


def chunk_labels(sentence: Sentence) -> list[int]:
    """Noun, verb, preposition or other chunk, times two, plus one inside a chunk."""

    def chunk_head(place: int) -> int:
        for _ in sentence:
            node = sentence[place]
            if node.head == ROOT:
                break
            joins = _VERB_PARTS if sentence[node.head].universal_tag == "VERB" else _NOUN_PARTS
            if node.relation not in joins:
                break
            place = node.head
        return place

    heads = [chunk_head(place) for place in range(len(sentence))]
    return [
        2 * _CHUNK_KINDS.get(sentence[head].universal_tag, 0) + (head == before)
        for head, before in zip(heads, [ROOT, *heads], strict=False)
    ]
