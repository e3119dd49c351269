"""A transcript's subtitles."""

from core.cue_rules import Cue, CueRules
from core.subtitles import sheet
from core.transcript import Transcript

LONG_SILENCE_MS = sheet.LONG_SILENCE_MS


def make_cues(transcript: Transcript, rules: CueRules, with_names: bool = True) -> list[Cue]:
    return sheet.CueSheet(rules, with_names).cues(transcript)
