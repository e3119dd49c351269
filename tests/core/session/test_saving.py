"""Talks save themselves, and there is one of each, whatever happens to their files."""

import json
import os
import shutil
from dataclasses import replace

import pytest

from core.base import folders
from core.base.errors import InputError
from core.compat.autosave import keep as keep_as_earlier_releases_did
from core.course.store import compare_course
from core.importers.readers import read
from core.session import library, recent
from core.session.saving import run_folders, saving, writing
from core.session.talk import State
from core.transcript.document import to_document
from core.transcript.model import MUTE
from core.transcript.prose import as_prose
from tests.core.session.conftest import TEXTS
from tests.core.session.killing import kill
from tests.core.session.test_courses import publish
from tests.core.session.test_cutting import published, remove
from tests.helpers import DATA, pausemark, spoken

CAPTIONS = f"1\n00:00:00,000 --> 00:00:04,200\n{TEXTS['week 1']}\n"
WITH_CUT = "We use oiler here. That is all for today."


@pytest.fixture(autouse=True)
def no_delay(monkeypatch):
    monkeypatch.setattr(saving, "_DELAY_S", 0)


@pytest.fixture
def captions(tmp_path):
    (tmp_path / "Lone").mkdir()
    path = tmp_path / "Lone/tides.srt"
    path.write_text(CAPTIONS)
    return path


@pytest.fixture
def read_only(monkeypatch):
    """A set of folders that refuse every write. Modes would not do, since root ignores them."""
    refusing = set()
    write = writing.write_atomically

    def write_if_allowed(path, *arguments, **options):
        if any(path.is_relative_to(folder) for folder in refusing):
            raise InputError(f"{path}: cannot be written (Read-only file system)")
        write(path, *arguments, **options)

    for module in (writing, library):
        monkeypatch.setattr(module, "write_atomically", write_if_allowed)
    return refusing


def rest(desk):
    """Wait until each talk has saved itself, or has failed to."""
    desk.settle()
    desk.wait(lambda: all(t.document.problem or not t.document.needs_saving for t in desk.talks))


def quit_and_start(new_desk, desk):
    assert desk.session.may_quit()
    desk.session.close()
    return start(new_desk)


def start(new_desk):
    desk = new_desk()
    desk.session.resuming.resume()
    rest(desk)
    return desk


def prose_in(document):
    return as_prose(read(document).transcript)


def test_an_edit_reaches_the_document_by_itself_and_outlasts_a_kill(new_desk, folder):
    (desk := new_desk()).open(folder)
    desk.type_over("We", "You")
    rest(desk)
    kill(desk.session)
    assert prose_in(folder / "week 1.pausemark").startswith("You use")
    assert not (start(new_desk).talks or library.list_files())


def test_an_edit_that_is_undone_while_it_is_being_written_does_not_stay(desk, folder):
    talk = desk.open(folder)
    desk.type_over("We", "You")
    desk.session.saving.follow_file(talk)  # begins the write
    desk.editor.step_history(back=True)
    assert talk.is_unsaved
    rest(desk)
    assert prose_in(talk.document.path) == TEXTS["week 1"]


def test_a_courses_captions_get_a_document_only_when_edited_and_stay_as_they_are(desk, captions):
    desk.open(captions.parent)
    assert desk.session.may_quit()
    assert not list(captions.parent.glob("*.pausemark"))
    desk.type_over("oiler", "Euler")
    rest(desk)
    assert "Euler" in prose_in(captions.with_suffix(".pausemark"))
    assert "Euler" not in as_prose(desk.session.saving.versions_of(desk.talks[0])[0].read())
    desk.answers = [captions]
    assert not desk.session.saving.save_as(desk.talks[0])
    assert captions.read_text() == CAPTIONS


def test_a_lone_talk_is_listed_under_recent_and_its_file_finds_it_again(new_desk, captions):
    (desk := new_desk()).open(captions)
    desk.type_over("oiler", "Euler")
    desk.talks[0].rename("High water")
    desk = quit_and_start(new_desk, desk)
    assert os.listdir(captions.parent) == ["tides.srt"]
    (listed,) = recent.list_recent()
    assert recent.title_of(listed) == "High water"
    talk = desk.open(listed)
    assert (talk.title, talk.folder) == ("High water", captions.parent)
    assert desk.open(captions.rename(captions.with_stem("renamed"))) is talk
    assert (len(desk.talks), desk.editor.buffer.text[:12]) == (1, "We use Euler")


