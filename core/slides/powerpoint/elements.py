"""Small operations on the XML of a PowerPoint file, whose elements are lxml's."""

from collections.abc import Iterator
from typing import Any

Element = Any  # lxml has no type annotations

RELATIONSHIP_NAMESPACE = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
DRAWING_NAMESPACE = "{http://schemas.openxmlformats.org/drawingml/2006/main}"
# PowerPoint takes a file for damaged if one of these has lost its last child.
_NEVER_EMPTY = {
    *("ext", "extLst", "custDataLst", "controls", "sndAc", "stSnd", "imgProps", "bldLst"),
    *("stCondLst", "endCondLst", "prevCondLst", "nextCondLst", "subTnLst", "buBlip"),
    *("notesMasterIdLst", "handoutMasterIdLst"),
}


def local_name(element: Element) -> str:
    """Return the element's tag without its namespace."""
    return str(element.tag).rpartition("}")[2]


def find_all(root: Element, *names: str) -> list[Element]:
    """Return the elements with these local names, as a list that outlasts their removal."""
    return list(root.iter(*(f"{{*}}{name}" for name in names)))


def is_true(element: Element, attribute: str) -> bool:
    """Return whether a boolean attribute is set, in either of XML's spellings."""
    return element.get(attribute) in ("1", "true")


def relationship_ids(root: Element) -> Iterator[tuple[Element, str]]:
    """Yield each element that names a relationship, with that relationship's id."""
    for element in root.iter("{*}*"):
        for attribute, value in element.items():
            if value and attribute.startswith(RELATIONSHIP_NAMESPACE):
                yield element, value


def remove(element: Element) -> None:
    """Remove the element, and each container that may not be left empty."""
    parent = element.getparent()
    if parent is None:
        return
    parent.remove(element)
    if local_name(parent) in _NEVER_EMPTY and len(parent) == 0:
        remove(parent)


def replace(element: Element, replacements: list[Element]) -> None:
    """Put other elements, or none, in the place of this one."""
    for replacement in replacements:
        element.addprevious(replacement)
    remove(element)
