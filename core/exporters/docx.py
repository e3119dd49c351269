"""Writing a Word document: plain paragraphs, or lecture notes with each slide above its text."""

import io
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import docx
import regex
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Inches, Pt, RGBColor

from core.base.xml_text import make_xml_safe
from core.exporters.notes import Figure, split_into_sections
from core.exporters.outline import Paragraph
from core.redaction.public import PublicTranscript, public_transcript
from core.transcript.direction import runs_from_right
from core.transcript.languages import UNKNOWN_LANGUAGE, standard_code
from core.transcript.model import Transcript
from core.transcript.prose import format_time

_LTR_LETTERS = r"\p{Bidi_Class=L}"
_RTL_LETTERS = r"\p{Bidi_Class=R}\p{Bidi_Class=AL}"
# A phrase that runs against its paragraph: from one letter of its direction to the last one before
# the paragraph's own direction resumes, with its combining marks. A left-to-right phrase may also
# end in a digit or a sign, as "Python 3" and "C++" do.
_LTR_PHRASE = regex.compile(
    rf"([{_LTR_LETTERS}](?:[^{_RTL_LETTERS}]*[{_LTR_LETTERS}\d+#])?\p{{M}}*)"
)
_RTL_PHRASE = regex.compile(rf"([{_RTL_LETTERS}](?:[^{_LTR_LETTERS}]*[{_RTL_LETTERS}])?\p{{M}}*)")
_MAX_PROPERTY_CHARACTERS = 255  # python-docx refuses a longer document property

_HEADING_COLOUR = RGBColor(0x1F, 0x3F, 0x3C)
_SECONDARY_COLOUR = RGBColor(0x66, 0x6C, 0x6E)
_FRAME_COLOUR = RGBColor(0xB8, 0xBE, 0xC0)
_MARGIN_WITH_SLIDES = Inches(1.0)
_MAX_PICTURE_WIDTH = Inches(6.4)  # nearly the text's
_MAX_PICTURE_HEIGHT = Inches(4.0)  # so that the first page has room for one, below its title
_SPEAKER_STYLE = "Speaker"
_TIMESTAMP_STYLE = "Time Stamp"


class _Run(NamedTuple):
    """A piece of a paragraph's text, with the name of its character style."""

    text: str
    style: str | None = None


def _split_by_direction(text: str, is_rtl_paragraph: bool) -> Iterator[tuple[str, bool]]:
    """Yield the text in pieces, each with whether it runs from right to left.

    A phrase that runs against its paragraph needs a run of its own, or Word reverses its words.
    """
    if text.isascii() and not is_rtl_paragraph:
        if text:
            yield text, False
        return
    opposite_phrase = _LTR_PHRASE if is_rtl_paragraph else _RTL_PHRASE
    for position, piece in enumerate(opposite_phrase.split(text)):
        is_opposite = position % 2 == 1
        if piece:
            yield piece, is_rtl_paragraph != is_opposite


def _set_properties(document: Any, title: str) -> None:
    """Replace the template's properties, which name python-docx as the author."""
    properties = document.core_properties
    properties.author = properties.comments = properties.last_modified_by = ""
    properties.title = title[:_MAX_PROPERTY_CHARACTERS]
    properties.created = properties.modified = datetime.now(UTC)


def _set_styles(document: Any) -> None:
    styles = document.styles
    body_format = styles["Body Text"].paragraph_format
    body_format.space_after = Pt(10)
    body_format.line_spacing = 1.2
    styles["Title"].font.color.rgb = styles["Heading 1"].font.color.rgb = _HEADING_COLOUR
    styles["Heading 1"].paragraph_format.space_after = Pt(6)
    styles["Caption"].paragraph_format.keep_with_next = True  # it stands above its slide
    styles["Caption"].paragraph_format.space_before = Pt(10)
    styles["Caption"].paragraph_format.space_after = Pt(4)
    styles["Caption"].font.size = Pt(10)
    styles["Caption"].font.color.rgb = styles["Quote"].font.color.rgb = _SECONDARY_COLOUR
    speaker_style = styles.add_style(_SPEAKER_STYLE, WD_STYLE_TYPE.CHARACTER)
    speaker_style.font.bold = speaker_style.font.cs_bold = True
    timestamp_style = styles.add_style(_TIMESTAMP_STYLE, WD_STYLE_TYPE.CHARACTER)
    timestamp_style.font.color.rgb = _SECONDARY_COLOUR


