"""Whatever takes the place of a talk's words keeps what was cut or muted."""

import shutil

import pytest

from core.importers.readers import read
from core.session.talk import State
from core.subtitles.retiming import retime_transcript
from core.transcript.model import MUTE
from tests.core.session.test_courses import correct_everywhere, publish
from tests.core.session.test_cutting import published, remove
from tests.helpers import SAMPLE


@pytest.fixture
def talk(desk, folder):
    return desk.open(folder)


def transcribe_again(desk, talk):
    desk.answers += ["Transcribe Again"] if talk.history.can_undo else []
    desk.session.opening.transcribe_again(talk)


@pytest.mark.parametrize("is_in_course", [True, False])
def test_a_new_transcription_keeps_the_cuts(desk, folder, is_in_course):
    shutil.copy(SAMPLE, folder / "week 1.opus")
    talk = desk.open(folder if is_in_course else folder / "week 1.pausemark")
    remove(desk, "Then oiler again.")
    transcribe_again(desk, talk)
    desk.settle()
    fresh = desk.session.talks.current
    assert len(desk.talks) == (3 if is_in_course else 1)
    assert desk.session.saving.versions_of(fresh)[0].reason == "Before transcribing again"
    assert fresh is not talk and len(fresh.transcript.words) > 50
    assert fresh.transcript.edits == talk.transcript.edits
    assert any(word.cut for word in fresh.transcript.words)


def test_a_new_cut_outlasts_quitting_before_the_new_words_come(desk, talk, folder):
    remove(desk, "Then oiler again.")
    transcribe_again(desk, talk)
    assert desk.session.may_quit()
    assert read(folder / "week 1.pausemark").transcript.edits == talk.transcript.edits


def test_a_later_decoding_keeps_a_muted_word_muted(desk, talk):
    transcribe_again(desk, talk)
    desk.settle()
    fresh = desk.session.talks.current
    remove(desk, "morning", MUTE)
    desk.session.queue.start(fresh)
    desk.settle()
    assert published(fresh).startswith("Good […]")


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("Keep It Removed", "We use oiler here. That is all for today."),
        ("Bring It Back", "We use oiler here. Then oiler again. That is all for today."),
        (None, "You use oiler here. That is all for today."),
    ],
)
def test_an_earlier_version_asks_before_it_brings_back_a_cut(desk, talk, answer, expected):
    saving = desk.session.saving
    desk.type_over("We", "You")
    remove(desk, "Then oiler again.")
    saving.save(talk)
    desk.answers = [answer]
    saving.restore(talk, saving.versions_of(talk)[0])
    assert "lacks 1 cut" in desk.asked[0]
    assert published(talk) == expected


def test_a_term_for_the_whole_course_and_its_undoing_leave_a_word_muted(desk, talk):
    other = desk.talks[1]
    correct_everywhere(desk)
    desk.session.talks.select(other)
    remove(desk, "Euler", MUTE)
    desk.session.talks.select(talk)
    desk.editor.step_history(back=True)
    assert (other.transcript.words[1].text, other.transcript.words[1].muted) == ("oiler", True)
    desk.editor.step_history(back=False)
    assert published(other) == "Now […] comes back."


def test_shifting_the_times_leaves_a_mute_on_its_sound(desk, talk):
    transcribe_again(desk, talk)
    desk.settle()
    fresh = desk.session.talks.current
    remove(desk, "morning", MUTE)
    mutes = desk.session.playback.edits.mutes
    fresh.edit(fresh.transcript, retime_transcript(fresh.transcript, 2.0))
    assert desk.session.playback.edits.mutes == mutes
    assert published(fresh).startswith("Good […]")


def test_saving_over_another_windows_cut_keeps_it(new_desk, folder):
    first, second = new_desk(), new_desk()
    for desk in (first, second):
        desk.open(folder)
    remove(first, "Then oiler again.")
    first.session.saving.save(first.talks[0])
    second.type_over("We", "You")
    assert not second.session.saving.save(second.talks[0])
    assert read(folder / "week 1.pausemark").transcript.edits == first.talks[0].transcript.edits


def test_an_older_file_copied_over_the_document_loses_no_cut(desk, talk):
    older = talk.document.path.read_bytes()
    remove(desk, "Then oiler again.")
    desk.session.saving.save(talk)
    talk.document.path.write_bytes(older)
    desk.refresh()
    assert "Then" not in published(desk.talks[0])
    assert "changed elsewhere" in desk.problems[0]
    assert desk.session.may_quit() and read(talk.document.path).transcript.edits


def test_a_document_deleted_while_it_is_open_is_written_again(desk, talk, folder):
    remove(desk, "Then oiler again.")
    desk.session.saving.save(talk)
    talk.document.path.unlink()
    publish(desk, folder)
    assert read(folder / "week 1.pausemark").transcript.edits == talk.transcript.edits
    assert "Then oiler" not in (folder / "site/week-1.html").read_text("utf-8")


@pytest.mark.parametrize("has_captions", [True, False])
def test_a_talk_that_lost_its_document_gets_the_published_cuts(new_desk, folder, has_captions):
    first = new_desk()
    old = first.open(folder)
    remove(first, "Then oiler again.")
    publish(first, folder)
    old.document.path.unlink()
    if has_captions:
        captions = "1\n00:00:00,000 --> 00:00:04,200\nGood morning, and welcome to this talk.\n"
        (folder / "week 1.srt").write_text(captions)
    fresh = new_desk().open(folder)
    assert (fresh.state, fresh.transcript.edits) == (State.READY, old.transcript.edits)
