"""The DOCX export."""

import io
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

import docx
import regex
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_TABLE_DIRECTION
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from core.base.xml_text import xml_safe
from core.exporters.notes import Figure, Section, sections
from core.exporters.outline import Paragraph
from core.redaction.public import PublicTranscript, public_transcript
from core.transcript.languages import UNKNOWN, is_right_to_left, standard_code
from core.transcript.model import Transcript
from core.transcript.prose import clock

_LEFT_TO_RIGHT = r"\p{Bidi_Class=L}"
_RIGHT_TO_LEFT = r"\p{Bidi_Class=R}\p{Bidi_Class=AL}"
_INK = RGBColor(0x1F, 0x3F, 0x3C)
_QUIET = RGBColor(0x66, 0x6C, 0x6E)
_MARGIN = Inches(0.8)  # of a page with slides
_SLIDE_COLUMN = Inches(3.0)
_PICTURE_WIDTH = Inches(2.8)


def _runs_right_to_left(text: str) -> bool:
    kinds = [unicodedata.bidirectional(character) for character in text[:400]]
    return kinds.count("R") + kinds.count("AL") > kinds.count("L")


def _by_direction(text: str, is_reversed: bool) -> Iterator[tuple[str, bool]]:
    """What runs against its paragraph is a run of its own, or Word would turn its words round."""
    if text.isascii() and not is_reversed:
        if text:
            yield text, False
        return
    against, own = (_LEFT_TO_RIGHT, _RIGHT_TO_LEFT)[:: 1 if is_reversed else -1]
    digits = r"\d+#" if is_reversed else ""  # as in "Python 3" and "C++"
    pieces = regex.split(rf"([{against}](?:[^{own}]*[{against}{digits}])?\p{{M}}*)", text)
    for number, piece in enumerate(pieces):
        if piece:
            yield piece, is_reversed != bool(number % 2)


def _set_styles(document: Any, language: str) -> None:
    styles = document.styles
    body = styles["Body Text"]
    body.paragraph_format.space_after, body.paragraph_format.line_spacing = Pt(10), 1.2
    styles["Title"].font.color.rgb = styles["Heading 1"].font.color.rgb = _INK
    styles["Heading 1"].paragraph_format.space_after = Pt(6)
    styles["Caption"].font.color.rgb = styles["Quote"].font.color.rgb = _QUIET
    speaker = styles.add_style("Speaker", WD_STYLE_TYPE.CHARACTER)
    speaker.font.bold = speaker.font.cs_bold = True
    styles.add_style("Time Stamp", WD_STYLE_TYPE.CHARACTER).font.color.rgb = _QUIET
    if language != UNKNOWN:
        document.core_properties.language = code = standard_code(language)
        for stated in styles.element.iter(qn("w:lang")):
            for script in ("val", "eastAsia", "bidi"):
                stated.set(qn(f"w:{script}"), code)


def _add(container: Any, style: str, *parts: tuple[str, str | None]) -> None:
    paragraph, is_reversed = container.add_paragraph(), _runs_right_to_left(parts[-1][0])
    # By its id, since python-docx reads through all styles to find one by name.
    paragraph.paragraph_format.element.style = style.replace(" ", "")
    if is_reversed:
        paragraph.paragraph_format.element.get_or_add_pPr().append(OxmlElement("w:bidi"))
    for text, run_style in parts:
        for piece, runs_leftward in _by_direction(xml_safe(text), is_reversed):
            run = paragraph.add_run(piece, run_style)
            if runs_leftward:
                run.font.rtl = True
            if run_style == "Speaker":
                run.bold = True  # for readers that know no styles


def _number_pages(document: Any) -> None:
    footer = document.sections[0].footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    field = OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"})
    field.append(footer.add_run("1").element)
    footer.paragraph_format.element.append(field)


def _add_text(container: Any, paragraphs: Sequence[Paragraph], timestamps: bool) -> None:
    for _, _, speaker, start, text in paragraphs:
        stamp = f"{clock(start)} " if timestamps and start is not None else ""
        name = speaker and f"{speaker}: "
        _add(container, "Body Text", (stamp, "Time Stamp"), (name, "Speaker"), (text, None))


def _add_figure(cell: Any, figure: Figure) -> None:
    if figure.jpeg:
        paragraph = cell.add_paragraph()
        paragraph.paragraph_format.space_after = Pt(2)
        paragraph.paragraph_format.keep_with_next = True
        picture = paragraph.add_run().add_picture(io.BytesIO(figure.jpeg), _PICTURE_WIDTH)
        description = xml_safe(figure.text or figure.label)  # for screen readers
        picture._inline.docPr.set("descr", description)
    _add(cell, "Caption", (figure.caption if figure.jpeg else figure.label, None))
    if not figure.jpeg:
        _add(cell, "Quote", (figure.text, None))


def _add_beside_slides(document: Any, section: Section, language: str, timestamps: bool) -> None:
    page, table = document.sections[0], document.add_table(1, 2)
    table.autofit = False
    if is_right_to_left(language):
        table.table_direction = WD_TABLE_DIRECTION.RTL
    slides, text = cells = table.rows[0].cells
    widths = _SLIDE_COLUMN, page.page_width - 2 * _MARGIN - _SLIDE_COLUMN
    for figure in section.figures:
        _add_figure(slides, figure)
    _add_text(text, section.paragraphs, timestamps)
    for column, cell, width in zip(table.columns, cells, widths, strict=True):
        column.width = cell.width = width
        if len(cell.paragraphs) > 1:  # a cell is born with an empty one
            empty = cell.paragraphs[0].paragraph_format.element
            empty.getparent().remove(empty)


def to_docx(
    transcript: Transcript, title: str, timestamps: bool, figures: Sequence[Figure] = ()
) -> bytes:
    return docx_of(public_transcript(transcript), title, timestamps, figures)


def docx_of(
    transcript: PublicTranscript, title: str, timestamps: bool, figures: Sequence[Figure] = ()
) -> bytes:
    title = xml_safe(title)
    document = docx.Document()
    facts = document.core_properties
    facts.author = facts.comments = facts.last_modified_by = ""
    facts.title, facts.created, facts.modified = title[:255], datetime.now(UTC), datetime.now(UTC)
    _set_styles(document, transcript.variant or transcript.language)
    if title:
        _add(document, "Title", (title, None))
    _number_pages(document)
    if figures := [figure for figure in figures if figure.is_shown]:
        document.sections[0].left_margin = document.sections[0].right_margin = _MARGIN
    for section in sections(transcript, figures):
        if heading := section.paragraphs[0].heading:
            _add(document, "Heading 1", (heading, None))
        if figures:
            _add_beside_slides(document, section, transcript.language, timestamps)
        else:
            _add_text(document, section.paragraphs, timestamps)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()
