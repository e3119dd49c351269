"""Small PowerPoint files and PDFs with private things in them."""

import io
import posixpath
import zipfile

from lxml import etree
from PIL import Image
from pptx.opc.package import Part
from pptx.opc.packuri import PackURI

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
NAMESPACES = (
    'xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" '
    'xmlns:p="http://schemas.openxmlformats.org/presentationml/2006/main" '
    'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
    f'xmlns:x="urn:newer" xmlns:r="{OFFICE}"'
)


def append_xml(parent, xml):
    parent.extend(etree.fromstring(f"<root {NAMESPACES}>{xml}</root>"))


def attach(owner, kind, name, content, content_type="application/octet-stream"):
    """Add a part to a slide or the like, and return the id of the relationship."""
    part = Part(PackURI(name), content_type, owner.part.package, content)
    return owner.part.relate_to(part, f"{OFFICE}/{kind}")


def picture_file(colour="blue", kind="PNG", **options):
    Image.new("RGB", (40, 20), colour).save(file := io.BytesIO(), kind, **options)
    return file


def parts_of(data):
    """Return a PowerPoint file's parts by name, after checking that nothing in it dangles."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
        assert len(parts) == len(archive.namelist())
    for name in (name for name in parts if name.endswith(".xml")):
        folder, file_name = posixpath.split(name)
        relationships = etree.fromstring(parts.get(f"{folder}/_rels/{file_name}.rels", b"<none/>"))
        for relationship in relationships:
            target = posixpath.normpath(posixpath.join(folder, relationship.get("Target")))
            assert relationship.get("TargetMode") == "External" or target in parts
        root = etree.fromstring(parts[name])
        used_ids = set(root.xpath("//@r:*", namespaces={"r": OFFICE})) - {""}
        assert used_ids <= {relationship.get("Id") for relationship in relationships}
        assert set(root.xpath("//@spid")) <= {shape.get("id") for shape in root.iter("{*}cNvPr")}
        lists = root.iter("{*}childTnLst", "{*}tnLst", "{*}bldLst", "{*}sldLayoutIdLst")
        assert all(len(element) for element in lists)
    return parts


def text_at(x, y, size, text):
    return f"BT /F {size} Tf {x} {y} Td ({text}) Tj ET\n"


def pdf_from(contents, size=(720, 405), page_keys="", catalog_keys=""):
    """Return a PDF with one page for each content stream."""
    kids = " ".join(f"{5 + 2 * index} 0 R" for index in range(len(contents)))
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{catalog_keys}>>",
        f"<</Type/Pages/Count {len(contents)}/Kids[{kids}]>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
    ]
    for content in contents:
        objects.append(f"<</Length {len(content)}>>stream\n{content}endstream")
        objects.append(
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {size[0]} {size[1]}]{page_keys}"
            f"/Contents {len(objects)} 0 R/Resources<</Font<</F 3 0 R>>>>>>"
        )
    body = "".join(f"{number} 0 obj\n{text}\nendobj\n" for number, text in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF\n".encode("latin-1")
