"""Exporting a transcript: the options, the table of formats, and the way into all of them.

python-docx and FFmpeg are slow to import, so the formats that need them are imported on first use.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from core.base.errors import InputError
from core.base.file_types import VIDEO_FORMATS, VIDEO_SUFFIXES, extension
from core.base.files import check_folder, is_same_file, write_atomically
from core.base.text_files import clean_text
from core.exporters.html.page import to_page
from core.exporters.html.recording import playable_for, write_playable
from core.exporters.notes import Figure
from core.exporters.outline import list_chapters
from core.exporters.subtitles import to_srt, to_vtt
from core.exporters.text import render_markdown, render_plain_text
from core.redaction.cues import published_cues
from core.redaction.public import PublicTranscript, public_transcript
from core.redaction.time_map import MediaEdits
from core.subtitles.rules import CueRules
from core.transcript.disfluencies.removal import without_fillers
from core.transcript.document import to_document
from core.transcript.model import Transcript
from core.transcript.speakers import remove_speaker_names

# It is told the amount done and the amount in all, and may raise to cancel the export.
ExportProgress = Callable[[int, int], None]
# It builds a talk's slides from the whole transcript and from its public form.
FigureBuilder = Callable[[Transcript, PublicTranscript, ExportProgress], Sequence[Figure]]

_DOCUMENT_FORMATS = ("json", "pausemark")
_SUBTITLE_FORMATS = ("srt", "vtt")


@dataclass(frozen=True)
class ExportOptions:
    """The user's choices for an export. A format ignores those that do not concern it."""

    cues: CueRules = CueRules()
    timestamps: bool = False  # before each paragraph of md and docx
    remove_fillers: bool = False
    title: str = ""  # of docx and html
    names: bool = True  # whether speakers are named
    path: Path | None = None  # where the export goes, so that a page can link to its recording
    original_times: bool = False  # time srt and vtt for the original recording, not its cut copy
    burns_subtitles: bool = False  # draw them into a video's picture
    figures: FigureBuilder | None = None  # without one, html and docx have no slides
    verbatim: bool = False  # keep the recognised words that are marked as fillers or stutters
    paragraphs: bool = False  # txt has a paragraph a line, and not a sentence


class _Writer(NamedTuple):
    """How one format is rendered. Only one that `shows_slides` is given any figures."""

    render: Callable[[PublicTranscript, ExportOptions, Sequence[Figure]], bytes]
    shows_slides: bool = False


def _render_docx(
    public: PublicTranscript, options: ExportOptions, figures: Sequence[Figure]
) -> bytes:
    from core.exporters.docx import render_docx

    return render_docx(public, options.title, options.timestamps, figures)


def _render_html(
    public: PublicTranscript, options: ExportOptions, figures: Sequence[Figure]
) -> bytes:
    is_video = bool(public.recording and extension(public.recording) in VIDEO_SUFFIXES)
    return to_page(public, options.title, options.path, is_video, options.cues, figures)


_WRITERS = {
    "txt": _Writer(lambda public, options, _figures: render_plain_text(public, options.paragraphs)),
    "md": _Writer(lambda public, options, _figures: render_markdown(public, options.timestamps)),
    "srt": _Writer(lambda public, options, _figures: to_srt(public, options.cues)),
    "vtt": _Writer(lambda public, options, _figures: to_vtt(public, options.cues)),
    "docx": _Writer(_render_docx, shows_slides=True),
    "html": _Writer(_render_html, shows_slides=True),
}


def prepare_for_export(transcript: Transcript, options: ExportOptions) -> PublicTranscript:
    """Return the public transcript, without fillers and names if the options say so."""
    public = public_transcript(transcript, options.original_times, options.verbatim)
    if options.remove_fillers:
        public = without_fillers(public)
    if not options.names:
        public = replace(public, words=remove_speaker_names(public).words)
    return public


def _normalise_options(options: ExportOptions, format_name: str) -> ExportOptions:
    """Tidy the title, which may be a file's name, and keep original times to subtitle files."""
    return replace(
        options,
        title=" ".join(clean_text(options.title).split()),
        original_times=options.original_times and format_name in _SUBTITLE_FORMATS,
    )


def _build_figures(
    transcript: Transcript, options: ExportOptions, progress: ExportProgress
) -> Sequence[Figure]:
    if not options.figures:
        return ()
    return options.figures(transcript, prepare_for_export(transcript, options), progress)


def render(
    transcript: Transcript,
    format_name: str,
    options: ExportOptions,
    progress: ExportProgress = lambda *_: None,
) -> bytes:
    """Return a file's content. Only the lecturer's own document keeps what is cut or muted."""
    if format_name in _DOCUMENT_FORMATS:
        return to_document(transcript)
    options = _normalise_options(options, format_name)
    writer = _WRITERS[format_name]
    public = prepare_for_export(transcript, options)
    figures = _build_figures(transcript, options, progress) if writer.shows_slides else ()
    return writer.render(public, options, figures)


def _export_page(
    transcript: Transcript, path: Path, options: ExportOptions, progress: ExportProgress
) -> list[Path]:
    """Write a web page and, if the recording itself will not do, a playable copy beside it."""
    is_pipe = path.exists() and not path.is_file()
    playable = None if is_pipe else playable_for(transcript, path)
    if not playable:
        write_atomically(path, render(transcript, "html", options, progress))
        return [path]
    from core.video.for_browsers import extract_poster

    check_folder(path.absolute().parent)
    figures = _build_figures(transcript, options, progress)
    write_playable(transcript, playable, progress)  # after this, cancelling would leave half
    public = replace(
        prepare_for_export(transcript, options), recording=playable.path, media=MediaEdits()
    )
    poster = extract_poster(playable.path) if playable.is_video else b""
    page = to_page(public, options.title, path, playable.is_video, options.cues, figures, poster)
    write_atomically(path, page)
    return [path] if playable.is_there else [path, playable.path]


def _export_video(
    transcript: Transcript,
    path: Path,
    format_name: str,
    options: ExportOptions,
    progress: ExportProgress,
) -> None:
    """Write a copy of the recording with its subtitles and chapters."""
    from core.exporters.video import write_remade_video, write_video

    recording = transcript.recording
    if not (recording and recording.is_file()):
        problem = f"is no longer at {recording}" if recording else "is not known"
        raise InputError(f"{path}: the recording to put the subtitles in {problem}")
    public = prepare_for_export(transcript, options)
    cues = published_cues(public, options.cues)
    chapters = list_chapters(public)
    if public.media or options.burns_subtitles:
        write_remade_video(
            public, cues, path, format_name, progress, options.burns_subtitles, chapters
        )
    else:
        write_video(recording, cues, transcript.language, path, format_name, progress, chapters)


def export(
    transcript: Transcript,
    path: Path,
    format_name: str,
    options: ExportOptions,
    progress: ExportProgress = lambda *_: None,
) -> list[Path]:
    """Write the transcript to a file, atomically. A video reports its progress in bytes.

    Return the files that were written: this one, and any copy of the recording that a page plays.
    """
    if transcript.recording and is_same_file(path, transcript.recording):
        raise InputError(f"{path}: this is the recording itself; choose another name")
    options = replace(_normalise_options(options, format_name), path=path)
    if format_name == "html":
        return _export_page(transcript, path, options, progress)
    if format_name in VIDEO_FORMATS:
        _export_video(transcript, path, format_name, options, progress)
    else:
        write_atomically(path, render(transcript, format_name, options, progress))
    return [path]
