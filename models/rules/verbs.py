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
        if kind in ("Vc", "Vbe"):
            # Only a noun follows if no verb does; a noun before a verb opens a clause.
            has_clause = one_object > after and label(one_object).startswith("V")
            return after if has_clause else one_object
        if kind == "Vj":
            return None if label(one_object).startswith("V") else one_object
        return None

    at = 0
    while at < len(labels):
        end = end_of_unit(at)
        # A verb with another straight after it, or before 的, has not closed its unit.
        if end is None or (end == at + 1 and label(end)[:1] == "V") or label(end) == "DE":
            at += 1
        else:
            at = skip(end, _TRAILING)
            yield at
