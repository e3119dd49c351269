"""Removing what a slide does not show: hidden shapes, and those that lie beside the slide.

Lengths are in EMU, PowerPoint's unit, with y pointing down. A position is a complex number x + yj,
so that a rotation is a multiplication.
"""

import cmath
import math
import re
from collections.abc import Collection, Sequence
from typing import Any

from core.slides.powerpoint.elements import Element, find_all, is_true, local_name, remove

_SHAPES = ("sp", "pic", "cxnSp", "graphicFrame", "grpSp", "contentPart")
_ROTATION_UNITS_PER_DEGREE = 60_000
_DEFAULT_SLIDE_SIZE = complex(9_144_000, 6_858_000)
_MIN_READABLE_SHARE = 0.1  # of a text box's area; with less on the slide, it is parked at the edge
_NUMBER = r"-?\d*\.?\d+(?:[eE][-+]?\d+)?"
_PATH_POINT = re.compile(rf"({_NUMBER})[ ,]+({_NUMBER})")
# A master has one placeholder of each of these types. All other types inherit from its body.
_MASTER_PLACEHOLDER_TYPES = {
    "title": "title",
    "ctrTitle": "title",
    "dt": "dt",
    "ftr": "ftr",
    "sldNum": "sldNum",
}


def shown_slides(presentation: Any) -> list[Any]:
    """Return the slides of a python-pptx presentation that are not hidden."""
    return [
        slide for slide in presentation.slides if slide.element.get("show") not in ("0", "false")
    ]


def hide_slides(presentation: Any, numbers: Collection[int]) -> None:
    """Hide some of the shown slides, which are counted from 1."""
    for number, slide in enumerate(shown_slides(presentation), 1):
        if number in numbers:
            slide.element.set("show", "0")


def remove_unseen_shapes(presentation: Any) -> None:
    """Remove unseen shapes from every slide, layout and master of a python-pptx presentation."""
    slide_size = _DEFAULT_SLIDE_SIZE
    if presentation.slide_width and presentation.slide_height:
        slide_size = complex(presentation.slide_width, presentation.slide_height)
    for slide in presentation.slides:
        layout = slide.slide_layout
        templates = [layout.element, layout.slide_master.element]
        _Canvas(slide.element, templates, slide_size).remove_unseen_shapes()
    for master in presentation.slide_masters:
        for layout in master.slide_layouts:
            _Canvas(layout.element, [master.element], slide_size).remove_unseen_shapes()
        _Canvas(master.element, [], slide_size).remove_unseen_shapes()


def _placeholder_of(shape: Element) -> Element | None:
    return shape.find("*/{*}nvPr/{*}ph")


def _transform_of(shape: Element) -> Element | None:
    """Return the shape's `xfrm` element, if that gives a position and a size."""
    for path in ("{*}spPr/{*}xfrm", "{*}grpSpPr/{*}xfrm", "{*}xfrm"):
        transform = shape.find(path)
        if transform is not None and len(find_all(transform, "off", "ext")) == 2:
            return transform
    return None


def _inherits_from(placeholder: Element, candidate: Element, template: Element) -> bool:
    """Return whether a placeholder takes its position from this one of a layout or master."""
    if local_name(template) == "sldLayout":
        return bool(placeholder.get("idx", "0") == candidate.get("idx", "0"))
    master_type = _MASTER_PLACEHOLDER_TYPES.get(placeholder.get("type"), "body")
    return bool(candidate.get("type") == master_type)


def _vector(transform: Element, name: str) -> complex:
    """Return a position (`off`, `chOff`) or a size (`ext`, `chExt`) of a transform."""
    element = transform.find(f"{{*}}{name}")
    if element is None:
        return 0j
    x = element.get("x") or element.get("cx") or 0
    y = element.get("y") or element.get("cy") or 0
    return complex(float(x), float(y))


def _scaled(point: complex, factors: complex) -> complex:
    return complex(point.real * factors.real, point.imag * factors.imag)


def _place(fraction: complex, transform: Element) -> complex:
    """Return where a point of a shape's box lies, after the shape's flips and rotation.

    `fraction` runs from 0 at the box's top left corner to 1 + 1j at its bottom right.
    """
    size = _vector(transform, "ext")
    from_centre = _scaled(fraction - (0.5 + 0.5j), size)
    if is_true(transform, "flipH"):
        from_centre = -from_centre.conjugate()
    if is_true(transform, "flipV"):
        from_centre = from_centre.conjugate()
    angle = math.radians(float(transform.get("rot", 0)) / _ROTATION_UNITS_PER_DEGREE)
    return _vector(transform, "off") + size / 2 + from_centre * cmath.rect(1, angle)


