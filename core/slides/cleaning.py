"""A copy of a PowerPoint file for students: no notes, comments, hidden slides or authors."""

import io
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.formats.layouts.word_document import check_unpacked_size
from core.slides.reading import MAX_MEGABYTES

# By the last part of a relationship's type. The properties name the author and list the titles
# of hidden slides too; the thumbnail may show one.
_PRIVATE_PARTS = {
    *("notesSlide", "notesMaster", "handoutMaster", "comments", "commentAuthors", "authors"),
    *("core-properties", "extended-properties", "custom-properties", "classificationlabels"),
    *("thumbnail", "customXml", "changesInfo", "revisionInfo", "viewProps", "printerSettings"),
    "tags",
}
_RELATIONSHIP = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
# Lists that must not be empty, or that name what has gone.
_PRIVATE_LISTS = ("notesMasterIdLst", "handoutMasterIdLst", "custShowLst", "sectionLst")


def _remove(element: Any) -> None:
    parent = element.getparent()
    parent.remove(element)
    if parent.tag.endswith("}ext") and not len(parent):
        parent.getparent().remove(parent)


def _drop_private(relationships: Any, xml: Any, hidden: set[Any]) -> None:
    """A part to which nothing leads is not saved, and nor are its pictures."""
    dropped = {
        key
        for key, relationship in relationships.items()
        if relationship.reltype.rpartition("/")[2] in _PRIVATE_PARTS
        or (not relationship.is_external and relationship.target_part in hidden)
    }
    for key in dropped:
        relationships.pop(key)
    for element in [] if xml is None or not dropped else list(xml.iter("{*}*")):
        if any(name.startswith(_RELATIONSHIP) and own in dropped for name, own in element.items()):
            _remove(element)


def cleaned_deck(path: Path) -> bytes:
    import pptx

    try:
        if path.stat().st_size > MAX_MEGABYTES * 10**6:
            raise InputError(f"larger than the limit of {MAX_MEGABYTES} MB for slides")
        check_unpacked_size(data := path.read_bytes())
        deck: Any = pptx.Presentation(io.BytesIO(data))
        hidden = {
            slide.part for slide in deck.slides if slide.element.get("show") in ("0", "false")
        }
        package = deck.part.package
        for part in list(package.iter_parts()):
            _drop_private(part.rels, getattr(part, "_element", None), hidden)
        _drop_private(package._rels, None, hidden)
        for element in list(deck.element.iter(*(f"{{*}}{name}" for name in _PRIVATE_LISTS))):
            _remove(element)
        deck.save(buffer := io.BytesIO())
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError:
        raise
    except Exception as error:  # from zipfile, lxml or python-pptx
        raise InputError(
            f"{path}: it is damaged or locked, so its notes cannot be taken out"
        ) from error
    return buffer.getvalue()
