"""The DOCX export."""

import io
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import docx
import regex
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

from core.languages import UNKNOWN, standard_code
from core.prose import clock
from core.publishing.outline import paragraphs
from core.transcript import Transcript

_LEFT_TO_RIGHT, _RIGHT_TO_LEFT = r"\p{Bidi_Class=L}", r"\p{Bidi_Class=R}\p{Bidi_Class=AL}"
_INK, _QUIET = RGBColor(0x1F, 0x3F, 0x3C), RGBColor(0x66, 0x6C, 0x6E)


def _runs_right_to_left(text: str) -> bool:
    kinds = [unicodedata.bidirectional(character) for character in text[:400]]
    return kinds.count("R") + kinds.count("AL") > kinds.count("L")


def _by_direction(text: str, is_reversed: bool) -> Iterator[tuple[str, bool]]:
    """What runs against its paragraph is a run of its own, or Word would turn its words round."""
    if text.isascii() and not is_reversed:
        yield from [(text, False)] * bool(text)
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
    speaker = styles.add_style("Speaker", WD_STYLE_TYPE.CHARACTER)
    speaker.font.bold = speaker.font.cs_bold = True
    styles.add_style("Time Stamp", WD_STYLE_TYPE.CHARACTER).font.color.rgb = _QUIET
    if language != UNKNOWN:
        document.core_properties.language = code = standard_code(language)
        for stated in styles.element.iter(qn("w:lang")):
            for script in ("val", "eastAsia", "bidi"):
                stated.set(qn(f"w:{script}"), code)


def _add(document: Any, style: str, *parts: tuple[str, str | None]) -> None:
    paragraph, is_reversed = document.add_paragraph(), _runs_right_to_left(parts[-1][0])
    # By its id, since python-docx reads through all styles to find one by name.
    paragraph.paragraph_format.element.style = style.replace(" ", "")
    if is_reversed:
        paragraph.paragraph_format.element.get_or_add_pPr().append(OxmlElement("w:bidi"))
    for text, run_style in parts:
        for piece, is_right_to_left in _by_direction(text, is_reversed):
            run = paragraph.add_run(piece, run_style)
            if is_right_to_left:
                run.font.rtl = True
            if run_style == "Speaker":
                run.bold = True  # for readers that know no styles


def to_docx(transcript: Transcript, title: str, timestamps: bool) -> bytes:
    document = docx.Document()
    facts = document.core_properties
    facts.author = facts.comments = facts.last_modified_by = ""
    facts.title, facts.created, facts.modified = title[:255], datetime.now(UTC), datetime.now(UTC)
    _set_styles(document, transcript.variant or transcript.language)
    if title:
        _add(document, "Title", (title, None))
    for _, heading, speaker, start, text in paragraphs(transcript):
        if heading:
            _add(document, "Heading 1", (heading, None))
        stamp = f"{clock(start)} " if timestamps and start is not None else ""
        _add(
            document,
            "Body Text",
            (stamp, "Time Stamp"),
            (speaker and f"{speaker}: ", "Speaker"),
            (text, None),
        )
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()