def _set_language(document: Any, language: str) -> None:
    """Declare the language for each of the three kinds of script that Word tells apart."""
    if language == UNKNOWN_LANGUAGE:
        return
    code = standard_code(language)
    document.core_properties.language = code
    for element in document.styles.element.iter(qn("w:lang")):
        for script in ("val", "eastAsia", "bidi"):
            element.set(qn(f"w:{script}"), code)


def _add_paragraph(document: Any, style: str, *runs: _Run) -> None:
    """Add a paragraph. Its last run decides its direction."""
    paragraph = document.add_paragraph()
    element = paragraph.paragraph_format.element
    # The style is set by its id, since python-docx reads through all styles to find one by name.
    element.style = style.replace(" ", "")
    is_rtl_paragraph = runs_from_right(runs[-1].text, document.core_properties.language)
    if is_rtl_paragraph:
        element.get_or_add_pPr().append(OxmlElement("w:bidi"))
    for run in runs:
        for piece, is_rtl in _split_by_direction(make_xml_safe(run.text), is_rtl_paragraph):
            word_run = paragraph.add_run(piece, run.style)
            if is_rtl:
                word_run.font.rtl = True
            if run.style == _SPEAKER_STYLE:
                word_run.bold = True  # for programs that ignore styles


def _add_page_numbers(document: Any) -> None:
    footer = document.sections[0].footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    field = OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"})
    field.append(footer.add_run("1").element)
    footer.paragraph_format.element.append(field)


def _add_body_text(document: Any, paragraphs: Sequence[Paragraph], timestamps: bool) -> None:
    for paragraph in paragraphs:
        runs = []
        if timestamps and paragraph.start is not None:
            runs.append(_Run(f"{format_time(paragraph.start)} ", _TIMESTAMP_STYLE))
        if paragraph.speaker:
            runs.append(_Run(f"{paragraph.speaker}: ", _SPEAKER_STYLE))
        _add_paragraph(document, "Body Text", *runs, _Run(paragraph.text))


def _add_frame(picture: Any) -> None:
    """Draw a thin line around a picture, since most slides are as white as the paper."""
    fill = OxmlElement("a:solidFill")
    fill.append(OxmlElement("a:srgbClr", {"val": str(_FRAME_COLOUR)}))
    line = OxmlElement("a:ln", {"w": str(Pt(0.5))})
    line.append(fill)
    picture._inline.graphic.graphicData.pic.spPr.append(line)


def _add_figure(document: Any, figure: Figure) -> None:
    """Add a slide's caption, and its picture or else its text.

    The picture is not kept with what follows: a chain of kept paragraphs that outgrows its page
    is moved on as a whole, and leaves that page empty.
    """
    _add_paragraph(document, "Caption", _Run(figure.caption))
    if not figure.jpeg:
        _add_paragraph(document, "Quote", _Run(figure.text))
        return
    width, height = figure.size
    scale = min(_MAX_PICTURE_WIDTH / width, _MAX_PICTURE_HEIGHT / height)
    run = document.add_paragraph().add_run()
    picture = run.add_picture(io.BytesIO(figure.jpeg), Emu(round(scale * width)))
    _add_frame(picture)
    picture._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice indents it
    alt_text = make_xml_safe(figure.text or figure.caption)  # for screen readers
    picture._inline.docPr.set("descr", alt_text)


def to_docx(
    transcript: Transcript, title: str, timestamps: bool, figures: Sequence[Figure] = ()
) -> bytes:
    """Return the transcript as a Word document, without what is cut or muted."""
    return render_docx(public_transcript(transcript), title, timestamps, figures)


def render_docx(
    transcript: PublicTranscript, title: str, timestamps: bool, figures: Sequence[Figure] = ()
) -> bytes:
    """Return a Word document. With `timestamps`, each paragraph opens with its time."""
    title = make_xml_safe(title)
    document = docx.Document()
    _set_properties(document, title)
    _set_styles(document)
    _set_language(document, transcript.variant or transcript.language)
    if title:
        _add_paragraph(document, "Title", _Run(title))
    _add_page_numbers(document)
    shown_figures = [figure for figure in figures if figure.is_shown]
    if shown_figures:
        page_setup = document.sections[0]
        page_setup.left_margin = page_setup.right_margin = _MARGIN_WITH_SLIDES
    for section in split_into_sections(transcript, shown_figures):
        if heading := section.paragraphs[0].heading:
            _add_paragraph(document, "Heading 1", _Run(heading))
        for figure in section.figures:
            _add_figure(document, figure)
        _add_body_text(document, section.paragraphs, timestamps)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()