def _out_of_group(point: complex, group_transform: Element) -> complex:
    """Convert a point from the coordinates of a group's children to those of the group's parent."""
    child_size = _vector(group_transform, "chExt")
    if not child_size:
        return point
    offset = point - _vector(group_transform, "chOff")
    fraction = complex(offset.real / (child_size.real or 1), offset.imag / (child_size.imag or 1))
    return _place(fraction, group_transform)


def _share_within(coordinates: Sequence[float], limit: float) -> float:
    """Return how much of the range of these coordinates lies between 0 and the limit."""
    low = min(coordinates)
    high = max(coordinates)
    if low == high:
        return 1.0 if 0 <= low <= limit else 0.0
    return max(min(high, limit) - max(low, 0), 0) / (high - low)


def _clear_text(shape: Element) -> None:
    """Empty the shape's paragraphs, and its description."""
    for run in find_all(shape, "r", "fld", "br"):
        remove(run)
    for properties in find_all(shape, "cNvPr"):
        properties.attrib.pop("descr", None)
        properties.attrib.pop("title", None)


class _Canvas:
    """The shapes of one slide, layout or master."""

    def __init__(self, root: Element, templates: Sequence[Element], slide_size: complex) -> None:
        """`templates` are the layout and master that it inherits from, the nearest first."""
        self._root = root
        self._templates = templates
        self._slide_size = slide_size
        self._motion_paths = find_all(root, "animMotion")

    def remove_unseen_shapes(self) -> None:
        # In reverse, so that a group comes after its children, and is seen to be empty.
        for shape in reversed(find_all(self._root, *_SHAPES)):
            share = self._visible_share(shape)
            is_template_placeholder = (
                local_name(self._root) != "sld" and _placeholder_of(shape) is not None
            )
            if share == 0 and not is_template_placeholder:  # slides inherit their style from those
                _remove_with_alternatives(shape)
            elif share < _MIN_READABLE_SHARE and local_name(shape) == "sp":
                _clear_text(shape)
        for cell in find_all(self._root, "tc"):
            if is_true(cell, "hMerge") or is_true(cell, "vMerge"):  # covered by its neighbour
                _clear_text(cell)

    def _visible_share(self, shape: Element) -> float:
        """Return the largest share of the shape's bounding box that is ever on the slide."""
        properties = shape.find("*/{*}cNvPr")
        if properties is not None and is_true(properties, "hidden"):
            return 0.0
        if local_name(shape) == "grpSp":
            has_children = len(find_all(shape, *_SHAPES)) > 1
            return 1.0 if has_children else 0.0
        transform = _transform_of(shape)
        if transform is None:
            transform = self._inherited_transform(shape)
        if transform is None:
            return 1.0
        corners = [_place(corner, transform) for corner in (0j, 1 + 0j, 1j, 1 + 1j)]
        groups = list(shape.iterancestors("{*}grpSp"))
        for group_transform in map(_transform_of, groups):
            if group_transform is not None:
                corners = [_out_of_group(corner, group_transform) for corner in corners]
        return max(
            self._share_on_slide([corner + offset for corner in corners])
            for offset in self._animated_offsets([shape, *groups])
        )

    def _share_on_slide(self, corners: Sequence[complex]) -> float:
        across = _share_within([corner.real for corner in corners], self._slide_size.real)
        down = _share_within([corner.imag for corner in corners], self._slide_size.imag)
        return across * down

    def _inherited_transform(self, shape: Element) -> Element | None:
        placeholder = _placeholder_of(shape)
        if placeholder is None:
            return None
        for template in self._templates:
            for candidate in find_all(template, "ph"):
                if _inherits_from(placeholder, candidate, template):
                    transform = _transform_of(candidate.getparent().getparent().getparent())
                    if transform is not None:
                        return transform
        return None

    def _animated_offsets(self, shapes: Sequence[Element]) -> list[complex]:
        """Return how far motion paths move these shapes: one may fly in from beside the slide."""
        shape_ids = {
            properties.get("id") for shape in shapes for properties in shape.findall("*/{*}cNvPr")
        }
        offsets = [0j]
        for motion in self._motion_paths:
            if any(target.get("spid") in shape_ids for target in find_all(motion, "spTgt")):
                for x, y in _PATH_POINT.findall(motion.get("path", "")):
                    offsets.append(_scaled(complex(float(x), float(y)), self._slide_size))
        return offsets


def _remove_with_alternatives(shape: Element) -> None:
    """Remove a shape, and the picture of it that is stored for older programs."""
    parent = shape.getparent()
    if parent is not None and local_name(parent) in ("Choice", "Fallback") and len(parent) == 1:
        remove(parent.getparent())
    else:
        remove(shape)
