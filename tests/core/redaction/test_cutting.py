"""Cuts and mutes in the words: their edges, the time map, and every written output."""

import io
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.exporters.outline import with_heading
from core.exporters.writers import ExportOptions, render
from core.importers.readers import parse
from core.redaction.applying import MUTED, word_time_map
from core.redaction.clocks import media_edits
from core.redaction.cues import cues_in_place
from core.redaction.edges import with_edge_moved, with_stretch_removed, with_words_removed
from core.redaction.edit_list import Removals, without_edits
from core.redaction.offers import silences, with_suggestions_cut
from core.redaction.public import public_transcript
from core.redaction.spans import read_span
from core.redaction.time_map import TimeMap
from core.subtitles.retiming import retime_transcript
from core.subtitles.rules import CueRules
from core.subtitles.sheet import CueSheet
from core.transcript.document import to_document
from core.transcript.model import CUT, MUTE, RecordingEdit
from tests.helpers import SAMPLE, spoken

TEXT = "Good morning all. | Harris failed the exam. | Today we meet Harris again. | Thank you."
KINDS = st.sampled_from([CUT, MUTE])
SPANS = st.lists(st.tuples(st.integers(0, 900), st.integers(1, 90)), max_size=12).map(
    lambda rows: [(start / 10, (start + length) / 10) for start, length in rows]
)


def written(transcript, kind="txt", **options):
    data = render(transcript, kind, ExportOptions(**options))
    return (
        zipfile.ZipFile(io.BytesIO(data)).read("word/document.xml") if kind == "docx" else data
    ).decode()


def removed_in(transcript):
    removals = Removals(transcript)
    return {index for index, word in enumerate(transcript.words) if removals.at(word)}


@given(SPANS, st.integers(0, 1000), st.integers(0, 1000))
def test_the_time_map_keeps_order_and_the_length_of_what_is_kept(cuts, first, second):
    times, (start, end) = TimeMap(cuts), sorted((first / 10, second / 10))
    kept = times.kept_within(start, end)
    assert times(end) - times(start) == pytest.approx(sum(b - a for a, b in kept), abs=1e-6)
    for a, b in kept:
        assert not any(c < (a + b) / 2 < d for c, d in cuts)
        assert times.back(times(a)) == pytest.approx(a)
        assert times.back(times(b), is_end=True) == pytest.approx(b)


@given(
    st.lists(st.tuples(KINDS, st.integers(0, 13), st.integers(1, 4)), max_size=4),
    st.sampled_from([(0, 1), (2.5, 1), (1, 1.04)]),
)
def test_just_the_chosen_words_go_and_all_come_back(choices, timing):
    talk = edited = retime_transcript(spoken(TEXT), *timing)
    chosen = set()
    for kind, start, length in choices:
        span = range(start, min(start + length, len(talk.words)))
        edited, chosen = with_words_removed(edited, kind, span), chosen | set(span)
    assert removed_in(edited) == chosen
    shown, times = public_transcript(edited).words, word_time_map(edited)
    kept = [word for index, word in enumerate(talk.words) if index not in chosen]
    assert [(w.text, w.start) for w in shown if w.text != MUTED] == [
        (w.text, pytest.approx(times(w.start), abs=0.002)) for w in kept
    ]
    assert [w.end - w.start for w in shown if w.text != MUTED] == pytest.approx(
        [w.end - w.start for w in kept], abs=0.004
    )
    assert parse(to_document(edited)).transcript.edits == edited.edits
    assert without_edits(edited, edited.edits) == talk
    cues = cues_in_place(CueSheet(CueRules()), edited)
    assert [cue.lines for cue in cues] == [
        c.lines for c in CueSheet(CueRules()).cues(public_transcript(edited))
    ]


@given(st.floats(0, 9), st.floats(0.01, 4), st.booleans(), st.floats(-1, 10))
def test_no_edge_falls_inside_a_word(start, length, is_start, moved_to):
    talk = with_stretch_removed(spoken(TEXT), CUT, start, start + length)
    for own in (talk, *(with_edge_moved(talk, edit, is_start, moved_to) for edit in talk.edits)):
        edges = [edge for edit in own.edits for edge in edit[1:]]
        assert not any(w.start + 0.001 < edge < w.end - 0.001 for w in own.words for edge in edges)


@pytest.mark.parametrize("kind", ["txt", "md", "docx", "html", "srt", "vtt"])
def test_no_output_has_a_removed_word_or_its_heading(kind):
    talk = with_heading(spoken(TEXT), 3, "Grades")
    talk = with_heading(talk, 7, "The plan")
    talk = with_words_removed(with_words_removed(talk, CUT, range(3, 7)), MUTE, range(10, 11))
    text = written(talk, kind, timestamps=True)
    assert not any(gone in text for gone in ("Harris", "exam", "Grades"))
    assert "…" in text and "again" in text


def test_the_word_before_a_cut_ends_the_sentence_that_the_cut_ended():
    talk = with_words_removed(spoken(TEXT), CUT, range(5, 7))
    assert "Harris failed.\nToday we" in written(talk)


def test_a_mute_covers_more_than_its_word_and_moves_nothing():
    talk = with_words_removed(spoken(TEXT), MUTE, range(10, 11))
    ((start, end),), word = media_edits(talk).mutes, talk.words[10]
    assert start <= word.start - 0.1 and word.end + 0.1 <= end
    assert public_transcript(talk).words[-1].start == talk.words[-1].start


def test_subtitles_are_for_the_cut_copy_unless_the_original_is_asked_for():
    talk = replace(spoken("One. | | | Two. | | | Three."), edits=(RecordingEdit(CUT, 2, 5),))
    assert "00:00:03,700 -->" in written(talk, "srt")
    assert "00:00:06,700 -->" in written(talk, "srt", original_times=True)
    assert "Two" not in written(talk, "srt", original_times=True)
    talk = with_stretch_removed(replace(talk, edits=()), CUT, 2, 5)
    assert "00:00:05,700 -->" in written(retime_transcript(talk, 2, 1), "srt")


def test_silences_are_offered_until_they_are_cut():
    talk = spoken(f"Hello. {'| ' * 30}Welcome back. | | Good.")
    words = tuple(w._replace(start=w.start + 10, end=w.end + 10) for w in talk.words)
    talk = replace(talk, words=words, recording=SAMPLE, duration=60.0)
    titles = [one.title for one in silences(talk)]
    assert titles == ["Before the first word", "A break at 0:11", "After the last word"]
    cut = with_suggestions_cut(talk, silences(talk))
    assert not (silences(cut) or removed_in(cut) or talk.edits)
    assert public_transcript(cut).duration == pytest.approx(4 * 0.35 + 2 + 4)


@pytest.mark.parametrize(
    ("written_span", "times"),
    [("1.5-3", (1.5, 3)), ("1:02:03-1:02:04.5", (3723, 3724.5)), (" 0:59 – 61 ", (59, 61))],
)
def test_a_span_is_read(written_span, times):
    assert read_span(written_span) == times


@pytest.mark.parametrize("span", ["", "3", "3-3", "4-2", "-1-2", "1:70-200", "nan-inf", (1,), 7])
def test_a_bad_span_is_refused(span):
    with pytest.raises(ValueError, match=r"START-END|does not end"):
        read_span(span)


@given(st.text("0123456789:-., e", max_size=14))
def test_any_text_is_a_span_or_is_refused(text):
    try:
        start, end = read_span(text)
    except ValueError as error:
        assert repr(text) in str(error)
    else:
        assert 0 <= start < end
