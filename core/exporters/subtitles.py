"""Writing SRT and WebVTT."""

import html
from collections.abc import Callable, Sequence

from core.redaction.cues import published_cues as published_cues
from core.redaction.public import PublicTranscript, public_transcript
from core.subtitles.markup import defuse_srt_markup
from core.subtitles.rules import Cue, CueRules
from core.transcript.model import Transcript


def _format_timestamp(total_ms: int, decimal_mark: str) -> str:
    total_seconds, milliseconds = divmod(total_ms, 1000)
    total_minutes, seconds = divmod(total_seconds, 60)
    hours, minutes = divmod(total_minutes, 60)
    return f"{hours:02}:{minutes:02}:{seconds:02}{decimal_mark}{milliseconds:03}"


def _format_cues(cues: Sequence[Cue], decimal_mark: str, cue_text: Callable[[Cue], str]) -> str:
    """Return the cues as numbered blocks, which is the layout that both formats share."""
    blocks = []
    for number, cue in enumerate(cues, 1):
        start = _format_timestamp(cue.start_ms, decimal_mark)
        end = _format_timestamp(cue.end_ms, decimal_mark)
        blocks.append(f"{number}\n{start} --> {end}\n{cue_text(cue)}\n\n")
    return "".join(blocks)


def to_srt(transcript: Transcript, rules: CueRules) -> bytes:
    """Return the transcript as SRT, without what is cut or muted."""
    return render_srt(published_cues(transcript, rules))


def render_srt(cues: Sequence[Cue]) -> bytes:
    """Return cues that are already laid out as SRT."""
    return _format_cues(cues, ",", lambda cue: defuse_srt_markup("\n".join(cue.lines))).encode()


def _voice_span(speaker: str, lines: Sequence[str]) -> str:
    """Return the lines as WebVTT text, inside a <v> tag if their speaker is known."""
    name = html.escape(speaker, quote=False)
    text = html.escape("\n".join(lines), quote=False)
    return f"<v {name}>{text}</v>" if name else text


def _vtt_cue_text(cue: Cue, transcript: PublicTranscript) -> str:
    """Return a cue's text. Its last lines may be asides, which others said at the same time."""
    main_line_count = len(cue.lines) - len(cue.asides)
    spans = [_voice_span(cue.speaker, cue.lines[:main_line_count])]
    for aside, line in zip(cue.asides, cue.lines[main_line_count:], strict=True):
        spans.append(_voice_span(transcript.words[aside.start].speaker, [line]))
    return "\n".join(spans)


def to_vtt(transcript: Transcript, rules: CueRules) -> bytes:
    """Return the transcript as WebVTT, without what is cut or muted."""
    public = public_transcript(transcript)
    # Speakers' names stay in the text, as in the subtitle view: players do not show a <v> tag.
    return render_vtt(published_cues(public, rules), public)


def render_vtt(cues: Sequence[Cue], public: PublicTranscript) -> bytes:
    """Return cues that are already laid out as WebVTT."""
    body = _format_cues(cues, ".", lambda cue: _vtt_cue_text(cue, public))
    return f"WEBVTT\n\n{body}".encode()
