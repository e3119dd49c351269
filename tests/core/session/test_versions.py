from core.session import versions
from core.session.talk import State
from core.transcript.document import to_document
from core.transcript.prose import as_prose
from tests.core.session.conftest import TEXTS
from tests.helpers import spoken


def test_each_save_keeps_what_it_replaces_and_restoring_can_be_undone(desk, folder):
    talk, saving = desk.open(folder / "week 1.pausemark"), desk.session.saving
    for old, new in (("We", "You"), (" That is all for today.", "")):
        desk.type_over(old, new)
        saving.save(talk)
    saving.save(talk)
    kept = saving.versions_of(talk)
    assert [version.words for version in kept] == [12, 12]
    saving.restore(talk, kept[1])
    assert (as_prose(talk.transcript), talk.is_unsaved) == (TEXTS["week 1"], True)
    desk.editor.step_history(back=True)
    assert not talk.is_unsaved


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


def test_the_limits_hold_and_the_longest_version_outlasts_many_short_ones(monkeypatch):
    monkeypatch.setattr(versions, "MAX_VERSIONS", 5)
    for text in ("a long talk with all of its words", *"bcdefghi"):
        versions.keep("talk", to_document(spoken(text)))
    assert [version.words for version in versions.versions_of("talk")] == [1, 1, 1, 1, 8]
    monkeypatch.setattr(versions, "MAX_MEGABYTES", 0)
    versions.keep("other", to_document(spoken("the newest")))
    assert len(versions.versions_of("talk", "other")) == 1


def test_quitting_can_save(desk, folder):
    talk = desk.open(folder)
    desk.type_over("We", "You")
    desk.answers = [None, "Save"]
    assert not desk.session.may_quit()
    assert desk.session.may_quit()
    assert not talk.is_unsaved
