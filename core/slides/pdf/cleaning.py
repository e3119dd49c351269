"""A copy of a PDF for students: its slides, without notes, comments or attachments.

A PDF with none of those is left as it is, since a new file loses bookmarks, links between pages
and the tags for screen readers. From any other, only the slides are copied into a new file.
"""

import ctypes
import io
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from PIL import ImageChops

from core.base.errors import InputError
from core.slides.local_paths import has_local_path, is_web_address
from core.slides.pdf.letters import Box, letters_within, read_letters, text_of
from core.slides.pdf.slide_areas import SlideArea, draw_slide, find_slide_areas

_PICTURE_WIDTH = 1920  # pixels, of a slide that cannot be parted from its notes
_COMPARED_WIDTH = 480  # pixels, at which a slide must look as it did
_MAX_LEVEL_CHANGE = 64  # of 255; numbers are rounded when a page is written again
_MAX_OVERHANG = 1.0  # points by which a picture may reach into the notes


def hazard_in(document: Any) -> str:
    """Return why the PDF cannot be cleaned for certain, or "" if it can."""
    from pypdfium2 import raw

    try:
        areas = find_slide_areas(document)
    except InputError as unclear_halves:
        return str(unclear_halves)
    if len(areas) < len(document):
        return "it has pages of speaker's notes, and not every one of them may be recognised"
    for number, page in enumerate(document, 1):
        for index in range(raw.FPDFPage_GetAnnotCount(page)):
            with _opened_annotation(page, index) as annotation:
                subtype = raw.FPDFAnnot_GetSubtype(annotation)
                is_filled = raw.FPDFAnnot_HasKey(annotation, b"IC")
            if subtype == raw.FPDF_ANNOT_REDACT or (subtype == raw.FPDF_ANNOT_SQUARE and is_filled):
                return f"a box is drawn over page {number}, and what it covers would be shared"
    return ""


def cleaned_pdf(document: Any, original: bytes, withheld: Collection[int] = ()) -> bytes:
    """Return the file for students, without the slides that have the `withheld` numbers.

    This changes `document`, which was opened from `original`.
    """
    numbered_areas = enumerate(find_slide_areas(document), 1)
    areas = [area for number, area in numbered_areas if number not in withheld]
    areas_to_trim = _areas_with_unseen_content(document, areas)
    if areas_to_trim or len(areas) < len(document) or _has_private_extras(document):
        return _copy_slides(document, areas, areas_to_trim)
    # An editor may append its changes, and so leave what was deleted in the file.
    has_earlier_versions = original.count(b"%%EOF") > 1
    return _to_bytes(document) if has_earlier_versions else original


def _to_bytes(document: Any) -> bytes:
    output = io.BytesIO()
    document.save(output)
    return output.getvalue()


@contextmanager
def _opened_annotation(page: Any, index: int) -> Iterator[Any]:
    from pypdfium2 import raw

    annotation = raw.FPDFPage_GetAnnot(page, index)
    try:
        yield annotation
    finally:
        raw.FPDFPage_CloseAnnot(annotation)


def _is_web_link(document: Any, annotation: Any) -> bool:
    from pypdfium2 import raw

    action = raw.FPDFLink_GetAction(raw.FPDFAnnot_GetLink(annotation))
    length = raw.FPDFAction_GetURIPath(document, action, None, 0)
    address = ctypes.create_string_buffer(length + 1)
    raw.FPDFAction_GetURIPath(document, action, address, length)
    return is_web_address(address.value.decode("latin-1"))


def _is_link_within_document(annotation: Any) -> bool:
    from pypdfium2 import raw

    link = raw.FPDFAnnot_GetLink(annotation)
    action_type = raw.FPDFAction_GetType(raw.FPDFLink_GetAction(link))
    # PDFium has no type for "next page" and the like, which Beamer's navigation bar uses.
    return bool(link) and action_type in (raw.PDFACTION_GOTO, raw.PDFACTION_UNSUPPORTED)


def _has_private_extras(document: Any) -> bool:
    """Return whether there are attachments, local paths, or annotations other than plain links."""
    from pypdfium2 import raw

    if document.count_attachments():
        return True
    if any(map(has_local_path, document.get_metadata_dict().values())):
        return True
    for page in document:
        for index in range(raw.FPDFPage_GetAnnotCount(page)):
            with _opened_annotation(page, index) as annotation:
                if not (_is_link_within_document(annotation) or _is_web_link(document, annotation)):
                    return True
    return False


def _words_outside(page: Any, box: Box) -> set[str]:
    """Return the words outside the box, except the ends of lines that merely run over its edge."""
    outside = []
    line_end = None  # the last letter so far of a line that began inside
    for letter in read_letters(page):
        if box.holds_centre_of(letter.box) or (line_end and _follows(letter.box, line_end)):
            line_end = letter.box
        else:
            line_end = None
            outside.append(letter)
    return set(text_of(page, outside).split())


