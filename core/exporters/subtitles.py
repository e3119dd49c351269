"""Writing SRT and WebVTT."""

import html
from collections.abc import Callable, Sequence

from core.redaction.cues import published_cues as published_cues
from core.redaction.public import PublicTranscript, public_transcript
from core.subtitles.markup import srt_text
from core.subtitles.rules import Cue, CueRules
from core.transcript.model import Transcript


def _stamp(milliseconds: int, separator: str) -> str:
    seconds, rest = divmod(milliseconds, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{separator}{rest:03}"


def _blocks(cues: Sequence[Cue], separator: str, text_of: Callable[[Cue], str]) -> str:
    return "".join(
        f"{number}\n{_stamp(cue.start_ms, separator)} --> {_stamp(cue.end_ms, separator)}\n"
        f"{text_of(cue)}\n\n"
        for number, cue in enumerate(cues, 1)
    )


def to_srt(transcript: Transcript, rules: CueRules) -> bytes:
    return srt_of(published_cues(transcript, rules))


def srt_of(cues: Sequence[Cue]) -> bytes:
    return _blocks(cues, ",", lambda cue: srt_text("\n".join(cue.lines))).encode()


def to_vtt(transcript: Transcript, rules: CueRules) -> bytes:
    return vtt_of(public_transcript(transcript), rules)


def vtt_of(transcript: PublicTranscript, rules: CueRules) -> bytes:
    def voiced(speaker: str, lines: Sequence[str]) -> str:
        name, text = (html.escape(part, quote=False) for part in (speaker, "\n".join(lines)))
        return f"<v {name}>{text}</v>" if name else text

    def text_of(cue: Cue) -> str:
        own = len(cue.lines) - len(cue.asides)
        others = zip(cue.asides, cue.lines[own:], strict=True)
        asides = (voiced(transcript.words[span.start].speaker, [line]) for span, line in others)
        return "\n".join([voiced(cue.speaker, cue.lines[:own]), *asides])

    # The very cues of the subtitle view, names and all: players do not show a voice's name.
    cues = published_cues(transcript, rules)
    return f"WEBVTT\n\n{_blocks(cues, '.', text_of)}".encode()
