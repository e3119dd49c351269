"""A site as one zip file that is a SCORM 1.2 package, for a learning platform."""

from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from core.course.names import suffix_of
from core.files import replacing
from core.own_names import SCORM_FILE
from core.site.manifest import INDEX, Manifest
from core.site.planning import Progress

_NAMESPACES = {
    "xmlns": "http://www.imsproject.org/xsd/imscp_rootv1p1p2",
    "xmlns:adlcp": "http://www.adlnet.org/xsd/adlcp_rootv1p2",
}
_MAX_TITLE = 200  # by the standard
_TEXT_SUFFIXES = ("html", "js", "srt", "svg", "xml")  # all else is compressed already
_BLOCK = 1 << 22


def _manifest(course_id: str, title: str, names: Iterable[str]) -> bytes:
    root = Element(
        "manifest", {"identifier": f"pausemark-{course_id}", "version": "1", **_NAMESPACES}
    )
    metadata = SubElement(root, "metadata")
    SubElement(metadata, "schema").text = "ADL SCORM"
    SubElement(metadata, "schemaversion").text = "1.2"
    organizations = SubElement(root, "organizations", default="course")
    organization = SubElement(organizations, "organization", identifier="course")
    SubElement(organization, "title").text = title[:_MAX_TITLE]
    item = SubElement(organization, "item", identifier="lectures", identifierref="site")
    SubElement(item, "title").text = title[:_MAX_TITLE]
    # An asset, not a SCO: the pages tell the platform nothing about the student.
    kind = {"identifier": "site", "type": "webcontent", "adlcp:scormtype": "asset", "href": INDEX}
    resource = SubElement(SubElement(root, "resources"), "resource", kind)
    for name in names:
        SubElement(resource, "file", href=name)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def write_package(site: Manifest, title: str, path: Path, progress: Progress) -> None:
    """Only what Pausemark wrote goes in, not what else lies in the site's folder."""
    names = sorted(name for name in site.files if (site.folder / name).is_file())
    total, done = site.size(names), 0
    with replacing(path) as unfinished, ZipFile(unfinished, "w", ZIP_DEFLATED) as archive:
        archive.writestr(SCORM_FILE, _manifest(site.course, title, names))
        for name in names:
            entry = ZipInfo.from_file(site.folder / name, name, strict_timestamps=False)
            entry.compress_type = ZIP_DEFLATED if suffix_of(name) in _TEXT_SUFFIXES else ZIP_STORED
            with (site.folder / name).open("rb") as source, archive.open(entry, "w") as target:
                while block := source.read(_BLOCK):
                    progress(f"Packing {path.name}", done := done + len(block), total)
                    target.write(block)