def _follows(letter_box: Box, previous: Box) -> bool:
    """Return whether a letter stands on the line of the previous one, a space away at most."""
    return previous._replace(right=previous.right + 2 * previous.height).holds_centre_of(letter_box)


def _areas_with_unseen_content(document: Any, areas: Sequence[SlideArea]) -> set[SlideArea]:
    """Return the slides that have notes beside them, or words that no slide shows.

    Words beyond the edge are no secret in themselves: Beamer parks those of later overlays there.
    """
    shown_texts = []
    for area in areas:
        page = document[area.page_index]
        shown_texts.append(text_of(page, letters_within(read_letters(page), area.box)))
    shown_words = set(" ".join(shown_texts).split())
    return {
        area
        for area in areas
        if area.notes_box or _words_outside(document[area.page_index], area.box) - shown_words
    }


def _copy_slides(document: Any, areas: Sequence[SlideArea], areas_to_trim: set[SlideArea]) -> bytes:
    """Return a new PDF of the slides. One that cannot be trimmed becomes a picture of itself."""
    import pypdfium2

    jpegs: dict[SlideArea, io.BytesIO] = {}
    for area in areas:
        _keep_only_web_links(document, area)
        if area in areas_to_trim:
            picture = draw_slide(document, area, _PICTURE_WIDTH)
            if not _trim_page(document, area):
                jpegs[area] = io.BytesIO()
                picture.save(jpegs[area], "JPEG", quality=90)
    with pypdfium2.PdfDocument.new() as copy:
        page_indices = [area.page_index for area in areas if area not in jpegs]
        if page_indices:  # in one call, so that the pages share their fonts and pictures
            copy.import_pages(document, page_indices)
        for position, area in enumerate(areas):
            if area in jpegs:
                _insert_picture_page(copy, position, document[area.page_index], jpegs[area])
        return _to_bytes(copy)


def _keep_only_web_links(document: Any, area: SlideArea) -> None:
    """Remove every annotation of a page, except the links to the web that are on its slide."""
    from pypdfium2 import raw

    page = document[area.page_index]
    for index in reversed(range(raw.FPDFPage_GetAnnotCount(page))):
        with _opened_annotation(page, index) as annotation:
            rectangle = raw.FS_RECTF()
            raw.FPDFAnnot_GetRect(annotation, rectangle)
            box = Box(rectangle.left, rectangle.bottom, rectangle.right, rectangle.top)
            may_stay = _is_web_link(document, annotation) and area.box.holds_centre_of(box)
        if not may_stay:
            raw.FPDFPage_RemoveAnnot(page, index)


def _trim_page(document: Any, area: SlideArea) -> bool:
    """Remove what lies outside the slide. Return whether all of it went, and nothing else did."""
    from pypdfium2 import raw

    before = draw_slide(document, area, _COMPARED_WIDTH)
    page = document[area.page_index]
    page.set_mediabox(*area.box)
    for page_object in list(page.get_objects(max_depth=1)):
        bounds = Box(*page_object.get_bounds())
        on_slide = bounds.overlap(area.box)
        if on_slide.width < 0 or on_slide.height < 0 or _is_in_notes(bounds, area):
            page.remove_obj(page_object)
            page_object.close()
        elif area.notes_box and page_object.type in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM):
            overhang = bounds.overlap(area.notes_box)
            if min(overhang.width, overhang.height) > _MAX_OVERHANG:
                return False
    page.gen_content()
    page.close()
    after = draw_slide(document, area, _COMPARED_WIDTH)
    largest_change = max(ImageChops.difference(before, after).tobytes())
    has_text_left = bool(_words_outside(document[area.page_index], area.box))
    return largest_change <= _MAX_LEVEL_CHANGE and not has_text_left


def _is_in_notes(bounds: Box, area: SlideArea) -> bool:
    """Return whether an object belongs to the notes, though it may touch the slide's edge."""
    if area.notes_box is None or not area.notes_box.holds_centre_of(bounds):
        return False
    on_slide = bounds.overlap(area.box)
    return min(on_slide.width, on_slide.height) <= _MAX_OVERHANG


def _insert_picture_page(copy: Any, position: int, slide_page: Any, jpeg: io.BytesIO) -> None:
    import pypdfium2

    width, height = slide_page.get_size()
    page = copy.new_page(width, height, position)
    image = pypdfium2.PdfImage.new(copy)
    jpeg.seek(0)
    image.load_jpeg(jpeg, inline=True)
    image.set_matrix(pypdfium2.PdfMatrix().scale(width, height))
    page.insert_obj(image)
    page.gen_content()
