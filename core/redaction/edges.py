"""Making an edit from words or from times, with its edges where no kept word is harmed."""

from bisect import bisect_left
from contextlib import suppress

from audio.errors import AudioError
from core.errors import InputError
from core.redaction.clocks import recording_clock, word_clock
from core.redaction.edit_list import Removals, in_order, middle, spoken, with_edit, without_edits
from core.transcript import CUT, Edit, Transcript, Word

_PAUSE_KEPT_S = 0.3  # beside a kept word, so that the joint sounds like an ordinary pause
_WORD_ERROR_S = 0.06  # how far from a word's stated edge its true edge is looked for
_WORD_SHARE = 1 / 6  # but no further into a word: a dip there is a consonant of its own
_TOUCHING_S = 0.02
_STEP_S = 0.002  # times are stored in milliseconds


def _quietest(transcript: Transcript, around: float, least: float, most: float) -> float:
    """On the words' clock. Where the recording cannot be read, `around` itself."""
    from audio.excerpts import quietest_moment

    first, last = max(around - _WORD_ERROR_S, least), min(around + _WORD_ERROR_S, most)
    if not (transcript.recording and first < last):
        return around
    words, own = word_clock(transcript), recording_clock(transcript)
    with suppress(AudioError):
        span = (own.of_heard(words.to_heard(time)) for time in (first, last, around))
        found = quietest_moment(transcript.recording, transcript.track, *span)
        return min(max(words.of_heard(own.to_heard(found)), first), last)
    return around


def _reach_into(word: Word) -> float:
    start, end = spoken(word)
    return _WORD_SHARE * (end - start)


def _edge(transcript: Transcript, wanted: float, before: Word | None, after: Word | None) -> float:
    """Between two words, and nearest to `wanted`. Beside a word, the sound decides."""
    gap_start = spoken(before)[1] if before else wanted - 1
    gap_end = max(spoken(after)[0], gap_start) if after else max(wanted, gap_start) + 1
    edge = min(max(wanted, gap_start), gap_end)
    least = middle(before) + _STEP_S if before else -1e9
    most = middle(after) - _STEP_S if after else 1e9
    if min(edge - gap_start, gap_end - edge) <= _TOUCHING_S:
        first = gap_start - _reach_into(before) if before else least
        last = gap_end + _reach_into(after) if after else most
        edge = _quietest(transcript, edge, max(first, least), min(last, most))
    return min(max(edge, least), most)


def _between(transcript: Transcript, wanted: float) -> tuple[Word | None, Word | None]:
    words = transcript.words if transcript.timed else ()
    at = bisect_left(words, wanted, key=lambda word: ((word.start or 0.0) + (word.end or 0.0)) / 2)
    return words[at - 1] if at else None, words[at] if at < len(words) else None


def _stored(transcript: Transcript, kind: str, start: float, end: float) -> Edit:
    clock = word_clock(transcript)
    return Edit(kind, clock.to_heard(start), clock.to_heard(end))


def edge_near(transcript: Transcript, seconds: float, listens: bool = True) -> float:
    """From the recording's clock to that of the edits. In a pause, it stays exactly where it is."""
    wanted = word_clock(transcript).of_heard(recording_clock(transcript).to_heard(seconds))
    source = transcript if listens else Transcript(())
    return word_clock(transcript).to_heard(_edge(source, wanted, *_between(transcript, wanted)))


def with_stretch_removed(transcript: Transcript, kind: str, start: float, end: float) -> Transcript:
    """Its times are on the recording's clock. A stretch inside one word takes that word."""
    if transcript.words and not transcript.timed:
        raise InputError("these words have no timings, so nothing can be cut or muted")
    own, words = recording_clock(transcript), word_clock(transcript)
    first, last = own.to_heard(start), own.to_heard(end)
    edit = Edit(kind, *(edge_near(transcript, time, listens=kind == CUT) for time in (start, end)))
    if edit.end - edit.start < min(last - first, 2 * _WORD_ERROR_S) / 2:
        centre = words.of_heard((first + last) / 2)
        index = max(bisect_left(transcript.words, centre, key=lambda word: word.end or 0.0), 0)
        edit = _stored(
            transcript, kind, *spoken(transcript.words[min(index, len(transcript.words) - 1)])
        )
    return with_edit(transcript, edit)


def with_edge_moved(
    transcript: Transcript, edit: Edit, is_start: bool, seconds: float
) -> Transcript:
    """To there on the recording's clock. An edge that passes the other one stays where it was."""
    edge = edge_near(transcript, max(seconds, 0.0), listens=edit.kind == CUT)
    moved = edit._replace(start=edge) if is_start else edit._replace(end=edge)
    is_empty = moved.start >= moved.end
    return transcript if is_empty else with_edit(without_edits(transcript, [edit]), moved)


def with_words_removed(transcript: Transcript, kind: str, span: range) -> Transcript:
    words, removals = transcript.words, Removals(transcript)
    before = words[span.start - 1] if span.start else None
    after = words[span.stop] if span.stop < len(words) else None
    first, last = words[span.start], words[span[-1]]
    start, end = spoken(first)[0], max(spoken(word)[1] for word in words[span.start : span.stop])
    if kind == CUT:
        # Of a pause between a kept word and a cut one, half stays, but never much.
        kept_until = spoken(before)[1] if before else start - 2 * _PAUSE_KEPT_S
        kept_from = spoken(after)[0] if after else end + 2 * _PAUSE_KEPT_S
        start = _edge(
            transcript, kept_until + min((start - kept_until) / 2, _PAUSE_KEPT_S), before, first
        )
        end = _edge(transcript, kept_from - min((kept_from - end) / 2, _PAUSE_KEPT_S), last, after)
    edit = _stored(
        transcript, kind, min(start, middle(first) - _STEP_S), max(end, middle(last) + _STEP_S)
    )
    # With no word between them, two edits are one.
    near = [
        own for word in (before, after) if word and (own := removals.at(word)) and own.kind == kind
    ]
    whole = Edit(
        kind, min(own.start for own in (edit, *near)), max(own.end for own in (edit, *near))
    )
    return with_edit(transcript, in_order([whole])[0])
