import time

import pytest

from core.session import versions
from core.session.talk import State
from core.session.versions import Milestone
from core.transcript.document import to_document
from core.transcript.prose import as_prose
from tests.core.session.conftest import TEXTS
from tests.helpers import spoken

DAY_S = 86400


@pytest.fixture
def clock(monkeypatch):
    """The versions' time, in seconds. It starts at noon."""
    seconds = [20_000.5 * DAY_S]
    monkeypatch.setattr(time, "time_ns", lambda: int(seconds[0]) * 10**9)
    return seconds


def texts_kept(key):
    return [as_prose(version.read()) for version in versions.versions_of(key)]


def test_a_version_is_kept_on_opening_each_minute_and_before_a_big_loss(desk, folder, clock):
    talk, saving = desk.open(folder / "week 1.pausemark"), desk.session.saving
    for seconds, old, new in (
        (1, "We", "You"),
        (1, "You", "They"),
        (60, "They", "All"),
        (1, "All", "I"),
        (1, " That is all for today.", ""),
    ):
        clock[0] += seconds
        desk.type_over(old, new)
        saving.save(talk)
    assert [text.split()[0] for text in texts_kept(talk.document.path)] == ["I", "They", "We"]
    before = talk.transcript
    clock[0] += 1
    saving.restore(talk, saving.versions_of(talk)[-1])
    assert as_prose(talk.transcript) == TEXTS["week 1"]
    assert saving.versions_of(talk)[0].read().words == before.words
    desk.editor.step_history(back=True)
    assert talk.transcript is before


def test_a_damaged_document_is_mended_from_a_version_even_after_a_rename(new_desk, folder):
    talk = (desk := new_desk()).open(folder)
    desk.type_over("We", "You")
    desk.session.saving.save(talk)
    talk.document.path.write_text("{")
    (folder / "week 1.opus").rename(folder / "week 0.opus")
    talk = (desk := new_desk()).open(folder)
    assert talk.state == State.FAILED
    desk.session.saving.restore(talk, desk.session.saving.versions_of(talk)[0])
    assert desk.session.saving.save(talk)
    assert as_prose(new_desk().open(folder).transcript) == TEXTS["week 1"]


def test_hours_of_typing_push_out_no_earlier_day_no_milestone_and_no_longer_text(clock):
    def keep(text, after_s, milestone=None):
        clock[0] += after_s
        versions.keep("talk", to_document(spoken(text)), milestone=milestone)

    keep("monday", 0)
    keep("thinned", 60)
    keep("checked", 60, Milestone.TRANSCRIBED_AGAIN)
    keep("all of its words", 60)
    keep("tuesday", DAY_S)
    clock[0] += 6 * DAY_S
    for minute in range(120):
        keep(f"m{minute}", 60)
    kept = [text.lower().strip(".") for text in texts_kept("talk")]
    assert kept[-4:] == ["tuesday", "all of its words", "checked", "monday"]
    assert kept[:10] == [f"m{minute}" for minute in range(119, 109, -1)]
    assert "m0" in kept and len(kept) < 25


def test_the_limit_of_space_spares_the_newest(monkeypatch):
    versions.keep("talk", to_document(spoken("an old one")))
    monkeypatch.setattr(versions, "MAX_MEGABYTES", 0)
    versions.keep("other", to_document(spoken("the newest")))
    assert [version.words for version in versions.versions_of("talk", "other")] == [2]