def test_another_text_under_the_same_name_is_another_talk(desk, captions):
    desk.open(captions)
    captions.write_text(CAPTIONS.replace("oiler", "gauss"))
    assert "gauss" in as_prose(desk.open(captions).transcript)
    rest(desk)
    assert len(library.list_files()) == len(desk.talks) == 2


def test_pasted_text_can_be_found_when_it_is_no_longer_recent(desk):
    for number in range(11):
        desk.session.opening.open_text(f"This is text number {number}.")
        rest(desk)
    (oldest,) = recent.list_older()
    assert prose_in(oldest) == "This is text number 0."


def test_save_as_moves_a_lone_talk_with_its_versions(new_desk, captions, tmp_path):
    talk = (desk := new_desk()).open(captions)
    desk.type_over("oiler", "Euler")
    desk.answers = [document := tmp_path / "mine.pausemark"]
    assert desk.session.saving.save_as(talk)
    desk.type_over("We", "You")
    desk = quit_and_start(new_desk, desk)
    assert (library.list_files(), recent.list_recent()) == ([], [document])
    talk = desk.open(captions)
    assert (talk.document.path, desk.editor.buffer.text[:13]) == (document, "You use Euler")
    assert "Euler" not in as_prose(desk.session.saving.versions_of(talk)[-1].read())


@pytest.mark.parametrize("is_open", [True, False])
@pytest.mark.parametrize("bring", [shutil.move, shutil.copy])
def test_a_course_takes_over_the_lone_talk_of_a_recording_with_its_cut(
    new_desk, folder, tmp_path, short_recording, bring, is_open
):
    recording = tmp_path / "new.opus"
    recording.write_bytes(short_recording)
    leave_unsaved(replace(spoken("Good morning, all."), recording=recording), "new")
    (talk,) = (desk := start(new_desk)).talks
    remove(desk, "morning", MUTE)
    if not is_open:
        desk.session.close_talk(talk)
    rest(desk)
    bring(recording, folder / "week 4.opus")
    desk.open(folder)
    rest(desk)
    assert [talk.title for talk in desk.talks if talk.course] == [*TEXTS, "week 4"]
    saved = read(folder / "week 4.pausemark").transcript
    assert (saved.edits, saved.recording) == (talk.transcript.edits, folder / "week 4.opus")
    assert (len(desk.talks), library.list_files(), desk.problems) == (4, [], [])


def test_a_cut_in_a_window_that_still_has_the_talk_alone_reaches_the_course(new_desk, folder):
    (folder / "week 1.pausemark").unlink()
    recording = folder / "week 1.opus"
    leave_unsaved(replace(spoken(TEXTS["week 1"]), recording=recording), "week 1")
    alone = start(new_desk)
    (desk := new_desk()).open(folder)
    rest(desk)
    remove(alone, "Then oiler again.")
    rest(alone)
    (desk := new_desk()).open(folder)
    desk.wait(lambda: not library.list_files())
    assert published(desk.talks[0]) == WITH_CUT


def test_the_publish_command_leaves_out_a_talk_with_work_in_the_library(desk, captions):
    desk.open(captions)
    desk.type_over("oiler", "Euler")
    rest(desk)
    captions.with_stem("other").write_text(CAPTIONS.replace("oiler", "gauss"))
    site = captions.parent.parent / "site"
    _, said = pausemark("publish", captions.parent, "-d", site, status=1)
    assert "open it there first" in said
    assert sorted(page.name for page in site.glob("*.html")) == ["index.html", "other.html"]


@pytest.mark.parametrize("opened", ["", "week 1.pausemark"])
@pytest.mark.parametrize("quits_at_once", [True, False])
def test_a_change_elsewhere_wins_and_loses_no_words_and_no_cut(
    new_desk, folder, opened, quits_at_once
):
    one, other = new_desk(), new_desk()
    for desk in (one, other):
        desk.open(folder / opened)
    one.type_over("We", "You")
    rest(one)
    other.type_over("here", "there")
    remove(other, "Then oiler again.")
    if quits_at_once:
        other = quit_and_start(new_desk, other)
        other.open(folder / opened)
    other.wait(lambda: other.editor and other.editor.buffer.text.startswith("You"))
    rest(other)
    one.refresh()
    for desk in (one, other):
        assert published(desk.talks[0]) == "You use oiler here. That is all for today."
    own = other.session.saving.versions_of(other.talks[0])
    assert "there" in as_prose(next(version for version in own if version.milestone).read())
    assert "Earlier Versions" in other.problems[0]
    assert (len(list(folder.glob("*.pausemark"))), library.list_files()) == (3, [])


