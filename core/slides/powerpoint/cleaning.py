"""A copy of a PowerPoint file for students, which holds only what its slides show.

The copy is made by a list of what may stay, so that a kind of part which nobody thought of is left
out. Starting from the package's root, each part's XML is cleaned, and then its relationships are
dropped unless they are on the list and still in use. A part to which nothing leads is not saved.
"""

import io
import re
from typing import Any

from core.slides.local_paths import is_web_address, names_a_file
from core.slides.powerpoint.animations import remove_orphaned_animations
from core.slides.powerpoint.elements import (
    DRAWING_NAMESPACE,
    RELATIONSHIP_NAMESPACE,
    Element,
    find_all,
    local_name,
    relationship_ids,
    remove,
    replace,
)
from core.slides.powerpoint.embedded_objects import (
    remove_recorded_narration,
    replace_objects_by_pictures,
)
from core.slides.powerpoint.pictures import CleanPicture, crop_to_visible_part
from core.slides.powerpoint.visibility import remove_unseen_shapes, shown_slides

# The relationships that may stay, by the last word of their type. Pictures and links to the web
# have rules of their own. These apply to their part as a whole, and no element names them:
_IMPLICIT_RELATIONSHIPS = {
    *("officeDocument", "presProps", "tableStyles", "theme", "themeOverride"),
    *("chartStyle", "chartColorStyle"),
}
# These stay if they lead to a slide that is shown, or to its layout or master:
_SLIDE_RELATIONSHIPS = {"slide", "slideLayout", "slideMaster"}
# These stay as long as an element names them:
_EXPLICIT_RELATIONSHIPS = {
    *("chart", "chartEx", "chartUserShapes", "font"),
    *("diagramData", "diagramLayout", "diagramQuickStyle", "diagramColors", "diagramDrawing"),
}

_PRIVATE_ELEMENTS = (
    *("custShowLst", "sectionLst"),  # they name hidden slides
    *("modifyVerifier", "custDataLst", "laserTraceLst", "showEvtLst", "picAttrSrcUrl"),
    *("audioFile", "videoFile", "quickTimeFile", "wavAudioFile", "audioCd", "media"),
    *("pivotSource", "fullRef", "levelRef", "formulaRef"),  # a chart's ties to its workbook
)
_LABEL_ATTRIBUTES = ("name", "descr", "title", "tooltip", "invalidUrl")
_KEPT_ACTIONS = re.compile(r"$|ppaction://(?:hlinksldjump|hlinkshowjump|noaction)")
_SHEET_NAME = re.compile(r"(?:'(?:[^']|'')*'|[^'!,()]+)!")
_EMBED = f"{RELATIONSHIP_NAMESPACE}embed"
_LINK = f"{RELATIONSHIP_NAMESPACE}link"


def _kind(relationship: Any) -> str:
    return str(relationship.reltype).rpartition("/")[2]


