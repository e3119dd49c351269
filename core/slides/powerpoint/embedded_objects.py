"""Replacing what is embedded in a slide by the picture that PowerPoint stores of it.

That covers OLE objects (workbooks, documents, equations), 3D models, ink, add-ins and zooms.
Newer kinds are stored as `AlternateContent`: a `Choice` for programs that know the kind, and a
`Fallback` for the others.
"""

from collections.abc import Set
from copy import deepcopy

from core.slides.powerpoint.elements import (
    Element,
    find_all,
    is_true,
    relationship_ids,
    remove,
    replace,
)

# The last word of a graphic frame's type, for the frames that stay as they are.
_KEPT_GRAPHICS = ("table", "chart", "chartex", "diagram")
_ZOOMS = ("sldZmObj", "sectionZmObj", "summaryZmObj")


def remove_recorded_narration(slide: Element) -> None:
    """Remove the loudspeaker icons and camera pictures that recording a slide show leaves."""
    narration_ids = {
        target.get("spid")
        for player in find_all(slide, "audio", "video")
        if is_true(player, "isNarration")
        for target in find_all(player, "spTgt")
    }
    for picture in find_all(slide, "pic"):
        is_cameo = bool(find_all(picture, "liveFeedProps"))
        shape_ids = {properties.get("id") for properties in find_all(picture, "cNvPr")}
        if is_cameo or shape_ids & narration_ids:
            remove(picture)


def replace_objects_by_pictures(
    slide: Element, shown_slide_ids: Set[str], links_to_hidden_slides: Set[str]
) -> bool:
    """Replace each embedded object by its picture, and return whether each one had a picture.

    A zoom is a picture of the slide that it leads to, so one that leads to a hidden slide is
    removed. `links_to_hidden_slides` are relationship ids of this slide.
    """
    all_have_pictures = True
    for alternatives in find_all(slide, "AlternateContent"):
        choice = alternatives.find("{*}Choice")
        if choice is None or not _embedded_objects(choice):
            continue
        if find_all(choice, *_ZOOMS):
            _remove_hidden_zooms(alternatives, shown_slide_ids, links_to_hidden_slides)
        elif alternatives.find("{*}Fallback/*") is None:
            all_have_pictures = False
        replace(alternatives, alternatives.findall("{*}Fallback/*"))
    for embedded in _embedded_objects(slide):
        picture = embedded.find(".//{*}oleObj/{*}pic")
        if picture is None:
            all_have_pictures = False
            remove(embedded)
        else:
            _take_over_frame(picture, embedded)
    return all_have_pictures


def _embedded_objects(root: Element) -> list[Element]:
    frames = [
        frame
        for frame in find_all(root, "graphicFrame")
        for graphic in frame.findall("{*}graphic/{*}graphicData")
        if graphic.get("uri", "").rpartition("/")[2] not in _KEPT_GRAPHICS
    ]
    return [*frames, *find_all(root, "contentPart", "control")]


def _remove_hidden_zooms(
    alternatives: Element, shown_slide_ids: Set[str], links_to_hidden_slides: Set[str]
) -> None:
    """Remove each fallback picture of a zoom, unless it is known to be of a slide that is shown."""
    slide_zooms = find_all(alternatives, "sldZmObj")
    is_slide_hidden = any(zoom.get("sldId") not in shown_slide_ids for zoom in slide_zooms)
    for picture in find_all(alternatives, "pic"):
        links = {
            link_id
            for link in find_all(picture, "hlinkClick")
            for _, link_id in relationship_ids(link)
        }
        is_target_known = bool(slide_zooms or links)
        if is_slide_hidden or links & links_to_hidden_slides or not is_target_known:
            remove(picture)


def _take_over_frame(picture: Element, frame: Element) -> None:
    """Put an OLE object's picture in its frame's place, with the id that animations know."""
    frame_properties = frame.find("*/{*}cNvPr")
    replace(picture.find("*/{*}cNvPr"), [deepcopy(frame_properties)])
    for picture_transform in picture.findall("{*}spPr/{*}xfrm"):
        picture_transform[:] = frame.findall("{*}xfrm/*")
    replace(frame, [picture])
