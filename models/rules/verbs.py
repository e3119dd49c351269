"""Splitting by verb type (Zong and Ren, algorithm 2)."""

from collections.abc import Iterator, Sequence

_OBJECTS = ("NP", "QP")
_TRAILING = ("PART", "ASPECT", "DE", "PLACE")


def unit_ends(labels: Sequence[str]) -> Iterator[int]:
    """The number of phrases before each boundary. A verb phrase is labelled with its type."""

    def label(at: int) -> str:
        return labels[at] if at < len(labels) else ""

    def skip(at: int, kinds: Sequence[str], most: int = 3) -> int:
        stop = at + most
        while at < stop and label(at) in kinds:
            at += 1
        return at

    def end_of_unit(at: int) -> int | None:
        kind, after = label(at), skip(at + 1, ("ASPECT",))
        one_object = skip(after, _OBJECTS, 1)
        if kind in ("V0", "AP"):
            return after
        if kind == "V1":
            return one_object
        if kind == "V2":
            return skip(after, _OBJECTS, 2)
        if kind in ("Vc", "Vbe", "Vj"):
            # A noun before a verb opens a clause, which is the object.
            return None if one_object == at + 1 or label(one_object)[:1] == "V" else one_object
        return None

    at = 0
    while at < len(labels):
        end = end_of_unit(at)
        # A verb with another straight after it has not closed its unit, nor has one in a phrase
        # that ends in 的 and describes a noun.
        describes = end is not None and label(end) == "DE" and label(end + 1) in _OBJECTS
        if end is None or (end == at + 1 and label(end)[:1] == "V") or describes:
            at += 1
        else:
            at = skip(end, _TRAILING)
            yield at
