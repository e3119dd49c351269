"""Splitting a row of Chinese phrases where a verb has all its objects.

This is algorithm 2 of Zong and Ren (2003), "Chinese Utterance Segmentation in Spoken Language
Translation". It gives each verb one of six types:

    V0   takes no object
    V1   takes at most one
    V2   takes two
    Vc   may take a clause
    Vj   takes a noun that is also the agent of the next verb
    Vbe  is a copula

An adjective phrase (AP) is a predicate like V0. DE is the particle 的.
"""

from collections.abc import Iterator, Sequence

_OBJECT_LABELS = ("NP", "QP")  # noun phrases and quantifier phrases
_TRAILING_LABELS = ("PART", "ASPECT", "DE", "PLACE")  # these stay with the unit before them
_MAX_PARTICLES = 3  # in a row


def _label_at(labels: Sequence[str], index: int) -> str:
    return labels[index] if index < len(labels) else ""


def _is_verb_at(labels: Sequence[str], index: int) -> bool:
    return _label_at(labels, index).startswith("V")


def _skip(labels: Sequence[str], start: int, skipped: Sequence[str], limit: int) -> int:
    """Return the index after up to `limit` phrases from `start` whose labels are `skipped`."""
    index = start
    while index < start + limit and _label_at(labels, index) in skipped:
        index += 1
    return index


def _end_of_predicate(labels: Sequence[str], index: int) -> int | None:
    """Return the index after a verb and its objects, or None if this phrase closes no unit."""
    verb_type = labels[index]
    after_verb = _skip(labels, index + 1, ("ASPECT",), _MAX_PARTICLES)
    after_object = _skip(labels, after_verb, _OBJECT_LABELS, limit=1)
    if verb_type in ("V0", "AP"):
        return after_verb
    if verb_type == "V1":
        return after_object
    if verb_type == "V2":
        return _skip(labels, after_verb, _OBJECT_LABELS, limit=2)
    if verb_type in ("Vc", "Vbe", "Vj"):
        is_bare = after_object == index + 1
        # A noun before a verb opens a clause, which is the object.
        opens_clause = _is_verb_at(labels, after_object)
        return None if is_bare or opens_clause else after_object
    return None


def _closes_unit(labels: Sequence[str], verb: int, end: int) -> bool:
    """Tell whether the predicate from `verb` up to `end` closes its unit.

    It does not if another verb comes straight after it, nor if it ends in 的 and describes a noun.
    """
    precedes_verb = end == verb + 1 and _is_verb_at(labels, end)
    describes_noun = _label_at(labels, end) == "DE" and _label_at(labels, end + 1) in _OBJECT_LABELS
    return not (precedes_verb or describes_noun)


def find_unit_ends(labels: Sequence[str]) -> Iterator[int]:
    """Yield the number of phrases before each boundary. A verb phrase's label is its verb type."""
    index = 0
    while index < len(labels):
        end = _end_of_predicate(labels, index)
        if end is not None and _closes_unit(labels, index, end):
            index = _skip(labels, end, _TRAILING_LABELS, _MAX_PARTICLES)
            yield index
        else:
            index += 1
