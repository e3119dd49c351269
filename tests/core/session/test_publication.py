"""Publishing in the background, while the lecturer goes on working."""

import threading

import pytest

from core.course.site.build import SiteBuilder
from core.course.store import compare_course
from core.redaction.edges import with_words_removed
from core.session.publication import Publication, is_being_published
from core.transcript.model import CUT


@pytest.fixture
def publishing(desk, folder, monkeypatch):
    """Give a publication that has staged its talks, and a function that lets it end."""
    is_staged, released = threading.Event(), threading.Event()
    stage_talks = SiteBuilder.stage_talks

    def stage_and_wait(builder):
        stage_talks(builder)
        is_staged.set()
        while not released.wait(0.002):
            builder._progress("Waiting", 0, 1)

    def finish():
        released.set()
        desk.wait(lambda: not desk.session.tasks.all)

    monkeypatch.setattr(SiteBuilder, "stage_talks", stage_and_wait)
    for path in folder.glob("week [23].*"):
        path.unlink()
    desk.open(folder)
    publication = Publication(desk.session, compare_course(folder))
    assert publication.start(publication.prepare_planning()())
    desk.wait(is_staged.is_set)
    return publication, finish


def test_a_cut_meanwhile_reaches_the_site_and_an_unseen_edit_does_not(desk, folder, publishing):
    publication, finish = publishing
    reports = []
    publication.published.connect(reports.append)
    talk = desk.talks[0]
    desk.type_over("today", "now")
    talk.edit(talk.transcript, with_words_removed(talk.transcript, CUT, range(4, 7)))
    finish()
    assert (reports[0].published, reports[0].left_out) == (1, [])
    (subtitles,) = folder.glob("site/files/*.srt")
    assert "again" not in subtitles.read_text("utf-8")
    assert "today" in subtitles.read_text("utf-8")


def test_cancelling_leaves_nothing_of_the_new_site(desk, folder, publishing):
    publication, _ = publishing
    stops = []
    publication.stopped.connect(lambda: stops.append(True))
    assert is_being_published(desk.session, folder)
    desk.session.tasks.cancel(desk.session.tasks.all[0])
    desk.wait(lambda: stops)
    assert not is_being_published(desk.session, folder)
    assert not [*folder.rglob("*.html"), *folder.rglob("*.m4a"), *folder.rglob(".pausemark-sta*")]
