"""The changes that options make to a finished transcript: its times, cuts, slides and chapters."""

from dataclasses import replace

from core.base.errors import InputError
from core.base.file_types import select_decks
from core.options.values import OptionValues
from core.redaction.clocks import recording_length
from core.redaction.edges import with_stretch_removed
from core.subtitles.retiming import add_shift
from core.transcript.model import CUT, HIDE, MUTE, Transcript
from core.transcript.prose import format_time

_EDIT_KINDS_BY_OPTION = {"cut": CUT, "mute": MUTE, "hide_picture": HIDE}


def asks_for_redactions(values: OptionValues) -> bool:
    """Tell whether anything is to be cut, muted or hidden."""
    return any(values[name] for name in _EDIT_KINDS_BY_OPTION)


def apply_edits(transcript: Transcript, values: OptionValues) -> Transcript:
    """Shift the times, then redact, then attach the slides and accept the chapters, as asked."""
    if values["shift"]:
        transcript = _shift_times(transcript, values["shift"])
    if asks_for_redactions(values):
        transcript = _redact(transcript, values)
    transcript = replace(transcript, decks=select_decks(values["slides"]) or transcript.decks)
    if values["chapters"]:
        from core.slides.chapters.headings import with_chapters

        transcript = with_chapters(transcript)
    return transcript


def _shift_times(transcript: Transcript, seconds: float) -> Transcript:
    if transcript.words and not transcript.timed:
        raise InputError("these words have no timings to shift")
    return add_shift(transcript, seconds)


def _redact(transcript: Transcript, values: OptionValues) -> Transcript:
    length = recording_length(transcript) or transcript.duration
    for option_name, kind in _EDIT_KINDS_BY_OPTION.items():
        for start, end in values[option_name]:
            if length and start >= length:
                noun = "hidden picture" if kind == HIDE else kind
                raise InputError(
                    f"the {noun} at {format_time(start)} is past the recording's end, "
                    f"{format_time(length)}"
                )
            transcript = with_stretch_removed(transcript, kind, start, end)
    return transcript