class CleanedDeck:
    """A python-pptx presentation, cleaned in place.

    `losses` names what the slides showed, but had to be removed because it cannot be cleaned.
    """

    def __init__(self, presentation: Any) -> None:
        self.losses: list[str] = []
        self._presentation = presentation
        self._picture_parts: dict[CleanPicture, Any] = {}
        slides = shown_slides(presentation)
        self._shown_slide_ids = {str(slide.slide_id) for slide in slides}
        # A deck needs a layout, even if all of its slides are hidden.
        layouts = [slide.slide_layout for slide in slides] or [presentation.slide_layouts[0]]
        masters = [layout.slide_master for layout in layouts]
        self._shown_parts = {sheet.part for sheet in (*slides, *layouts, *masters)}
        self._slide_numbers = {slide.part: at for at, slide in enumerate(presentation.slides, 1)}
        remove_unseen_shapes(presentation)
        self._clean_package()

    def to_bytes(self) -> bytes:
        """Encode the pictures, which takes most of the time, and return the file."""
        for picture, part in self._picture_parts.items():
            part.blob = picture.encode()
        output = io.BytesIO()
        self._presentation.save(output)
        return output.getvalue()

    def _clean_package(self) -> None:
        root_relationships = self._presentation.part.package._rels
        for relationship_id, relationship in list(root_relationships.items()):
            if _kind(relationship) != "officeDocument":
                root_relationships.pop(relationship_id)
        parts = [self._presentation.part]
        reached = set(parts)
        for part in parts:  # the list grows as parts are reached
            self._clean_part(part)
            for relationship in part.rels.values():
                if relationship.is_external or _kind(relationship) == "image":
                    continue
                if relationship.target_part not in reached:
                    reached.add(relationship.target_part)
                    parts.append(relationship.target_part)

    def _clean_part(self, part: Any) -> None:
        from pptx.opc.oxml import serialize_part_xml
        from pptx.opc.package import XmlPart
        from pptx.oxml import parse_xml

        if isinstance(part, XmlPart):
            self._clean_xml(part, part._element)
        elif part.content_type.endswith("xml"):  # python-pptx keeps the kinds it lacks as bytes
            root = parse_xml(part.blob)
            self._clean_xml(part, root)
            part.blob = serialize_part_xml(root)
        else:
            for relationship_id in list(part.rels):
                part.rels.pop(relationship_id)

    def _clean_xml(self, part: Any, root: Element) -> None:
        links_to_hidden_slides = {
            relationship_id
            for relationship_id, relationship in part.rels.items()
            if _kind(relationship) == "slide" and not self._may_stay(relationship)
        }
        remove_recorded_narration(root)
        if not replace_objects_by_pictures(root, self._shown_slide_ids, links_to_hidden_slides):
            self._note_loss(part, "an embedded object")
        for blip in find_all(root, "blip"):
            self._clean_picture(part, blip)
        _remove_private_markup(root)
        remove_orphaned_animations(root)
        self._drop_relationships(part, root)

    def _note_loss(self, part: Any, what: str) -> None:
        number = self._slide_numbers.get(part)
        loss = f"{what} on slide {number}" if number else f"{what} in a layout or diagram"
        if loss not in self.losses:
            self.losses.append(loss)

    def _clean_picture(self, part: Any, blip: Element) -> None:
        """Point a `blip` at a cleaned copy of its picture, or else remove the picture."""
        is_linked = bool(blip.attrib.pop(_LINK, None))
        relationship = part.rels.get(blip.get(_EMBED))
        if relationship is None or relationship.is_external:
            if is_linked or relationship is not None:
                self._note_loss(part, "a linked picture")
            elif find_all(blip, "svgBlip"):
                self._note_loss(part, "an SVG drawing")
            else:
                blip.attrib.pop(_EMBED, None)
                return  # it showed nothing before, either
            _remove_picture(blip)
            return
        original = relationship.target_part
        picture = crop_to_visible_part(blip.getparent(), original.blob, original.content_type)
        if picture is None:
            self._note_loss(part, "a cropped drawing or unknown kind of picture")
            _remove_picture(blip)
        else:
            blip.set(_EMBED, part.relate_to(self._part_for(picture), relationship.reltype))

    def _part_for(self, picture: CleanPicture) -> Any:
        """Return the new part for a picture. `to_bytes` fills it."""
        from pptx.opc.package import Part
        from pptx.opc.packuri import PackURI

        if picture not in self._picture_parts:
            name = PackURI(f"/ppt/media/image{len(self._picture_parts) + 1}.{picture.suffix}")
            package = self._presentation.part.package
            self._picture_parts[picture] = Part(name, picture.content_type, package)
        return self._picture_parts[picture]

    def _may_stay(self, relationship: Any) -> bool:
        kind = _kind(relationship)
        if relationship.is_external:
            return kind == "hyperlink" and is_web_address(relationship.target_ref)
        if kind == "image":
            return relationship.target_part in self._picture_parts.values()
        if kind in _SLIDE_RELATIONSHIPS:
            return relationship.target_part in self._shown_parts
        return kind in _IMPLICIT_RELATIONSHIPS or kind in _EXPLICIT_RELATIONSHIPS

    def _drop_relationships(self, part: Any, root: Element) -> None:
        """Drop those that may not stay, with the elements that name them, and the unused ones."""
        for relationship_id, relationship in list(part.rels.items()):
            if not self._may_stay(relationship):
                part.rels.pop(relationship_id)
        for element, relationship_id in list(relationship_ids(root)):
            if relationship_id not in part.rels:
                remove(element)
        used_ids = {relationship_id for _, relationship_id in relationship_ids(root)}
        used_ids |= _diagram_drawing_ids(part, used_ids)
        for relationship_id, relationship in list(part.rels.items()):
            is_implicit = _kind(relationship) in _IMPLICIT_RELATIONSHIPS | _SLIDE_RELATIONSHIPS
            if not is_implicit and relationship_id not in used_ids:
                part.rels.pop(relationship_id)


def _diagram_drawing_ids(slide_part: Any, used_ids: set[str]) -> set[str]:
    """Return the slide's relationships to SmartArt drawings, which the diagrams' data names."""
    from pptx.oxml import parse_xml

    return {
        extension.get("relId")
        for relationship_id, relationship in slide_part.rels.items()
        if relationship_id in used_ids and _kind(relationship) == "diagramData"
        for extension in find_all(parse_xml(relationship.target_part.blob), "dataModelExt")
    }


def _remove_picture(blip: Element) -> None:
    """Remove a picture shape, a picture bullet, or the picture that fills something else."""
    fill = blip.getparent()
    if local_name(fill) != "blipFill":
        remove(blip)
    elif local_name(fill.getparent()) == "pic":
        remove(fill.getparent())
    else:
        replace(fill, [fill.makeelement(f"{DRAWING_NAMESPACE}noFill")])


def _remove_private_markup(root: Element) -> None:
    """Remove what is private in the XML itself, and needs no other part."""
    if local_name(root) == "presentationPr":  # the settings for printing and publishing
        del root[:]
    for element in find_all(root, *_PRIVATE_ELEMENTS):
        remove(element)
    for element in list(root.iter()):
        is_comment = not isinstance(element.tag, str)
        if is_comment or local_name(element).startswith("filtered"):  # a chart's hidden series
            remove(element)
            continue
        for attribute in _LABEL_ATTRIBUTES:
            if names_a_file(element.get(attribute, "")):
                element.set(attribute, "")
    for link in find_all(root, "hlinkClick", "hlinkHover", "hlinkMouseOver"):
        if not _KEPT_ACTIONS.match(link.get("action", "")):  # it plays, runs or opens something
            remove(link)
    if local_name(root) == "chartSpace":
        for formula in find_all(root, "f"):  # it may name a workbook by its path
            formula.text = _SHEET_NAME.sub("Sheet1!", formula.text or "")
