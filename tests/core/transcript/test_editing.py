import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.importers.readers import parse, read
from core.punctuation.sentence_ends import decide_marks
from core.transcript.document import to_document
from core.transcript.editing import word_edits
from core.transcript.history import History
from core.transcript.model import Tuning
from core.transcript.prose import as_prose
from tests.helpers import DATA, spoken, transcripts

EDITS = st.lists(
    st.tuples(
        st.sampled_from("mark toggle split join replace insert delete all bias".split()),
        st.integers(0, 100),
        st.integers(1, 3),
        st.sampled_from(["", "word", "two words.", "A b, c", "講義"]),
    ),
    max_size=8,
)


def edited(transcript, kind, place, size, text):
    count = len(transcript.words)
    if kind == "insert" or not count:
        return word_edits.insert_words(transcript, place % (count + 1), text)
    index = place % count
    stop = min(index + size, count)
    return {
        "mark": lambda: word_edits.set_mark(transcript, index, ",.?"[size - 1]),
        "toggle": lambda: word_edits.toggle_sentence_end(transcript, index),
        "split": lambda: word_edits.set_paragraph(transcript, index, True),
        "join": lambda: word_edits.set_paragraph(transcript, index, False),
        "replace": lambda: word_edits.replace_words(transcript, index, stop, text),
        "delete": lambda: word_edits.delete_words(transcript, index, stop),
        "all": lambda: word_edits.replace_all(
            transcript, word_edits.find_phrase(transcript, "the"), text
        ),
        "bias": lambda: decide_marks(replace(transcript, tuning=Tuning(bias=size))),
    }[kind]()


@given(transcripts(), EDITS)
def test_any_edits_keep_times_ordered_survive_saving_and_can_be_undone(original, edits):
    history = History(original)
    for edit in edits:
        history.apply(edited(history.current, *edit))
        times = [
            time
            for word in history.current.words
            for time in (word.start, word.end)
            if time is not None
        ]
        assert times == sorted(times)
        assert parse(to_document(history.current)).transcript == history.current
    last = history.current
    while history.can_undo:
        history.undo()
    assert history.current == original
    while history.can_redo:
        history.redo()
    assert history.current == last


def test_capitals_follow_sentence_ends():
    ended = word_edits.toggle_sentence_end(spoken("we stop we go."), 1)
    assert as_prose(ended) == "We stop. We go."
    assert as_prose(word_edits.toggle_sentence_end(ended, 1)) == "We stop we go."


def test_a_correction_keeps_or_shares_out_the_time():
    transcript = spoken("say oiler now.", word_s=1)
    assert word_edits.replace_words(transcript, 1, 2, "Euler").words[1][:3] == ("Euler", 1, 2)
    shared = word_edits.replace_words(transcript, 1, 2, "oil her").words[1:3]
    assert [word[:3] for word in shared] == [("oil", 1, 1.5), ("her", 1.5, 2)]


def test_an_inserted_word_takes_silence_if_there_is_some():
    words = word_edits.insert_words(spoken("one | three", word_s=1), 1, "two").words
    assert [word[:3] for word in words] == [("one", 0, 1), ("two", 1.7, 2), ("three", 2, 3)]


def test_deleting_a_last_word_keeps_the_sentence_end():
    assert (
        as_prose(word_edits.delete_words(spoken("we stop here. we go."), 2, 3)) == "We stop. We go."
    )


def test_find_matches_whole_words_in_any_case():
    transcript = spoken("In to the IN TO, into tin to")
    assert word_edits.find_phrase(transcript, "in to") == [range(2), range(3, 5)]
    assert word_edits.find_phrase(transcript, "into") == [range(5, 6)]
    assert word_edits.find_phrase(spoken("这是讲义", "zh"), "讲义") == [range(2, 4)]


def test_a_sliders_steps_are_one_undo():
    history = History(first := spoken("a b"))
    for bias in (2, 3):
        history.apply(replace(first, tuning=Tuning(bias=bias)), "bias")
    history.undo()
    assert history.current is first


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_document_opens_whole(version):
    path = DATA / f"version-{version}.pausemark"
    transcript = read(path).transcript
    assert "Good morning" in as_prose(transcript)
    assert json.loads(to_document(transcript)) == json.loads(path.read_bytes()) | {"version": 5}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"version":5', b'"version":6', "newer Pausemark"),
        (b'"text":"b"', b'"text":7', "damaged at word 2"),
        (b'"start":0.35', b'"start":NaN', "damaged at word 2"),
        (b'"start":0.35', b'"start":0.1', "out of order"),
        (b'"text":"b"', b'"text":"\xe9"', "no longer UTF-8"),
        (b'"auto"', b'"other"', "header"),
        (b"\n]}", b"", "damaged or cut off"),
    ],
)
def test_a_damaged_or_newer_document_is_explained(tmp_path, old, new, message):
    path = tmp_path / "talk.pausemark"
    path.write_bytes(to_document(spoken("a b")).replace(old, new))
    with pytest.raises(InputError, match=rf"talk\.pausemark: .*{message}"):
        read(path)


def test_a_recording_moved_along_with_its_document_is_found(tmp_path):
    (tmp_path / "talk.mp3").touch()
    (tmp_path / "t.pausemark").write_bytes(
        to_document(replace(spoken("a"), recording=Path("C:\\old\\talk.mp3")))
    )
    assert read(tmp_path / "t.pausemark").transcript.recording == tmp_path / "talk.mp3"
