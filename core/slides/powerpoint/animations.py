"""Mending a slide's animations and connectors after shapes, sound and video were removed.

Animations are a tree of *time nodes* under `p:timing`. PowerPoint takes a file for damaged if one
of them names a shape or a node that is not there, or if a list of them is empty.
"""

from core.slides.powerpoint.elements import Element, find_all, local_name, remove

_TIME_NODE_LISTS = ("tnLst", "childTnLst", "subTnLst")
# Players of sound and video, commands to them, and targets inside them or an embedded object.
_MEDIA_ELEMENTS = ("audio", "video", "cmd", "sndTgt", "bmkTgt", "oleChartEl")


def remove_orphaned_animations(slide: Element) -> None:
    """Remove whatever plays media or names a missing shape, from a slide, layout or master."""
    shape_ids = {properties.get("id") for properties in find_all(slide, "cNvPr")}
    for connection in find_all(slide, "stCxn", "endCxn"):
        if connection.get("id") not in shape_ids:
            remove(connection)
    for timing in find_all(slide, "timing"):
        for element in find_all(timing, *_MEDIA_ELEMENTS):
            _remove_time_node_around(element)
        for target in find_all(timing, "spTgt", "inkTgt"):
            if target.get("spid") not in shape_ids:
                _remove_time_node_around(target)
        _remove_unused_builds(timing)
        node_ids = {node.get("id") for node in find_all(timing, "cTn")}
        for reference in find_all(timing, "tn"):
            if reference.get("val") not in node_ids:
                remove(reference.getparent())  # the condition that waits for that node


def _remove_time_node_around(element: Element) -> None:
    """Remove the nearest time node, and each node above it that has nothing left to play."""
    node_list = element.getparent()
    if node_list is None:
        return
    if local_name(node_list) not in _TIME_NODE_LISTS:
        _remove_time_node_around(node_list)
    elif len(node_list) > 1 or local_name(node_list) == "subTnLst":
        remove(element)
    elif local_name(node_list) == "tnLst":
        remove(node_list.getparent())  # all of the slide's timing
    else:
        _remove_time_node_around(node_list)


def _remove_unused_builds(timing: Element) -> None:
    """Remove the entries that say how to build up a shape which is no longer animated."""
    animated_ids = {target.get("spid") for target in find_all(timing, "spTgt")}
    for build in timing.findall("{*}bldLst/*"):
        if build.get("spid") not in animated_ids or local_name(build) == "bldOleChart":
            remove(build)
