import shutil
from dataclasses import replace

import pytest

from core.course.site.plan import Step
from core.course.store import compare_course
from core.importers.readers import read
from core.session.publication import Publication
from core.session.talk import State
from core.settings.store import get_settings
from core.transcript.document import to_document
from core.transcript.prose import as_prose
from tests.core.session.conftest import TEXTS
from tests.sounds import opening, write


def record(folder):
    return compare_course(folder).course


def texts(desk, folder):
    """As each talk reads, be it open or closed."""
    return [
        as_prose(
            talk.transcript if talk.is_editable else read(folder / f"{name}.pausemark").transcript
        )
        for talk, name in zip(desk.talks, TEXTS, strict=True)
    ]


def correct_everywhere(desk):
    desk.type_over("oiler", "Euler")
    assert "rest of the course" in desk.editor.term_offers.offer.question
    desk.editor.term_offers.offer.answers["Replace and Remember"]()


def publish(desk, folder):
    publication = Publication(desk.session, compare_course(folder))
    plan = publication.prepare_planning()()
    reports = []
    publication.published.connect(reports.append)
    if not publication.start(plan):
        return plan, None
    desk.wait(lambda: not desk.session.tasks.all)
    return plan, reports[0]


def test_a_term_reaches_open_and_closed_talks_as_one_step(desk, folder):
    desk.open(folder)
    desk.session.close_talk(desk.talks[2])
    correct_everywhere(desk)
    corrected = [text.replace("oiler", "Euler") for text in TEXTS.values()]
    assert (texts(desk, folder), record(folder).terms) == (corrected, ("oiler => Euler",))
    desk.session.talks.select(desk.talks[1])
    assert not desk.editor.term_offers.offer
    desk.editor.step_history(back=True)
    assert texts(desk, folder) == [
        TEXTS["week 1"].replace("oiler", "Euler", 1),
        *[*TEXTS.values()][1:],
    ]
    assert not record(folder).terms
    desk.editor.step_history(back=False)
    assert (texts(desk, folder), record(folder).terms) == (corrected, ("oiler => Euler",))


def test_undoing_a_term_spares_what_was_typed_in_another_talk_since(desk, folder):
    first = desk.open(folder)
    correct_everywhere(desk)
    desk.session.talks.select(desk.talks[1])
    desk.type_over("back", "again")
    desk.session.talks.select(first)
    desk.editor.step_history(back=True)
    assert texts(desk, folder)[1] == "Now oiler comes again."


def test_the_courses_terms_and_replace_all_reach_closed_talks(desk, folder):
    talk = desk.open(folder)
    desk.session.close_talk(desk.talks[1])
    desk.session.set_course_terms(talk, (), ["oiler => Euler"])
    search = desk.session.search
    search.set_query(search.query._replace(phrase="comes", whole_course=True))
    search.replace_all("goes")
    assert texts(desk, folder)[1] == "Now Euler goes back."
    for _ in range(2):
        desk.editor.step_history(back=True)
    assert texts(desk, folder) == [*TEXTS.values()]


@pytest.mark.parametrize("name", ["week 2.opus", "week 2.pausemark"])
def test_a_course_is_remembered_and_its_talk_opens_with_it(new_desk, folder, name):
    new_desk().open(folder)
    assert get_settings().recent == [str(folder)]
    talk = (later := new_desk()).open(folder / name)
    assert (talk.title, [own.course for own in later.talks]) == ("week 2", [talk.course] * 3)


def test_a_talk_that_is_heard_again_keeps_its_place_and_its_old_words(desk, folder):
    old = desk.open(folder)
    desk.type_over("We", "You")
    desk.answers = ["Transcribe Again"]
    desk.session.opening.transcribe_again(old, language="en")
    desk.settle()
    new = desk.talks[0]
    assert (len(desk.talks), new.lecture_id, new.title) == (3, old.lecture_id, "week 1")
    assert as_prose(new.transcript).startswith("Good morning")
    assert as_prose(desk.session.saving.versions_of(new)[0].read()).startswith("You use")


def test_two_windows_keep_each_others_titles_and_terms(new_desk, folder):
    desks = new_desk(), new_desk()
    for desk in desks:
        desk.open(folder)
    for number, desk in enumerate(desks):
        desk.talks[number].rename(f"Title {number}")
        desk.session.set_course_terms(desk.talks[0], (), [f"Term{number}"])
    assert [one.title for one in record(folder).lectures] == ["Title 0", "Title 1", ""]
    assert sorted(record(folder).terms) == ["Term0", "Term1"]
    assert desks[1].talks[0].title == "Title 0"


def test_the_list_follows_files_that_are_renamed_added_and_removed(desk, folder):
    talk = desk.open(folder)
    desk.type_over("We", "You")
    for suffix in (".opus", ".pausemark"):
        (folder / f"week 1{suffix}").rename(folder / f"week 4{suffix}")
        (folder / f"week 2{suffix}").unlink()
    desk.refresh()
    assert [own.title for own in desk.talks] == ["week 4", "week 3"]  # each in its place
    desk.editor.step_history(back=True)
    assert talk.transcript.recording == folder / "week 4.opus"
    assert desk.session.saving.save(talk)
    assert not (folder / "week 1.pausemark").exists()


def test_a_replaced_recording_is_heard_again_unless_it_has_corrections(desk, folder):
    corrected = desk.open(folder)
    desk.type_over("We", "You")
    publish(desk, folder)
    for number, name in enumerate(("week 1.opus", "week 2.opus")):
        shutil.copy(write(folder.parent / "new.wav", opening()[number:]), folder / name)
    desk.refresh()
    desk.wait(lambda: as_prose(desk.talks[1].transcript).startswith("Good morning"))
    desk.settle()
    assert (desk.talks[0], corrected.is_outdated) == (corrected, True)
    plan, _ = publish(desk, folder)
    assert [own.step for own in plan.talks] == [Step.STAY, Step.CHANGE, Step.SAME]
    desk.session.courses.keep_words(corrected)
    assert [own.step for own in publish(desk, folder)[0].talks] == [
        Step.CHANGE,
        Step.SAME,
        Step.SAME,
    ]


def test_a_closed_talk_stays_online_but_does_not_go_there_unticked(desk, folder):
    desk.open(folder)
    desk.session.close_talk(desk.talks[2])
    assert [own.step for own in publish(desk, folder)[0].talks] == [Step.ADD, Step.ADD, Step.NONE]
    desk.refresh()
    desk.session.close_talk(desk.talks[1])
    assert desk.talks[1].state == State.CLOSED
    assert [own.step for own in publish(desk, folder)[0].talks] == [Step.SAME, Step.SAME, Step.NONE]


def test_a_document_that_was_saved_elsewhere_is_shown_anew(desk, folder):
    talk = desk.open(folder)
    talk.document.path.write_bytes(
        to_document(replace(talk.transcript, words=talk.transcript.words[:2]))
    )
    desk.refresh()
    assert desk.editor.buffer.text == "We use"