def test_two_windows_that_save_the_same_new_lecture_make_one_document(new_desk, captions):
    desks = new_desk(), new_desk()
    for desk in desks:
        desk.open(captions.parent)
    for desk, word in zip(desks, ("You", "They"), strict=True):
        desk.type_over("We", word)
        desk.session.saving.save(desk.talks[0])
    (document,) = captions.parent.glob("*.pausemark")
    assert prose_in(document).startswith("You")


def test_a_document_that_is_renamed_just_before_a_save_is_not_written_twice(desk, folder):
    talk = desk.open(folder)
    for suffix in (".opus", ".pausemark"):
        (folder / f"week 1{suffix}").rename(folder / f"intro{suffix}")
    desk.type_over("We", "You")
    rest(desk)
    desk.refresh()
    assert prose_in(folder / "intro.pausemark").startswith("You")
    assert (talk.title, len(list(folder.glob("*.pausemark")))) == ("intro", 3)


@pytest.mark.parametrize("opened", ["", "week 1.pausemark"])
def test_a_read_only_folder_gets_one_message_and_later_the_work(
    new_desk, folder, read_only, opened
):
    (desk := new_desk()).open(folder / opened)
    read_only.add(folder)
    for talk in desk.talks:
        desk.session.talks.select(talk)
        for old, new in (("oiler", "Gauss"), ("Gauss", "Euler")):
            desk.type_over(old, new)
            assert not desk.session.saving.save(talk)
    (message,) = desk.problems
    assert "week 1.pausemark" in message and "Read-only" in message
    desk = quit_and_start(new_desk, desk)
    desk.open(folder / opened)
    rest(desk)
    assert all("Euler" in as_prose(talk.transcript) for talk in desk.talks)
    read_only.clear()
    desk.refresh()
    desk.wait(lambda: not any(talk.is_unsaved for talk in desk.talks))
    assert "Euler" in prose_in(folder / "week 1.pausemark")
    assert (library.list_files(), recent.list_recent()) == ([], [folder / opened])


def test_a_failed_save_stops_the_publishing(desk, folder, read_only):
    read_only.add(desk.open(folder).document.path)
    desk.type_over("We", "You")
    assert publish(desk, folder)[1] is None
    assert "week 1.pausemark" in desk.problems[-1] and "not published" in desk.problems[-1]
    assert not (folder / "site").exists()


def test_a_closed_talk_whose_cut_waits_is_not_published_without_it(desk, folder, read_only):
    talk = desk.open(folder)
    publish(desk, folder)
    read_only.add(talk.document.path)
    remove(desk, "Then oiler again.")
    desk.session.close_talk(talk)
    publish(desk, folder)
    assert not any("Then oiler" in page.read_text("utf-8") for page in folder.glob("site/*.html"))


def test_the_work_on_a_folder_that_has_vanished_is_under_recent(new_desk, folder, tmp_path):
    (desk := new_desk()).open(folder)
    away = folder.rename(tmp_path / "Away")
    desk.refresh()
    remove(desk, "Then oiler again.")
    rest(desk)
    assert (len(desk.problems), folder.exists()) == (1, False)
    assert "is kept" in desk.problems[0]
    desk = quit_and_start(new_desk, desk)
    assert published(desk.open(*recent.list_recent())) == WITH_CUT
    away.rename(folder)
    desk.open(folder)
    desk.wait(lambda: not desk.talks[0].is_unsaved)
    assert (len(desk.talks), library.list_files()) == (3, [])
    assert read(folder / "week 1.pausemark").transcript.edits


def test_quitting_asks_only_if_no_disk_takes_the_work(desk, folder, read_only):
    desk.open(folder)
    read_only.update((folder, folders.talks()))
    desk.type_over("We", "You")
    desk.answers = [None]
    assert not desk.session.may_quit()
    assert "“week 1” cannot be saved" in desk.asked[0]
    read_only.remove(folders.talks())
    assert desk.session.may_quit()


