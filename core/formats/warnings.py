"""What the user should know about an export."""

from pathlib import Path

from core.formats.kinds import VIDEO_FORMATS
from core.publishing.page import missing_recording
from core.publishing.page_recording import misfit_of_times
from core.transcript import Transcript


def warnings_before(recording: Path | None, kind: str) -> list[str]:
    """How a copy will differ from its recording. It raises if there can be none."""
    if not (kind in VIDEO_FORMATS and recording and recording.is_file()):
        return []
    from core.publishing.video import cautions_for

    return cautions_for(recording, kind)


def warnings_after(transcript: Transcript, path: Path, kind: str) -> list[str]:
    warnings = [
        missing_recording(transcript, path) if kind == "html" else "",
        misfit_of_times(transcript) if kind in ("html", *VIDEO_FORMATS) else "",
        "the recording was not heard to its end yet, so export again later"
        * (transcript.heard_until is not None),
    ]
    return list(filter(None, warnings))
