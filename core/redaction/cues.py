"""The subtitles of the cut copy, as the editor shows them: on the recording, with its own words."""

from dataclasses import replace

from core.cue_rules import Cue
from core.prose import text_of
from core.redaction.applying import applied
from core.subtitles.sheet import CueSheet
from core.transcript import Transcript


def cues_in_place(sheet: CueSheet, transcript: Transcript) -> list[Cue]:
    if not transcript.edits:
        return sheet.cues(transcript)
    shown, origins, times = applied(transcript)

    def original(span: range) -> range:
        return range(origins[span.start].start, origins[span[-1]].stop)

    def in_place(cue: Cue) -> Cue:
        start = round(1000 * times.back(cue.start_ms / 1000))
        end = round(1000 * times.back(cue.end_ms / 1000, is_end=True))
        words, asides = original(cue.words), tuple(map(original, cue.asides))
        return replace(
            cue,
            start_ms=start,
            end_ms=max(end, start + 1),
            words=words,
            asides=asides,
            cut_ms=end - start - cue.end_ms + cue.start_ms,
        )

    return [in_place(cue) for cue in sheet.cues(shown)]


def with_own_words(transcript: Transcript, cue: Cue) -> Cue:
    """For editing it: a cue at a cut reads otherwise than the words that it stands for."""
    if not transcript.edits:
        return cue
    own, shown = (
        text_of(transcript, cue.words),
        "".join(cue.lines[: len(cue.lines) - len(cue.asides)]),
    )
    is_same = "".join(shown.split()).removeprefix("".join(f"{cue.speaker}:".split())) == "".join(
        own.split()
    )
    return cue if is_same else replace(cue, lines=(" ".join(own.split()),), asides=())
