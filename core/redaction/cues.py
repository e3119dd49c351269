"""The subtitles of the cut copy, as the editor shows them: on the recording, with its own words."""

from dataclasses import replace
from itertools import pairwise

from core.redaction.applying import word_time_map
from core.redaction.public import public_transcript, redact
from core.redaction.short_cues import without_lapsed_short_cues
from core.subtitles.rules import Cue, CueRules
from core.subtitles.sheet import CueSheet, make_cues
from core.transcript.direction import with_direction_mark
from core.transcript.disfluencies.detection import is_disfluent
from core.transcript.model import Transcript
from core.transcript.prose import text_of
from models.text import count_letters


def cues_in_place(sheet: CueSheet, transcript: Transcript, verbatim: bool = False) -> list[Cue]:
    """Return the public cues, with the times and word indexes of the whole transcript."""
    if _is_published_whole(transcript):
        return sheet.cues(without_lapsed_short_cues(transcript))
    public, origins = redact(transcript, verbatim=verbatim)
    times = word_time_map(transcript)

    def original_span(span: range) -> range:
        return range(origins[span.start].start, origins[span[-1]].stop)

    def in_place(cue: Cue) -> Cue:
        start_ms = round(1000 * times.back(cue.start_ms / 1000))
        end_ms = round(1000 * times.back(cue.end_ms / 1000, is_end=True))
        return replace(
            cue,
            start_ms=start_ms,
            end_ms=max(end_ms, start_ms + 1),
            words=original_span(cue.words),
            asides=tuple(map(original_span, cue.asides)),
            cut_ms=(end_ms - start_ms) - (cue.end_ms - cue.start_ms),
        )

    return [in_place(cue) for cue in sheet.cues(public)]


def with_own_words(transcript: Transcript, cue: Cue) -> Cue:
    """Return the cue for editing: at a cut or a filler, it lacks words that it stands for."""
    if cue.is_shortened or _is_published_whole(transcript):
        return cue
    whole_text = text_of(transcript, cue.words)
    shown_text = "".join(cue.lines[: len(cue.lines) - len(cue.asides)])
    label = _without_spaces(f"{cue.speaker}:")
    if _without_spaces(shown_text).removeprefix(label) == _without_spaces(whole_text):
        return cue
    lines = [" ".join(text_of(transcript, span).split()) for span in _line_spans(transcript, cue)]
    return replace(cue, lines=tuple(lines), asides=())


def _line_spans(transcript: Transcript, cue: Cue) -> list[range]:
    """Divide a cue's words among its lines. Those that it leaves out go with the next line."""
    words = transcript.words
    lines = cue.lines[: len(cue.lines) - len(cue.asides)]
    edges = [cue.words.start]
    for line in lines[:-1]:
        letters_left = count_letters(line.removeprefix(f"{cue.speaker}: "))
        index = edges[-1]
        while letters_left > 0 and index < cue.words.stop:
            word = words[index]
            if not (word.is_removed or is_disfluent(words, index)):
                letters_left -= count_letters(word.form or word.text)
            index += 1
        edges.append(index)
    spans = [range(start, stop) for start, stop in pairwise([*edges, cue.words.stop])]
    return [span for span in spans if span]


def _is_published_whole(transcript: Transcript) -> bool:
    return not (transcript.edits or any(word.disfluency for word in transcript.words))


def _without_spaces(text: str) -> str:
    return "".join(text.split())


def published_cues(transcript: Transcript, rules: CueRules, with_names: bool = True) -> list[Cue]:
    """Return the public transcript's cues, but for those that a shift put before the start.

    A line whose first letter would mislead a player about its direction opens with a mark.
    """
    cues = make_cues(public_transcript(transcript), rules, with_names)
    return [
        replace(
            cue,
            start_ms=max(cue.start_ms, 0),
            lines=tuple(with_direction_mark(line, transcript.language) for line in cue.lines),
        )
        for cue in cues
        if cue.end_ms > 0
    ]
