"""What the user should know about an export. Throughout, `kind` is its format, such as "srt"."""

from pathlib import Path

from core.base.file_types import VIDEO_FORMATS
from core.exporters.html.page import missing_recording_warning
from core.exporters.html.recording import shifted_times_warning
from core.redaction.clocks import other_recording_warning
from core.redaction.riders import muted_words_in
from core.transcript.model import CUT, MUTE, Transcript


def warnings_before_export(recording: Path | None, kind: str, is_remade: bool = False) -> list[str]:
    """Return how a video will differ from its recording, and raise if it cannot be written.

    A video `is_remade` if it has cuts or mutes, or the subtitles drawn into its picture.
    """
    if not (kind in VIDEO_FORMATS and recording and recording.is_file()):
        return []
    from core.exporters.video import list_copy_warnings

    return list_copy_warnings(recording, kind, is_remade)


def subtitle_clock_warning(transcript: Transcript, kind: str, original_times: bool) -> str:
    """Tell which recording the subtitles of a talk with cuts are timed for. Otherwise return ""."""
    if kind not in ("srt", "vtt") or not any(edit.kind == CUT for edit in transcript.edits):
        return ""
    if original_times:
        return "these subtitles are timed for the original recording, not for its cut copy"
    return "these subtitles are timed for the cut copy, not for the original recording"


def muted_title_warnings(transcript: Transcript, title: str, kind: str) -> list[str]:
    """Warn of muted words in the title, which the user chose, and which is not changed."""
    muted_words = muted_words_in(title, transcript) if kind in ("docx", "html") else []
    return [f"the title still has “{word}”, which is muted" for word in muted_words]


def whole_document_warning(transcript: Transcript, kind: str) -> str:
    """Warn that JSON is the whole document, since its name does not say so."""
    if kind == "json" and any(edit.kind in (CUT, MUTE) for edit in transcript.edits):
        return "this is the whole document, which still holds the words that are cut or muted"
    return ""


def warnings_after_export(
    transcript: Transcript, path: Path, kind: str, original_times: bool = False
) -> list[str]:
    """Return all warnings about an export that was written to `path`."""
    warnings = [
        subtitle_clock_warning(transcript, kind, original_times),
        other_recording_warning(transcript),
        whole_document_warning(transcript, kind),
        missing_recording_warning(transcript, path) if kind == "html" else "",
        shifted_times_warning(transcript) if kind in ("html", *VIDEO_FORMATS) else "",
    ]
    if kind == "html" and transcript.recording and transcript.timed:
        from core.video.for_browsers import other_pictures_warning

        warnings.append(other_pictures_warning(transcript.recording))
    if transcript.heard_until is not None:
        warnings.append("the recording was not transcribed to its end yet, so export again later")
    return [warning for warning in warnings if warning]
