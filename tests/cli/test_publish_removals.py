"""What was cut or held back stays off the site, and the lecturer is told what that took."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from core.base.errors import InputError
from core.base.files import write_atomically
from core.course.choosing import with_tick
from core.course.site import folder as site_folder
from core.course.site.manifest_file import read_manifest
from core.course.site.plan import Request, Step
from core.course.site.planning import Planner
from core.course.site.publishing import publish
from core.course.site.signatures import signature_of
from core.course.store import open_course, update_course
from core.redaction.edit_list import with_edit
from core.transcript.document import to_document
from core.transcript.model import CUT, RecordingEdit
from tests.cli.test_publish import check_is_whole, save, state_of
from tests.cli.test_publish_choices import holds
from tests.helpers import DATA, pausemark
from tests.sounds import hum, opening, write

TEXT = "Ice moves. Zanzibar waits. Timbuktu sleeps."
ZANZIBAR = RecordingEdit(CUT, 0.7, 1.4)
TIMBUKTU = RecordingEdit(CUT, 1.4, 2.1)


@pytest.fixture
def course(tmp_path):
    (tmp_path / "course").mkdir()
    save(write(tmp_path / "course/week1.wav", hum(3)), TEXT)
    save(write(tmp_path / "course/week2.wav", hum(1)), "Tides rise.")
    return tmp_path / "course"


@pytest.fixture
def site(tmp_path):
    return tmp_path / "site"


@pytest.fixture
def run(course, site):
    return lambda *options, **more: "".join(
        pausemark("publish", course, "-d", site, *options, **more)
    )


def cut(course, *edits):
    """Save the first talk with just these cuts."""
    talk = save(course / "week1.wav", TEXT)
    for edit in edits:
        talk = with_edit(talk, edit)
    (course / "week1.pausemark").write_bytes(to_document(talk))


@pytest.mark.parametrize("is_record_lost", [False, True])
def test_a_restored_cut_is_refused_by_name_until_it_is_allowed(course, site, run, is_record_lost):
    cut(course, ZANZIBAR)
    run()
    cut(course)
    if is_record_lost:
        (course / "pausemark-course.json").unlink()
    assert "Stays as it was week1" in run("--dry-run", status=1)
    said = run(status=1)
    assert "week1.wav: publishing it would put back online what was cut at 0:00–0:02" in said
    assert "--allow-restored" in said
    assert holds(site, "Timbuktu")
    assert not holds(site, "Zanzibar")
    run("--allow-restored", "week1")
    run()
    assert holds(site, "Zanzibar")


def test_the_record_protects_a_new_site_and_a_lost_document_is_not_made_anew(course, site, run):
    cut(course, ZANZIBAR)
    run()
    shutil.rmtree(site)
    (course / "week1.pausemark").unlink()
    assert "transcribing it would put back online" in run(status=1)
    assert read_manifest(site).slugs == {"week2"}
    assert not (course / "week1.pausemark").exists()


def test_a_damaged_document_that_is_heard_again_gets_its_cuts_back(course, site, run):
    write(course / "week1.wav", opening())
    cut(course, RecordingEdit(CUT, 0.0, 3.0))
    run()
    (course / "week1.pausemark").write_text("{")
    run("--hear-again", "week1", "--quick")
    assert "morning" in (course / "week1.pausemark").read_text("utf-8")
    assert not holds(site, "morning")
    assert "week1" in read_manifest(site).slugs


def test_a_talk_that_restores_one_cut_and_adds_another_goes_offline(course, site, run, tmp_path):
    cut(course, ZANZIBAR)
    run("--zip", package := tmp_path / "course.zip")
    cut(course, TIMBUKTU)
    said = run(status=1)
    assert "it is taken offline" in said
    assert f"{package.name}: it held what is now removed" in said
    assert not package.exists()
    assert not holds(site, "week1")
    check_is_whole(site)


def test_a_zip_stays_while_it_holds_nothing_that_was_removed(course, run, tmp_path):
    cut(course, ZANZIBAR)
    (tmp_path / "far").mkdir()
    run("--zip", package := tmp_path / "far/course.zip", "--title", "Ice\vand fire")
    with zipfile.ZipFile(package) as archive:
        manifest = ElementTree.fromstring(archive.read("imsmanifest.xml"))
    assert manifest.findtext(".//{*}title") == "Ice and fire"
    with zipfile.ZipFile(other := tmp_path / "mine.zip", "w") as archive:
        archive.writestr("week2.html", "mine")
    save(course / "week2.wav", "Tides fall.")
    run()
    assert package.exists()
    run("--hold", "week2")
    assert (package.exists(), other.exists()) == (False, True)


def test_a_hold_outlasts_an_older_record_but_not_a_release_by_hand(course, site, run):
    record = course / "pausemark-course.json"
    run()
    older = record.read_text("utf-8")
    run("--hold", "week2")
    newer = record.read_text("utf-8")
    record.write_text(older, "utf-8")
    assert "week2.wav: publishing it would put back online a talk that was held" in run(status=1)
    record.write_text(newer.replace('"published": false', '"published": true'), "utf-8")
    run()
    assert holds(site, "Tides")


def test_a_hold_needs_no_room(course, site, run, monkeypatch):
    def no_room(_):
        raise OSError(28, "No space left on device")

    run()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_room)
        assert "only the site remembers" in run("--hold", "week2")
    assert not holds(site, "Tides")
    assert not holds(site, "week2")
    assert "week1.html" in (site / "index.html").read_text("utf-8")
    check_is_whole(site)
    assert "a talk that was held back" in run(status=1)


def test_a_hold_that_comes_during_a_build_is_not_undone(course, site):
    def hold_meanwhile(task, done, _total):
        if task == "Writing the pages" and done == 1:
            second = plan.course.lectures[1].id
            update_course(plan.course, lambda record: with_tick(record, second, None, False))

    planner = Planner(hold_meanwhile)
    plan = planner.plan(open_course(course), Request(site))
    assert publish(plan, planner).published == 1
    assert not holds(site, "Tides")


def test_only_what_was_shown_is_built_or_agreed_to(course, site, run):
    cut(course, ZANZIBAR)
    run()
    planner = Planner()
    comparison = open_course(course)
    ids = frozenset(lecture.id for lecture in comparison.listed)
    plan = planner.plan(comparison, Request(site, allows_restored=ids))
    assert [talk.redactions.cuts for talk in plan.talks] == [1, 0]
    cut(course)
    save(course / "week2.wav", "Unseen words.")
    assert len(publish(plan, planner).left_out) == 2
    assert not holds(site, "Zanzibar")
    assert not holds(site, "Unseen")


def test_the_plan_knows_a_renamed_recording_before_the_record_does(course, site, run):
    run("--hold", "week2")
    for name in ("pausemark-course.json", "week2.pausemark"):
        (course / name).unlink()
    save((course / "week2.wav").rename(course / "week9.wav"), "Tides rise.")
    plan = Planner().plan(open_course(course), Request(site))
    assert [talk.exposes for talk in plan.talks] == ["", "a talk that was held back"]


def test_a_site_takes_one_run_at_a_time(course, site, monkeypatch):
    monkeypatch.setattr(site_folder, "_LOCK_WAIT_S", 0)
    planner = Planner()
    plan = planner.plan(open_course(course), Request(site))
    with (
        site_folder.opened_site(site, planner.progress),
        pytest.raises(InputError, match="another Pausemark"),
    ):
        publish(plan, planner)


def test_a_killed_writers_leftover_goes_and_a_live_writers_stays(tmp_path):
    script = (
        "import pathlib, sys; from core.base.files import replacing_atomically\n"
        "with replacing_atomically(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path / "a"], **pipes) as writer:
        writer.stdout.readline()
        write_atomically(tmp_path / "b", b"")
        assert len(list(tmp_path.glob(".*.part"))) == 1
        writer.kill()
    write_atomically(tmp_path / "b", b"")
    assert [path.name for path in tmp_path.iterdir()] == ["b"]


@pytest.mark.parametrize("name", ["../diary.txt", ".private/diary.txt", "link/../../diary.txt"])
def test_a_record_cannot_make_a_talk_of_a_file_outside(course, name):
    (course / ".private").mkdir()
    for path in (course.parent / "diary.txt", course / ".private/diary.txt"):
        path.write_text("Nobody must know.")
    record = {"version": 2, "talks": [{"captions": [name]}, {"recording": name + "2"}]}
    (course / "pausemark-course.json").write_text(json.dumps(record))
    assert [lecture.name for lecture in open_course(course).listed] == ["week1.wav", "week2.wav"]


def test_a_signature_takes_no_object_whose_name_could_change():
    assert signature_of("Week 1.mp4")[:6] == "eceb2f"  # as in a slug of version 1
    with pytest.raises(TypeError, match="Edit"):
        signature_of([(1, ZANZIBAR)])


class TestVersion2:
    """Its site has week1 with a cut, and week2 with slides, since renamed. week3 is held back."""

    @pytest.fixture
    def course(self, tmp_path, site):
        shutil.copytree(DATA / "version-2/site", site)
        return shutil.copytree(DATA / "version-2/course", tmp_path / "course")

    @staticmethod
    def with_edits(course, *edits):
        path = course / "week1.pausemark"
        path.write_text(json.dumps(json.loads(path.read_bytes()) | {"edits": edits}))

    def test_it_opens_whole_and_keeps_its_addresses(self, course, site, run):
        before = state_of(site)
        old = read_manifest(site)
        assert (old.title, list(old.talks)) == ("Earth", ["week2", "week1"])
        assert old.talks["week2"].card.headings == (("Ice & <snow>", "t=0.05"),)
        run("--title", "Earth")
        new = read_manifest(site)
        assert state_of(site).keys() == before.keys()
        assert state_of(site)["files/week2.m4a"] == before["files/week2.m4a"]
        assert new.version == 3
        for slug, talk in old.talks.items():
            assert set(new.talks[slug].files) == set(talk.files)
            assert replace(new.talks[slug].card, seconds=talk.card.seconds) == talk.card
        assert new.talks["week1"].redactions.cuts == ((1.0, 2.0),)
        assert not holds(site, "Zanzibar")
        assert not holds(site, "Exams")

    def test_a_talk_that_lost_its_cut_is_refused_time_and_again(self, course, site, run):
        self.with_edits(course)
        for _ in range(2):
            assert "what was cut or muted when it was last published" in run(status=1)
        assert holds(site, "Glaciers")
        assert not holds(site, "Zanzibar")
        check_is_whole(site)
        run("--allow-restored", "week1")
        assert holds(site, "Zanzibar")

    def test_a_further_cut_needs_no_agreement(self, course, site, run):
        self.with_edits(course, ["cut", 1.0, 2.0], ["mute", 2.5, 3.0])
        plan = Planner().plan(open_course(course), Request(site))
        assert [talk.step for talk in plan.talks] == [Step.CHANGE, Step.CHANGE, Step.NONE]
        run()
        assert not holds(site, "melt")

    def test_its_cut_copy_stays_while_the_recording_is_missing(self, course, site, run):
        (course / "week1.m4a").unlink()
        run()
        assert "files/week1.m4a" in (site / "week1.html").read_text("utf-8")
