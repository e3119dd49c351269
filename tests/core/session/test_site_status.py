"""What the list says of each talk's page, and what publishing from the window refuses."""

from dataclasses import replace

import pytest

from core.course.site.plan import Step
from core.course.store import compare_course
from core.session import site_status
from core.session.publication import Publication
from core.session.site_status import SiteStatus
from tests.core.session.test_cutting import remove

PUBLISHED = SiteStatus.PUBLISHED
CHANGED = SiteStatus.CHANGED


@pytest.fixture(autouse=True)
def no_rest(monkeypatch):
    monkeypatch.setattr(site_status, "_REST_S", 0)


def statuses(desk):
    desk.wait(lambda: not desk.session.site_statuses.is_checking)
    return [desk.session.site_statuses.status_of(talk) for talk in desk.talks]


def publish(desk, folder, **choices):
    publication = Publication(desk.session, compare_course(folder))
    publication.choices = replace(publication.choices, **choices)
    plan = publication.prepare_planning()()
    assert publication.start(plan)
    desk.wait(lambda: not desk.session.tasks.all)
    return plan


def first_page(folder):
    return (folder / "site/week-1.html").read_text("utf-8")


@pytest.fixture
def talk(desk, folder):
    return desk.open(folder)


def test_a_cut_reads_changed_until_it_is_published_also_after_a_restart(new_desk, folder):
    desk = new_desk()
    talk = desk.open(folder)
    assert statuses(desk) == [SiteStatus.NOT_PUBLISHED] * 3
    publish(desk, folder)
    assert statuses(desk) == [PUBLISHED] * 3
    remove(desk, "Then oiler again.")
    assert desk.session.site_statuses.status_of(talk) == CHANGED
    desk.editor.step_history(back=True)
    assert desk.session.site_statuses.status_of(talk) == PUBLISHED
    desk.editor.step_history(back=False)
    desk.session.saving.save(talk)
    assert desk.session.site_statuses.status_of(talk) != PUBLISHED
    assert statuses(desk) == [CHANGED, PUBLISHED, PUBLISHED]
    later = new_desk()
    later.open(folder)
    later.session.close_talk(later.talks[0])
    assert statuses(later) == [CHANGED, PUBLISHED, PUBLISHED]
    assert publish(later, folder).talks[0].redactions.cuts == 1
    assert statuses(later) == [PUBLISHED] * 3


def test_a_hold_is_shown_and_a_site_far_from_its_course_is_found_again(
    new_desk, folder, tmp_path_factory
):
    desk = new_desk()
    desk.open(folder)
    site = tmp_path_factory.mktemp("web") / "site"
    publish(desk, folder, site=site, ticks={(desk.talks[1].lecture_id, None): False})
    later = new_desk()
    later.open(folder)
    assert statuses(later) == [PUBLISHED, SiteStatus.HELD_BACK, PUBLISHED]
    site.rename(site.with_name("moved"))
    later.refresh()
    assert statuses(later)[0] == SiteStatus.UNREACHABLE


def test_a_restored_cut_goes_online_only_with_an_agreement_made_each_time(desk, talk, folder):
    for _ in range(2):
        remove(desk, "Then oiler again.")
        publish(desk, folder)
        desk.editor.cutting.restore(talk.transcript.edits)
        assert publish(desk, folder).talks[0].is_refused
        assert "Then oiler again" not in first_page(folder)
        assert statuses(desk)[0] == CHANGED
        publish(desk, folder, agreed=frozenset([talk.lecture_id]))
        assert "Then oiler again" in first_page(folder)
        assert statuses(desk)[0] == PUBLISHED


def test_a_talk_whose_new_cut_cannot_be_applied_goes_offline(desk, talk, folder):
    publish(desk, folder)
    remove(desk, "Then oiler again.")
    talk.edit(talk.transcript, replace(talk.transcript, heard_until=4.0))
    planned = publish(desk, folder).talks[0]
    assert (planned.step, planned.is_forced_offline) == (Step.REMOVE, True)
    assert not (folder / "site/week-1.html").exists()
    assert statuses(desk)[0] == SiteStatus.NOT_PUBLISHED
