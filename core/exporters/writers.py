"""The export formats."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from core.base.errors import InputError
from core.base.file_types import VIDEO_FORMATS, VIDEO_SUFFIXES, extension
from core.base.files import check_folder, is_same_file, write_atomically
from core.base.text_files import WORD_JOINER as WORD_JOINER
from core.base.text_files import visible
from core.exporters.html.page import to_page
from core.exporters.html.recording import playable_for, write_playable
from core.exporters.notes import Figure
from core.exporters.outline import chapters_of, paragraphs
from core.exporters.subtitles import published_cues, to_srt, vtt_of
from core.redaction.public import PublicTranscript, public_transcript
from core.redaction.time_map import MediaEdits
from core.subtitles.rules import CueRules
from core.transcript import prose
from core.transcript.disfluencies.removal import without_fillers
from core.transcript.document import to_document
from core.transcript.model import Transcript
from core.transcript.speakers import without_speakers

Progress = Callable[[int, int], None]
_MARKDOWN = re.compile(r"[\\`*_\[\]<>&~|$]|^[#+=-]|#$|(?<=\d)[.)](?=\s|$)")


@dataclass(frozen=True)
class ExportOptions:
    cues: CueRules = CueRules()
    timestamps: bool = False  # before each paragraph of md and docx
    remove_fillers: bool = False
    title: str = ""  # of docx and html
    names: bool = True  # of the speakers
    path: Path | None = None  # where it goes, so that a page can find its recording
    original_times: bool = False  # subtitles alone are for the recording as it is, not its cut copy
    burns_subtitles: bool = False  # into a video's picture
    # The slides for html and docx, from the transcript and from what is shown of it.
    figures: Callable[[Transcript, PublicTranscript, Progress], Sequence[Figure]] | None = None
    verbatim: bool = False  # keeps the recognised words that are marked as fillers or stutters


def _txt(transcript: PublicTranscript, _: ExportOptions) -> bytes:
    blocks = (
        f"{transcript.words[span.start].heading}\n\n".lstrip("\n")
        + prose.speaker_label(transcript.words, span.start)
        + "".join(f"{sentence}\n" for sentence in prose.sentences(transcript, span))
        for span in prose.paragraph_spans(transcript.words)
    )
    return "\n".join(blocks).encode()


def _as_markdown(text: str) -> str:
    def escape(match: re.Match[str]) -> str:
        is_inner_number = match[0] in ".)" and not match.string[: match.start()].isdigit()
        return match[0] if is_inner_number else "\\" + match[0]

    return _MARKDOWN.sub(escape, text)


def _md(transcript: PublicTranscript, options: ExportOptions) -> bytes:
    blocks = []
    for _, heading, speaker, start, text in paragraphs(transcript):
        blocks += [f"## {_as_markdown(heading)}\n"] if heading else []
        stamp = f"**{prose.clock(start)}** " if options.timestamps and start is not None else ""
        blocks.append(
            stamp + (speaker and f"**{_as_markdown(speaker)}:** ") + _as_markdown(text) + "\n"
        )
    return "\n".join(blocks).encode()


def _figures(
    transcript: Transcript, options: ExportOptions, progress: Progress = lambda *_: None
) -> Sequence[Figure]:
    return (
        options.figures(transcript, as_shown(transcript, options), progress)
        if options.figures
        else ()
    )


def _docx(
    transcript: PublicTranscript, options: ExportOptions, figures: Sequence[Figure] = ()
) -> bytes:
    from core.exporters.docx import docx_of

    return docx_of(transcript, options.title, options.timestamps, figures)


def _html(
    transcript: PublicTranscript, options: ExportOptions, figures: Sequence[Figure] = ()
) -> bytes:
    is_video = bool(transcript.recording and extension(transcript.recording) in VIDEO_SUFFIXES)
    return to_page(transcript, options.title, options.path, is_video, options.cues, figures)


def _export_page(
    transcript: Transcript, path: Path, options: ExportOptions, progress: Progress
) -> None:
    is_file = not path.exists() or path.is_file()  # not a pipe
    if not (playable := playable_for(transcript, path) if is_file else None):
        write_atomically(path, render(transcript, "html", replace(options, path=path), progress))
        return
    from core.video.for_browsers import extract_poster

    check_folder(path.absolute().parent)
    write_playable(transcript, playable, progress)
    shown = replace(as_shown(transcript, options), recording=playable.path, media=MediaEdits())
    figures = _figures(transcript, options, progress)
    poster = extract_poster(playable.path) if playable.is_video else b""
    page = to_page(shown, _title(options), path, playable.is_video, options.cues, figures, poster)
    write_atomically(path, page)


def _title(options: ExportOptions) -> str:
    return " ".join(visible(options.title).split())  # it may be a file's name


_WRITERS: dict[str, Callable[[PublicTranscript, ExportOptions], bytes]] = {
    "txt": _txt,
    "srt": lambda transcript, options: to_srt(transcript, options.cues),
    "vtt": lambda transcript, options: vtt_of(transcript, options.cues),
    "md": _md,
}
_WRITERS_WITH_SLIDES = {"docx": _docx, "html": _html}


def as_shown(transcript: Transcript, options: ExportOptions) -> PublicTranscript:
    """Return the public transcript, without fillers and names if the options say so."""
    shown = public_transcript(transcript, options.original_times, options.verbatim)
    if options.remove_fillers:
        shown = without_fillers(shown)
    if not options.names:
        shown = replace(shown, words=without_speakers(shown).words)
    return shown


def _for_format(options: ExportOptions, format_name: str) -> ExportOptions:
    return options if format_name in ("srt", "vtt") else replace(options, original_times=False)


def render(
    transcript: Transcript,
    format_name: str,
    options: ExportOptions,
    progress: Progress = lambda *_: None,
) -> bytes:
    """Return a file's content. Only the lecturer's own document keeps what is cut or muted."""
    if format_name in ("json", "pausemark"):
        return to_document(transcript)
    titled = replace(_for_format(options, format_name), title=_title(options))
    shown = as_shown(transcript, titled)
    if format_name in _WRITERS_WITH_SLIDES:
        return _WRITERS_WITH_SLIDES[format_name](
            shown, titled, _figures(transcript, titled, progress)
        )
    return _WRITERS[format_name](shown, titled)


def export(
    transcript: Transcript,
    path: Path,
    format_name: str,
    options: ExportOptions,
    progress: Progress = lambda *_: None,
) -> None:
    """A copy of the video reports its bytes done and in all. `progress` may raise to cancel it."""
    if transcript.recording and is_same_file(path, transcript.recording):
        raise InputError(f"{path}: this is the recording itself; choose another name")
    options = _for_format(options, format_name)
    if format_name == "html":
        _export_page(transcript, path, options, progress)
        return
    if format_name not in VIDEO_FORMATS:
        write_atomically(
            path, render(transcript, format_name, replace(options, path=path), progress)
        )
        return
    from core.exporters.video import write_remade_video, write_video

    if not (transcript.recording and transcript.recording.is_file()):
        where = (
            f"is no longer at {transcript.recording}" if transcript.recording else "is not known"
        )
        raise InputError(f"{path}: the recording to put the subtitles in {where}")
    shown = as_shown(transcript, options)
    cues, chapters = published_cues(shown, options.cues), chapters_of(shown)
    if shown.media or options.burns_subtitles:
        write_remade_video(
            shown, cues, path, format_name, progress, options.burns_subtitles, chapters
        )
    else:
        write_video(
            transcript.recording, cues, transcript.language, path, format_name, progress, chapters
        )
