"""Telling the user that an export has no slides, though they were asked for."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from core.base.file_types import VIDEO_SUFFIXES, extension
from core.exporters.notes import Figure
from core.exporters.writers import ExportOptions, ExportProgress
from core.redaction.public import PublicTranscript
from core.transcript.model import Transcript


def has_video(transcript: Transcript) -> bool:
    return bool(transcript.recording and extension(transcript.recording) in VIDEO_SUFFIXES)


def missing_slides_warning(transcript: Transcript) -> str:
    """Tell why a talk has no figures, though they were asked for."""
    if any(choice.is_dropped for choice in transcript.slide_choices):
        return "no slides are shown, since all that were found are dropped"
    if transcript.decks:
        return (
            f"no slides are shown, since no page of {transcript.decks[0].name} was found in the "
            "talk; they can be added in the window's outline"
        )
    if has_video(transcript):
        return "no slides were found in the video; a PDF of them would help to find them"
    return "no slides are shown, since the talk has neither a video nor a file of slides"


def with_slides_warning(options: ExportOptions, warn: Callable[[str], object]) -> ExportOptions:
    """Return options with which an export calls `warn` if it looks for slides, and finds none."""
    build_figures = options.figures
    if not build_figures:
        return options

    def build_or_warn(
        transcript: Transcript, public: PublicTranscript, progress: ExportProgress
    ) -> Sequence[Figure]:
        figures = build_figures(transcript, public, progress)
        if not figures:
            warn(missing_slides_warning(transcript))
        return figures

    return replace(options, figures=build_or_warn)
