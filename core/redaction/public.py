"""The transcript as others get it. This is the only way from a transcript to an output."""

from dataclasses import dataclass, field, fields, replace

from core.redaction.applying import kept_words, move_word, word_time_map
from core.redaction.clocks import media_edits, word_clock
from core.redaction.riders import without_riders
from core.redaction.short_cues import without_lapsed_short_cues
from core.redaction.time_map import MediaEdits, TimeMap
from core.transcript.disfluencies.detection import disfluent_indexes
from core.transcript.disfluencies.removal import leave_out, without_disfluencies
from core.transcript.model import Transcript, without_change_notes

_SEAL = object()


@dataclass(frozen=True, kw_only=True)
class PublicTranscript(Transcript):
    """A transcript that holds nothing that was cut or muted. `public_transcript` makes it.

    Every writer takes this type, so that mypy refuses a transcript that was not redacted.
    `dataclasses.replace` keeps the type, for changes such as leaving out fillers.
    """

    media: MediaEdits  # what `recording`, which is still the original, must lose in any copy
    seal: object = field(repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.seal is not _SEAL:
            raise TypeError("a PublicTranscript comes only from public_transcript()")


def public_transcript(
    transcript: Transcript, keeps_times: bool = False, verbatim: bool = False
) -> PublicTranscript:
    """Return the transcript without what is cut, and with a mark in place of what is muted.

    Its times are those of the cut copy or, with `keeps_times`, of the original recording. Only
    with `verbatim` does it keep the words that are marked as fillers or stutters. A transcript
    that is public already is returned as it is.
    """
    if isinstance(transcript, PublicTranscript):
        return transcript
    if not (transcript.edits or any(word.is_removed for word in transcript.words)):
        transcript = without_lapsed_short_cues(transcript)
        return _seal(transcript if verbatim else without_disfluencies(transcript), MediaEdits())
    return redact(transcript, keeps_times, verbatim)[0]


def redact(
    transcript: Transcript, keeps_times: bool = False, verbatim: bool = False
) -> tuple[PublicTranscript, list[range]]:
    """Return the public transcript and, for each of its words, those that it stands for."""
    transcript = without_lapsed_short_cues(transcript)
    times = TimeMap() if keeps_times else word_time_map(transcript)
    kept = kept_words(transcript)
    duration = transcript.duration
    if duration:
        clock = word_clock(transcript)
        duration = max(clock.to_heard(times(clock.of_heard(duration))), 0.0)
    shown = replace(
        transcript,
        words=tuple(move_word(word, times) for word, _ in kept),
        duration=duration,
        edits=(),
        edit_basis=None,
    )
    origins = [origin for _, origin in kept]
    shown = without_riders(shown, origins, transcript)
    disfluent = [] if verbatim else disfluent_indexes(shown.words)
    if disfluent:
        fluent = leave_out(shown.words, disfluent, shown.language)
        shown = replace(shown, words=fluent.words)
        origins = [range(origins[span[0]].start, origins[span[-1]].stop) for span in fluent.origins]
    return _seal(shown, media_edits(transcript)), origins


def _seal(transcript: Transcript, media: MediaEdits) -> PublicTranscript:
    transcript = without_change_notes(transcript)
    values = {entry.name: getattr(transcript, entry.name) for entry in fields(Transcript)}
    # A stored translation may hold what was removed since. core.translation lets out the others.
    values["translations"] = ()
    values["slide_choices"] = ()  # they quote the slides that are dropped
    return PublicTranscript(**values, media=media, seal=_SEAL)
