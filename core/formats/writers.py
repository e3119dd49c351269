"""The export formats."""

import html
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from core import prose
from core.cue_rules import CueRules
from core.cues import make_cues
from core.errors import InputError
from core.files import is_same_file, write_atomically
from core.formats.document import to_document
from core.formats.encodings import WORD_JOINER
from core.transcript import Transcript

# What SRT players take for styling or a time line. SRT has no escapes.
_SRT_MARKUP = re.compile(
    r"<(?=/?\w[^<]*>|\s*/?(?:[biusBIUS]|font|br)\b[^<]*>)"
    r"|\{(?=\\|\w:)|\\(?=[Nnh])|&(?=#?\w{1,8};)|(?<=\d --)(?=> \d)"
)
_MARKDOWN = re.compile(r"[\\`*_\[\]<>&~|$]|^[#+=-]|(?<=\d)[.)](?=\s|$)")


@dataclass(frozen=True)
class ExportOptions:
    cues: CueRules = CueRules()
    timestamps: bool = False  # before each paragraph of md and docx
    remove_fillers: bool = False


def _txt(transcript: Transcript, _: ExportOptions) -> bytes:
    blocks = (
        prose.speaker_label(transcript.words, span.start)
        + "".join(f"{sentence}\n" for sentence in prose.sentences(transcript, span))
        for span in prose.paragraph_spans(transcript.words)
    )
    return "\n".join(blocks).encode()


def _stamp(milliseconds: int, separator: str) -> str:
    seconds, rest = divmod(milliseconds, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{separator}{rest:03}"


def _cue_blocks(
    transcript: Transcript, rules: CueRules, separator: str, escape: Callable[[str], str]
) -> str:
    return "".join(
        f"{number}\n{_stamp(cue.start_ms, separator)} --> {_stamp(cue.end_ms, separator)}\n"
        + escape("\n".join(cue.lines))
        + "\n\n"
        for number, cue in enumerate(make_cues(transcript, rules), 1)
    )


def _srt(transcript: Transcript, options: ExportOptions) -> bytes:
    def escape(text: str) -> str:
        return _SRT_MARKUP.sub(lambda match: match[0] + WORD_JOINER, text)

    return _cue_blocks(transcript, options.cues, ",", escape).encode()


def _vtt(transcript: Transcript, options: ExportOptions) -> bytes:
    blocks = _cue_blocks(transcript, options.cues, ".", lambda text: html.escape(text, quote=False))
    return f"WEBVTT\n\n{blocks}".encode()


def _paragraphs(transcript: Transcript, options: ExportOptions) -> Iterator[tuple[str, str]]:
    for span in prose.paragraph_spans(transcript.words):
        start = transcript.words[span.start].start
        stamp = prose.clock(start) if options.timestamps and start is not None else ""
        yield stamp, prose.paragraph_text(transcript, span)


def _md(transcript: Transcript, options: ExportOptions) -> bytes:
    def escape(match: re.Match[str]) -> str:
        is_inner_number = match[0] in ".)" and not match.string[: match.start()].isdigit()
        return match[0] if is_inner_number else "\\" + match[0]

    blocks = (
        (f"**{stamp}** " if stamp else "") + _MARKDOWN.sub(escape, text) + "\n"
        for stamp, text in _paragraphs(transcript, options)
    )
    return "\n".join(blocks).encode()


def _docx(transcript: Transcript, options: ExportOptions) -> bytes:
    import docx

    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    for stamp, text in _paragraphs(transcript, options):
        paragraph = document.add_paragraph()
        if stamp:
            paragraph.add_run(f"{stamp} ").bold = True
        paragraph.add_run(text)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


_WRITERS = {"txt": _txt, "srt": _srt, "vtt": _vtt, "md": _md, "docx": _docx}


def render(transcript: Transcript, format_name: str, options: ExportOptions) -> bytes:
    if format_name in ("json", "pausemark"):
        return to_document(transcript)
    shown = prose.without_fillers(transcript) if options.remove_fillers else transcript
    return _WRITERS[format_name](shown, options)


def export(transcript: Transcript, path: Path, format_name: str, options: ExportOptions) -> None:
    if transcript.recording and is_same_file(path, transcript.recording):
        raise InputError(f"{path}: this is the recording itself; choose another name")
    write_atomically(path, render(transcript, format_name, options))
