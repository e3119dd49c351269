"""Writing plain text and Markdown."""

import re

from core.exporters.outline import paragraphs
from core.redaction.public import PublicTranscript
from core.transcript import prose

_MARKDOWN_SYNTAX = re.compile(
    r"""
      [\\`*_\[\]<>&~|$]           # emphasis, code, links, HTML, tables and maths, anywhere
    | ^[#+=-]                     # the start of a heading, a list item or a rule
    | \#$                         # the optional end of a heading
    | (?<=\d)[.)](?=\s|$)         # the end of a list item's number
    """,
    re.VERBOSE,
)


def render_plain_text(transcript: PublicTranscript, in_paragraphs: bool = False) -> bytes:
    """Return the text with a blank line between paragraphs.

    Each sentence is a line or, `in_paragraphs`, each paragraph is.
    """
    blocks = []
    for span in prose.paragraph_spans(transcript.words):
        heading = f"{transcript.words[span.start].heading}\n\n".lstrip("\n")
        label = prose.speaker_label(transcript.words, span.start)
        line_spans = [span] if in_paragraphs else prose.sentence_spans(transcript.words, span)
        lines = "".join(f"{prose.text_of(transcript, line_span)}\n" for line_span in line_spans)
        blocks.append(heading + label + lines)
    return "\n".join(blocks).encode()


def _escape_markdown(text: str) -> str:
    def escape(match: re.Match[str]) -> str:
        # "3." starts a list only if nothing stands before the number.
        is_inner_number = match[0] in ".)" and not text[: match.start()].isdigit()
        return match[0] if is_inner_number else "\\" + match[0]

    return _MARKDOWN_SYNTAX.sub(escape, text)


def render_markdown(transcript: PublicTranscript, timestamps: bool) -> bytes:
    """Return Markdown. With `timestamps`, each paragraph opens with its time."""
    blocks = []
    for paragraph in paragraphs(transcript):
        if paragraph.heading:
            blocks.append(f"## {_escape_markdown(paragraph.heading)}\n")
        prefix = ""
        if timestamps and paragraph.start is not None:
            prefix += f"**{prose.format_time(paragraph.start)}** "
        if paragraph.speaker:
            prefix += f"**{_escape_markdown(paragraph.speaker)}:** "
        blocks.append(f"{prefix}{_escape_markdown(paragraph.text)}\n")
    return "\n".join(blocks).encode()
