"""A transcript's subtitles."""

from dataclasses import replace

from core.redaction.public import public_transcript
from core.subtitles import sheet
from core.subtitles.rules import Cue, CueRules
from core.transcript.model import Transcript

LONG_SILENCE_MS = sheet.LONG_SILENCE_MS


def make_cues(transcript: Transcript, rules: CueRules, with_names: bool = True) -> list[Cue]:
    return sheet.CueSheet(rules, with_names).cues(transcript)


def published_cues(transcript: Transcript, rules: CueRules, with_names: bool = True) -> list[Cue]:
    """Return the public transcript's cues, but for those that a shift put before the start."""
    cues = make_cues(public_transcript(transcript), rules, with_names)
    return [replace(cue, start_ms=max(cue.start_ms, 0)) for cue in cues if cue.end_ms > 0]
