"""Deriving a probabilistic context-free grammar of base phrases from a dependency treebank.

The Chinese rules match their patterns against these phrases: noun (NP), verb (VP), adjective (AP)
and quantifier (QP) phrases.
"""

import shutil
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from models.arrays import Array, encode_strings
from models.scorers.chinese_rules.rule_book import RULE_FILES, read_rule_book
from models.training.treebank import ROOT, TreebankSentence

_Rule = tuple[str, ...]  # the parent's label, and then one or two children's
# The kind of phrase that each part of speech heads.
_PHRASE_OF_TAG = {
    "NOUN": "NP",
    "PROPN": "NP",
    "PRON": "NP",
    "VERB": "VP",
    "ADJ": "AP",
    "NUM": "QP",
    "CLF": "QP",
}
# The dependents that each kind takes in. A verb's subject and objects stay phrases of their own.
_ABSORBED_RELATIONS = {
    "NP": {"det", "amod", "compound", "nummod", "nmod", "clf", "flat", "case"},
    "QP": {"nummod", "det", "clf"},
    "VP": {"advmod", "aux"},
    "AP": {"advmod"},
}
_UNABSORBED_TAGS = ("ADP", "ASPECT")
_MIN_RULE_COUNT = 3


def _extract_rules(sentence: TreebankSentence, tags: Sequence[str]) -> list[_Rule]:
    """Return a rule for each step in building the sentence's base phrases."""
    rules: list[_Rule] = []

    def build_phrase(head: int) -> tuple[str, int, int]:
        """Grow a phrase outwards from its head, and return its label, start and end."""
        label = _PHRASE_OF_TAG.get(tags[head], tags[head])
        start = head
        end = head + 1
        if label not in _ABSORBED_RELATIONS:
            return label, start, end
        rules.append((label, tags[head]))
        children = [index for index, node in enumerate(sentence) if node.head == head]
        left_children = [child for child in children if child <= head]
        right_children = [child for child in children if child > head]
        for child in [*reversed(left_children), *right_children]:
            child_label, child_start, child_end = build_phrase(child)
            relation = sentence[child].relation.split(":")[0]
            stays_apart = tags[child] in _UNABSORBED_TAGS or child_label == "VP"
            if stays_apart or relation not in _ABSORBED_RELATIONS[label]:
                continue
            if child_end == start:
                rules.append((label, child_label, label))
                start = child_start
            elif child_start == end:
                rules.append((label, label, child_label))
                end = child_end
        return label, start, end

    # The dependents of a phrase's head are reached through that head.
    for index, node in enumerate(sentence):
        if node.head == ROOT or tags[node.head] not in _PHRASE_OF_TAG:
            build_phrase(index)
    return rules


def train_grammar(
    treebank: Sequence[TreebankSentence], rules: Path | None, pack: Path
) -> dict[str, Array]:
    """Estimate the grammar, and copy the rule files from the folder `rules` into the `pack` folder.

    A word that the rule files list takes its part of speech from there. Each rule is stored as a
    line `probability PARENT CHILD [CHILD]`.
    """
    if rules and rules.resolve() != pack.resolve():
        for name in RULE_FILES:
            shutil.copyfile(rules / name, pack / name)
    dictionary = read_rule_book(pack).tags
    rule_counts: Counter[_Rule] = Counter()
    for sentence in treebank:
        tags = [dictionary.get(node.word, node.universal_tag) for node in sentence]
        rule_counts.update(_extract_rules(sentence, tags))
    frequent = {rule: count for rule, count in rule_counts.items() if count >= _MIN_RULE_COUNT}
    parent_counts: Counter[str] = Counter()
    for (parent, *_), count in frequent.items():
        parent_counts[parent] += count
    lines = (
        f"{count / parent_counts[parent]:.6f} {parent} {' '.join(children)}"
        for (parent, *children), count in sorted(frequent.items())
    )
    return {"rules": encode_strings(lines)}
