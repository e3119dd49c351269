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
from core.exporters.notes import Figure, translated_notes
from core.exporters.outline import list_chapters
from core.exporters.subtitles import render_srt, render_vtt
from core.exporters.text import render_markdown, render_plain_text
from core.redaction.cues import published_cues
from core.redaction.public import PublicTranscript, public_transcript
from core.redaction.time_map import MediaEdits
from core.subtitles.rules import Cue, CueRules
from core.transcript.disfluencies.removal import without_fillers
from core.transcript.document import to_document
from core.transcript.model import Transcript
from core.transcript.speakers import remove_speaker_names
from core.translation.cues import bilingual_cues, translated_cues
from core.translation.public import PublicTranslation, public_translation

# It is told the amount done and the amount in all, and may raise to cancel the export.
ExportProgress = Callable[[int, int], None]
# It builds a talk's slides from the whole transcript and from its public form.
FigureBuilder = Callable[[Transcript, PublicTranscript, ExportProgress], Sequence[Figure]]

_DOCUMENT_FORMATS = ("json", "pausemark")
_SUBTITLE_FORMATS = ("srt", "vtt")
_FORMATS_WITH_SLIDES = ("docx", "html")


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
    translations: tuple[str, ...] = ()  # the languages that go with the original
    bilingual: bool = False  # a translation's subtitles have the original above it
    language: str = ""  # the translation that this one file has in place of the original


class _Content(NamedTuple):
    """What one file says. Only a format that shows them is given cues, figures or translations."""

    text: PublicTranscript
    cues: Sequence[Cue] = ()
    figures: Sequence[Figure] = ()
    translations: Sequence[PublicTranslation] = ()


def _render_docx(content: _Content, options: ExportOptions) -> bytes:
    from core.exporters.docx import render_docx

    return render_docx(content.text, options.title, options.timestamps, content.figures)


def _render_html(content: _Content, options: ExportOptions) -> bytes:
    recording = content.text.recording
    is_video = bool(recording and extension(recording) in VIDEO_SUFFIXES)
    return to_page(
        content.text,
        options.title,
        options.path,
        is_video,
        options.cues,
        content.figures,
        translations=content.translations,
    )


_WRITERS: dict[str, Callable[[_Content, ExportOptions], bytes]] = {
    "txt": lambda content, options: render_plain_text(content.text, options.paragraphs),
    "md": lambda content, options: render_markdown(content.text, options.timestamps),
    "srt": lambda content, _options: render_srt(content.cues),
    "vtt": lambda content, _options: render_vtt(content.cues, content.text),
    "docx": _render_docx,
    "html": _render_html,
}


def prepare_for_export(transcript: Transcript, options: ExportOptions) -> PublicTranscript:
    """Return the public transcript, without fillers and names if the options say so."""
    public = public_transcript(transcript, options.original_times, options.verbatim)
    if options.remove_fillers:
        public = without_fillers(public)
    if not options.names:
        public = replace(public, words=remove_speaker_names(public).words)
    return public


def prepare_translation(
    transcript: Transcript,
    language: str,
    options: ExportOptions,
    laid_out: Transcript | None = None,
) -> PublicTranslation:
    """Return the public translation, without names if the options say so."""
    translation = public_translation(transcript, language, options.original_times, laid_out)
    return translation if options.names else translation.without_names()


def _prepare_translations(
    transcript: Transcript, options: ExportOptions
) -> list[PublicTranslation]:
    return [prepare_translation(transcript, code, options) for code in options.translations]


def _normalise_options(options: ExportOptions, format_name: str) -> ExportOptions:
    """Tidy the title, which may be a file's name, and keep original times to subtitle files."""
    return replace(
        options,
        title=" ".join(clean_text(options.title).split()),
        original_times=options.original_times and format_name in _SUBTITLE_FORMATS,
    )


def _subtitles_of(translation: PublicTranslation, options: ExportOptions) -> list[Cue]:
    make_cues = bilingual_cues if options.bilingual else translated_cues
    return make_cues(translation, options.cues)


def _gather_subtitles(transcript: Transcript, options: ExportOptions) -> _Content:
    if options.language:
        translation = prepare_translation(transcript, options.language, options)
        return _Content(translation.translated, _subtitles_of(translation, options))
    public = prepare_for_export(transcript, options)
    return _Content(public, published_cues(public, options.cues))


def _gather_prose(
    transcript: Transcript, format_name: str, options: ExportOptions, progress: ExportProgress
) -> _Content:
    public = prepare_for_export(transcript, options)
    figures: Sequence[Figure] = ()
    if options.figures and format_name in _FORMATS_WITH_SLIDES:
        figures = options.figures(transcript, public, progress)
    if format_name == "html":
        translations = _prepare_translations(transcript, options)
        return _Content(public, figures=figures, translations=translations)
    if options.language:
        translation = prepare_translation(transcript, options.language, options)
        public, figures = translated_notes(translation, public, figures)
    return _Content(public, figures=figures)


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
    write = _WRITERS[format_name]
    if format_name in _SUBTITLE_FORMATS:
        return write(_gather_subtitles(transcript, options), options)
    return write(_gather_prose(transcript, format_name, options, progress), options)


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
    text, _, figures, translations = _gather_prose(transcript, "html", options, progress)
    write_playable(transcript, playable, progress)  # after this, cancelling would leave half
    public = replace(text, recording=playable.path, media=MediaEdits())
    poster = extract_poster(playable.path) if playable.is_video else b""
    page = to_page(
        public, options.title, path, playable.is_video, options.cues, figures, poster, translations
    )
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
    from core.exporters.video import SubtitleTrack, write_remade_video, write_video

    recording = transcript.recording
    if not (recording and recording.is_file()):
        problem = f"is no longer at {recording}" if recording else "is not known"
        raise InputError(f"{path}: the recording to put the subtitles in {problem}")
    public = prepare_for_export(transcript, options)
    cues = _gather_subtitles(transcript, options).cues
    chapters = list_chapters(public)
    tracks = [
        SubtitleTrack(_subtitles_of(translation, options), translation.language, translation.title)
        for translation in _prepare_translations(transcript, options)
    ]
    if public.media or options.burns_subtitles:
        write_remade_video(
            public, cues, path, format_name, progress, options.burns_subtitles, chapters, tracks
        )
    else:
        write_video(
            recording, cues, transcript.language, path, format_name, progress, chapters, tracks
        )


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
