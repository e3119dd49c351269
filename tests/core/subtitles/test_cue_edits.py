from dataclasses import replace
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from core.exporters.subtitles import published_cues
from core.importers.readers import parse
from core.punctuation.sentence_ends import punctuate
from core.subtitles import edits
from core.subtitles.retiming import retime_transcript
from core.subtitles.rules import CueRules
from core.subtitles.sheet import CueSheet, make_cues
from core.transcript.document import to_document
from core.transcript.model import Tuning
from tests.helpers import SAMPLE_TEXT, spoken, transcripts

RULES = CueRules()
EDITS = st.lists(
    st.tuples(
        st.sampled_from("split merge line start end type release stretch".split()),
        st.integers(0, 50),
        st.integers(-3, 3),
        st.sampled_from(["", "word", "two\nlines here.", "講義", "A b, c d e f"]),
    ),
    max_size=8,
)


def edited(transcript, cues, kind, place, amount, text):
    cue = cues[number := place % len(cues)]
    return {
        "split": lambda: edits.split_cue(transcript, cue.words, cue.words[amount % len(cue.words)]),
        "merge": lambda: edits.merge_cues(transcript, cue, cues[min(number + 1, len(cues) - 1)]),
        "line": lambda: edits.move_line_break(transcript, cue, amount),
        "start": lambda: edits.set_cue_time(
            transcript, cues, number, True, cue.start_ms + 700 * amount
        ),
        "end": lambda: edits.set_cue_time(
            transcript, cues, number, False, cue.end_ms + 700 * amount
        ),
        "type": lambda: edits.retype_cue(transcript, cue, text)[0],
        "release": lambda: edits.unpin_cues(transcript, cues, range(number, number + 1)),
        "stretch": lambda: retime_transcript(transcript, abs(amount), 1 + amount / 10),
    }[kind]()


@settings(max_examples=150)
@given(transcripts(), EDITS)
def test_after_any_edits_each_word_is_in_one_cue_and_saving_loses_nothing(transcript, steps):
    sheet = CueSheet(RULES)
    for step in steps:
        transcript = edited(transcript, sheet.cues(transcript), *step)
        if not transcript.words:
            break
        cues = sheet.cues(transcript)
        assert cues == make_cues(transcript, RULES)
        assert [index for cue in cues for index in cue.words] == list(range(len(transcript.words)))
        assert all(0 <= cue.start_ms < cue.end_ms for cue in cues)
        assert all(a.end_ms <= b.start_ms for a, b in pairwise(cues))
        assert parse(to_document(transcript)).transcript == transcript


def test_what_the_user_set_survives_a_vote_and_can_be_released():
    original = spoken(SAMPLE_TEXT)
    automatic = make_cues(original, RULES)
    cut = edits.split_cue(original, automatic[0].words, 3)
    cut = edits.set_cue_time(cut, make_cues(cut, RULES), 0, True, 200)
    first = make_cues(punctuate(replace(cut, tuning=Tuning(bias=5))), RULES)[0]
    assert (first.words, first.start_ms) == (range(3), 200)
    cues = make_cues(cut, RULES)
    assert make_cues(edits.unpin_cues(cut, cues, range(len(cues))), RULES) == automatic


def test_a_shift_before_the_start_drops_cues_and_can_be_taken_back():
    original = spoken(SAMPLE_TEXT)
    trimmed = retime_transcript(original, -10)
    assert "Good morning" not in published_cues(trimmed, RULES)[0].lines[0]
    assert make_cues(retime_transcript(trimmed, 0), RULES) == make_cues(original, RULES)
