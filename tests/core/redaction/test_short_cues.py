"""A shortened subtitle changes no other text, and never tells what was removed."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.exporters.writers import ExportOptions, render
from core.redaction.cues import cues_in_place, published_cues
from core.redaction.edges import with_words_removed
from core.redaction.edit_list import without_edits
from core.redaction.public import public_transcript
from core.redaction.short_cues import shorten_cue
from core.redaction.upgrading import from_document
from core.subtitles import edits
from core.subtitles.retiming import retime_transcript
from core.subtitles.rules import CueRules
from core.subtitles.sheet import CueSheet
from core.transcript.document import to_document
from core.transcript.model import CUT, FILLER, MUTE
from tests.helpers import spoken

RULES = CueRules()
TALK = spoken("Annabel came late. | So she more or less failed the test. | Sit down.")
CUE = range(3, 11)
SHORT = shorten_cue(TALK, CUE, " Annabel  failed\n\nthe test.")


def texts(transcript):
    """Return the subtitles' texts, which the editor must show as they are published."""
    published = [cue.lines for cue in published_cues(transcript, RULES)]
    assert [cue.lines for cue in cues_in_place(CueSheet(RULES), transcript)] == published
    return ["\n".join(lines) for lines in published]


def with_word(transcript, index, **changes):
    words = list(transcript.words)
    words[index] = words[index]._replace(**changes)
    return replace(transcript, words=tuple(words))


def test_only_the_subtitle_is_shorter_and_the_document_keeps_it():
    assert texts(SHORT) == ["Annabel came late.", "Annabel failed\nthe test.", "Sit down."]
    assert render(SHORT, "txt", ExportOptions()) == render(TALK, "txt", ExportOptions())
    assert texts(from_document(json.loads(to_document(SHORT)))) == texts(SHORT)


@pytest.mark.parametrize(
    "edited",
    [
        retime_transcript(SHORT, 2.0, 1.1),
        edits.set_cue_time(SHORT, published_cues(SHORT, RULES), 1, False, 5000),
        with_word(SHORT, 3, mark=","),
        with_word(SHORT, 3, disfluency=FILLER),
        with_words_removed(SHORT, CUT, range(11, 13)),
        shorten_cue(with_words_removed(TALK, MUTE, range(3, 5)), CUE, "Annabel failed\nthe test."),
    ],
)
def test_it_outlasts_what_leaves_its_words_alone(edited):
    assert texts(edited).count("Annabel failed\nthe test.") == 1


@pytest.mark.parametrize(
    "edited",
    [
        with_word(SHORT, 8, text="passed"),
        replace(SHORT, words=SHORT.words[:8] + SHORT.words[9:]),
        edits.split_cue(SHORT, CUE, 6),
        edits.merge_cues(SHORT, *published_cues(SHORT, RULES)[1:]),
        edits.unpin_cues(SHORT, published_cues(SHORT, RULES), range(1, 2)),
        shorten_cue(SHORT, CUE, " "),
    ],
)
def test_it_lapses_when_its_words_are_others(edited):
    assert "more or less" in " ".join(" ".join(texts(edited)).split())


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from([CUT, MUTE]), st.integers(0, 12), st.integers(1, 9))
def test_no_word_that_is_removed_later_comes_back(kind, start, count):
    span = range(start, min(start + count, len(SHORT.words)))
    removed = with_words_removed(SHORT, kind, span)
    published = " ".join(texts(removed)) + repr(public_transcript(removed).words)
    for index in {0, 8}.intersection(span):
        assert SHORT.words[index].text.lower() not in published.lower()
    assert texts(without_edits(removed, removed.edits)) == texts(SHORT)
