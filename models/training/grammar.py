"""Reading a PCFG for base phrases off a dependency treebank."""

import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from models.arrays import Array, from_strings
from models.rules.book import FILES, read_book
from models.training.treebank import Sentence

_PHRASE_OF = {"NOUN": "NP", "PROPN": "NP", "PRON": "NP", "VERB": "VP", "ADJ": "AP"}
_PHRASE_OF |= {"NUM": "QP", "CLF": "QP"}
# What each kind of phrase takes in. A verb's subject and objects stay phrases of their own.
_TAKES = {
    "NP": {"det", "amod", "compound", "nummod", "nmod", "clf", "flat", "case"},
    "QP": {"nummod", "det", "clf"},
    "VP": {"advmod", "aux"},
    "AP": {"advmod"},
}
_MIN_COUNT = 3


def _rules(sentence: Sentence, tags: Sequence[str]) -> Iterator[tuple[str, ...]]:
    rules: list[tuple[str, ...]] = []

    def build(head: int) -> tuple[str, int, int]:
        label, start, end = _PHRASE_OF.get(tags[head], tags[head]), head, head + 1
        if label not in _TAKES:
            return label, start, end
        rules.append((label, tags[head]))
        children = [i for i, node in enumerate(sentence) if node.head == head]
        for child in sorted(children, key=lambda i: (i > head, abs(i - head))):
            relation = sentence[child].relation.split(":")[0]
            part, first, last = build(child)
            if relation not in _TAKES[label] or tags[child] in ("ADP", "ASPECT") or part == "VP":
                continue
            if last == start:
                rules.append((label, part, label))
                start = first
            elif first == end:
                rules.append((label, label, part))
                end = last
        return label, start, end

    for place, node in enumerate(sentence):
        if node.head < 0 or _PHRASE_OF.get(tags[node.head]) is None:
            build(place)
    return iter(rules)


def train_grammar(treebank: Sequence[Sentence], rules: Path | None, pack: Path) -> dict[str, Array]:
    """The grammar uses the rule book's own tags for its words. The book is copied into the pack."""
    if rules and rules.resolve() != pack.resolve():
        for name in FILES:
            shutil.copyfile(rules / name, pack / name)
    known = read_book(pack).tags
    counts: Counter[tuple[str, ...]] = Counter()
    for sentence in treebank:
        counts.update(_rules(sentence, [known.get(n.word, n.universal_tag) for n in sentence]))
    kept = {rule: count for rule, count in counts.items() if count >= _MIN_COUNT}
    totals: Counter[str] = Counter()
    for rule, count in kept.items():
        totals[rule[0]] += count
    lines = (
        f"{count / totals[rule[0]]:.6f} {' '.join(rule)}" for rule, count in sorted(kept.items())
    )
    return {"rules": from_strings(lines)}
