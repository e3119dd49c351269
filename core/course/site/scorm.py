"""A site as one zip file that is a SCORM 1.2 package, and finding such zips once they are stale."""

import json
import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from core.base import folders
from core.base.errors import InputError
from core.base.file_markers import SCORM_FILE
from core.base.files import replacing_atomically, write_atomically
from core.base.xml_text import make_xml_safe
from core.course.names import suffix_of
from core.course.site.manifest import INDEX, Manifest, is_page, is_slides, page_file
from core.course.site.plan import Progress, SitePlan, Step
from core.course.site.signatures import signature_of
from core.redaction.redactions import Redactions

_NAMESPACES = {
    "xmlns": "http://www.imsproject.org/xsd/imscp_rootv1p1p2",
    "xmlns:adlcp": "http://www.adlnet.org/xsd/adlcp_rootv1p2",
}
_MAX_TITLE = 200  # by the standard
_TEXT_SUFFIXES = ("html", "js", "srt", "svg", "xml")  # all else is compressed already
_BLOCK = 1 << 22
_IDENTIFIER_WITHIN = 1000  # bytes from the start of the package's manifest
_ZIP_FAULTS = (OSError, BadZipFile, KeyError, zlib.error, RuntimeError, ValueError, EOFError)


def _identifier(course_id: str) -> str:
    return f"pausemark-{course_id}"


def _package_manifest(site: Manifest, names: Iterable[str]) -> bytes:
    title = make_xml_safe(site.title)[:_MAX_TITLE]
    root = Element(
        "manifest", {"identifier": _identifier(site.course), "version": "1", **_NAMESPACES}
    )
    metadata = SubElement(root, "metadata")
    SubElement(metadata, "schema").text = "ADL SCORM"
    SubElement(metadata, "schemaversion").text = "1.2"
    organizations = SubElement(root, "organizations", default="course")
    organization = SubElement(organizations, "organization", identifier="course")
    SubElement(organization, "title").text = title
    item = SubElement(organization, "item", identifier="lectures", identifierref="site")
    SubElement(item, "title").text = title
    # An asset, not a SCO: the pages tell the platform nothing about the student.
    kind = {"identifier": "site", "type": "webcontent", "adlcp:scormtype": "asset", "href": INDEX}
    resource = SubElement(SubElement(root, "resources"), "resource", kind)
    for name in names:
        SubElement(resource, "file", href=name)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def _redactions_mark(slug: str, redactions: Redactions) -> bytes:
    """Return the word in a zip's comment that says that this talk has these redactions in it."""
    spans = [(edit.kind, f"{edit.start:.3f}", f"{edit.end:.3f}") for edit in redactions.edits]
    return signature_of(slug, [*spans, *redactions.dropped_slides]).encode()


def _list_file(course_id: str) -> Path:
    return folders.courses() / f"{course_id}.zips"


def _remembered_packages(course_id: str) -> list[Path]:
    with suppress(OSError, ValueError, TypeError):
        return [Path(name) for name in json.loads(_list_file(course_id).read_bytes())]
    return []


def _remember_package(course_id: str, path: Path) -> None:
    """Note it in the user's own folder: the manifest is uploaded, and tells no one our paths."""
    paths = dict.fromkeys((*_remembered_packages(course_id), Path(os.path.abspath(path))))
    with suppress(InputError):
        data = json.dumps([os.fspath(known) for known in paths]).encode()
        write_atomically(_list_file(course_id), data, make_folder=True)


def write_package(site: Manifest, path: Path, progress: Progress) -> None:
    """Pack what Pausemark wrote, and nothing else that lies in the site's folder."""
    names = sorted(name for name in site.files if (site.folder / name).is_file())
    total = site.size(names)
    done = 0
    _remember_package(site.course, path)
    with (
        replacing_atomically(path) as unfinished,
        ZipFile(unfinished, "w", ZIP_DEFLATED) as archive,
    ):
        archive.comment = b" ".join(
            _redactions_mark(slug, talk.redactions)
            for slug, talk in site.talks.items()
            if talk.redactions
        )
        archive.writestr(SCORM_FILE, _package_manifest(site, names))
        for name in names:
            entry = ZipInfo.from_file(site.folder / name, name, strict_timestamps=False)
            entry.compress_type = ZIP_DEFLATED if suffix_of(name) in _TEXT_SUFFIXES else ZIP_STORED
            with (site.folder / name).open("rb") as source, archive.open(entry, "w") as target:
                while block := source.read(_BLOCK):
                    done += len(block)
                    progress(f"Packing {path.name}", done, total)
                    target.write(block)


def package_folders(plan: SitePlan) -> list[Path]:
    """Return the folders where a zip of this course may lie: beside its site, in it, or as told."""
    request = plan.request
    beside = [request.site, *_remembered_packages(plan.course.id)]
    if request.zip_file:
        beside.append(request.zip_file)
    places = [plan.course.folder, *(Path(os.path.abspath(path)).parent for path in beside)]
    return list(dict.fromkeys(Path(os.path.realpath(place)) for place in places))


def _read_package(path: Path, course_id: str) -> tuple[set[str], list[bytes]]:
    """Return the names and the marks in a zip, or none if it is no package of this course."""
    if os.path.isfile(path):
        with suppress(*_ZIP_FAULTS), ZipFile(path) as archive, archive.open(SCORM_FILE) as file:
            if f'"{_identifier(course_id)}"'.encode() in file.read(_IDENTIFIER_WITHIN):
                return set(archive.namelist()), archive.comment.split()
    return set(), []


def _is_outdated(path: Path, plan: SitePlan, site: Manifest) -> bool:
    names, marks = _read_package(path, plan.course.id)
    if not names:
        return False
    allowed = {INDEX}
    for talk in plan.talks:
        slug = talk.lecture.slug
        if not talk.step.is_online or talk.is_withdrawn:
            continue
        removed = site.talks[slug].redactions if talk.step == Step.STAY else talk.removed
        if not removed or _redactions_mark(slug, removed) in marks:
            allowed.update(map(page_file, (slug, *talk.lecture.old_slugs)))
            allowed.update(shared.name for shared in talk.files if shared.step.is_online)
    return any(is_page(name) or is_slides(name) for name in names - allowed)


def outdated_packages(plan: SitePlan, site: Manifest) -> tuple[Path, ...]:
    """Return this course's zips that hold a talk, a file or a span which the site will not."""
    zips = [path for folder in package_folders(plan) for path in folder.glob("*.[zZ][iI][pP]")]
    return tuple(path for path in sorted(zips) if _is_outdated(path, plan, site))
