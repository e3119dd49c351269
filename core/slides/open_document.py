"""The slides of an OpenDocument presentation (ODP), as an audience sees them."""

import cmath
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from core.base.errors import InputError
from core.slides.reading import open_document_text, open_document_xml

_CENTIMETRES = {"cm": 1.0, "mm": 0.1, "in": 2.54, "pt": 2.54 / 72, "pc": 2.54 / 6, "px": 2.54 / 96}
_LENGTH = re.compile(rf"(-?\d*\.?\d+)({'|'.join(_CENTIMETRES)})")
_ROTATION = re.compile(r"rotate\s*\(\s*(-?\d*\.?\d+)")
_UNSEEN_DISPLAYS = ("none", "printer")
_UNSEEN_ELEMENTS = ("notes", "desc", "title")  # the last two describe a picture


def shown_slide_texts(data: bytes) -> Iterator[tuple[str, str]]:
    """Yield the title and the whole text of each slide that is not hidden."""
    content = open_document_xml(data)
    styles = content
    with suppress(InputError):  # the file of styles is optional
        styles = open_document_xml(data, "styles.xml")
    hidden_styles = {
        _attribute(properties.getparent(), "name")
        for properties in content.iter("{*}drawing-page-properties")
        if _attribute(properties, "visibility") == "hidden"
    }
    hidden_layers = {
        _attribute(layer, "name")
        for layer in styles.iter("{*}layer")
        if _attribute(layer, "display") in _UNSEEN_DISPLAYS
    }
    for page in content.iter("{*}page"):
        if _attribute(page, "style-name") in hidden_styles:
            continue
        slide_size = _slide_size(page, styles)
        for element in list(page.iterdescendants("{*}*")):
            if _is_hidden(element, hidden_layers) or _is_off_slide(element, slide_size):
                element.clear(keep_tail=True)
        titles = [shape for shape in page if _attribute(shape, "class") == "title"]
        title = open_document_text(titles[0]) if titles else ""
        yield title, "".join(map(open_document_text, page))


def _attribute(element: Any, local_name: str) -> str:
    """Return an attribute of any namespace, or "" if there is none."""
    values = (value for name, value in element.items() if name.endswith(f"}}{local_name}"))
    return str(next(values, ""))


def _lengths(text: str) -> list[float]:
    """Return the lengths in a text such as "translate (2cm 1in)", in centimetres."""
    return [float(number) * _CENTIMETRES[unit] for number, unit in _LENGTH.findall(text)]


def _vector(element: Any, x_name: str, y_name: str) -> complex | None:
    """Return two attributes that are lengths as x + yj, with y pointing down."""
    lengths = _lengths(f"{_attribute(element, x_name)} {_attribute(element, y_name)}")
    return complex(*lengths) if len(lengths) == 2 else None


def _slide_size(page: Any, styles: Any) -> complex | None:
    layout_names = [
        _attribute(master, "page-layout-name")
        for master in styles.iter("{*}master-page")
        if _attribute(master, "name") == _attribute(page, "master-page-name")
    ]
    for properties in styles.iter("{*}page-layout-properties"):
        if _attribute(properties.getparent(), "name") in layout_names:
            return _vector(properties, "page-width", "page-height")
    return None


def _is_hidden(element: Any, hidden_layers: set[str]) -> bool:
    return (
        element.tag.rpartition("}")[2] in _UNSEEN_ELEMENTS
        or _attribute(element, "display") in _UNSEEN_DISPLAYS
        or _attribute(element, "layer") in hidden_layers
    )


def _is_off_slide(shape: Any, slide_size: complex | None) -> bool:
    """Return whether a shape lies wholly beside the slide. Groups do not move their children."""
    size = _vector(shape, "width", "height")
    if not (size and slide_size):
        return False
    position = _vector(shape, "x", "y") or 0j
    corners = [position + corner for corner in (0, size.real, size.imag * 1j, size)]
    # A turned shape has "rotate (radians anticlockwise) translate (x y)" in place of a position.
    transform = _attribute(shape, "transform")
    angle = sum(map(float, _ROTATION.findall(transform)))
    translation = complex(*_lengths(transform)[:2])
    corners = [corner * cmath.rect(1, -angle) + translation for corner in corners]
    xs = [corner.real for corner in corners]
    ys = [corner.imag for corner in corners]
    return max(xs) <= 0 or max(ys) <= 0 or min(xs) >= slide_size.real or min(ys) >= slide_size.imag