@pytest.mark.parametrize("opened", ["", "week 1.pausemark"])
def test_transcribing_again_goes_on_after_a_kill_and_keeps_the_cut(new_desk, folder, opened):
    talk = (desk := new_desk()).open(folder / opened)
    count = len(desk.talks)
    remove(desk, "Then oiler again.")
    desk.answers = ["Transcribe Again"]
    desk.session.opening.transcribe_again(talk)
    desk.session.loop.turn()
    kill(desk.session)
    desk = start(new_desk)
    desk.wait(lambda: prose_in(folder / "week 1.pausemark").startswith("Good morning"))
    assert (len(desk.talks), desk.talks[0].transcript.edits) == (count, talk.transcript.edits)
    rest(desk)
    assert not quit_and_start(new_desk, desk).talks


def test_a_queue_goes_on_after_a_kill_but_not_while_its_window_runs(new_desk, folder):
    for document in folder.glob("*.pausemark"):
        document.unlink()
    recordings = sorted(folder.iterdir())
    (desk := new_desk()).session.opening.open(recordings)
    desk.session.loop.turn()
    assert not start(new_desk).talks
    kill(desk.session)
    desk = start(new_desk)
    assert [(talk.title, talk.state) for talk in desk.talks] == [(t, State.READY) for t in TEXTS]
    assert (len(library.list_files()), list(folders.unfinished().glob("*.jsonl"))) == (3, [])
    assert new_desk().open(recordings[1]).revision_count == 0  # it was read, not transcribed


# Work that earlier releases kept


def leave_unsaved(transcript, title, saved_as=None, checksum=None, age_s=0):
    run_folder = run_folders.new_folder()
    keep_as_earlier_releases_did(run_folder, 1, transcript, title, saved_as, checksum)
    file = run_folder / "1.pausemark"
    os.utime(file, (file.stat().st_mtime - age_s,) * 2)
    return file


@pytest.fixture
def cut_talk(new_desk, folder):
    """Week 1 with a cut that its document lacks, and that document's checksum."""
    talk = (desk := new_desk()).open(folder)
    remove(desk, "Then oiler again.")
    kill(desk.session)
    return talk.transcript, talk.document.checksum


def test_the_first_releases_copy_is_taken_over_once(new_desk):
    shutil.copytree(DATA / "version-1/autosave", folders.autosaves())
    desk = start(new_desk)
    (talk,) = desk.talks
    assert talk.title == "kept talk"
    assert talk.transcript.words == read(DATA / "version-1.pausemark").transcript.words
    assert not quit_and_start(new_desk, desk).talks
    assert (recent.list_recent(), os.listdir(folders.autosaves())) == (library.list_files(), [])


@pytest.mark.parametrize("label", ["whole", "no checksum", "never saved", "saved since", "twice"])
def test_kept_work_goes_into_its_course_with_its_cut(new_desk, folder, cut_talk, label):
    transcript, checksum = cut_talk
    document = folder / "week 1.pausemark"
    if label == "never saved":
        document.unlink()
        leave_unsaved(transcript, "week 1")
    else:
        file = leave_unsaved(transcript, "week 1", document, checksum, age_s=-5)
    if label == "no checksum":
        old_label = {"version": 1, "title": "week 1", "saved_as": str(document)}
        file.with_suffix(".json").write_text(json.dumps(old_label))
    later_words = replace(
        spoken(TEXTS["week 1"].replace("We", "You")), recording=transcript.recording
    )
    if label == "saved since":
        document.write_bytes(to_document(later_words))
    if label == "twice":
        leave_unsaved(later_words, "week 1", document, checksum, age_s=-10)
    desk = start(new_desk)
    desk.wait(lambda: not library.list_files())
    first_word = "You" if label in ("saved since", "twice") else "We"
    assert [talk.title for talk in desk.talks] == [*TEXTS]
    assert published(desk.talks[0]) == WITH_CUT.replace("We", first_word)
    assert compare_course(folder).course.lectures[0].document.name == document.name
    assert read(document).transcript.edits == transcript.edits


def test_kept_work_on_a_courses_captions_is_known_by_its_title(new_desk, captions):
    new_desk().open(captions.parent)
    leave_unsaved(spoken("We use Euler here."), "tides")
    (talk,) = start(new_desk).talks
    assert talk.course and prose_in(captions.with_suffix(".pausemark")) == "We use Euler here."


def test_a_damaged_copy_is_explained_and_costs_no_other(new_desk):
    leave_unsaved(spoken("Lost."), "first", age_s=5).write_text("{")
    leave_unsaved(spoken("Found."), "second")
    assert [talk.state for talk in start(new_desk).talks] == [State.FAILED, State.READY]
