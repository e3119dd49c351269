"""Whatever the user did not type is listed, can be played and rejected, and is not called done."""

from dataclasses import replace

import pytest

from core.importers.readers import read
from core.session.changes.kinds import ChangesSinceVersion, UnseenChanges
from core.session.check_progress import measure_check_progress
from core.session.search import Query
from core.transcript import glossary
from core.transcript.document import to_document
from core.transcript.editing.word_edits import replace_words, set_mark
from core.transcript.prose import as_prose
from tests.core.session.test_terms_first import heard
from tests.helpers import SAMPLE, spoken


def unseen(desk):
    return UnseenChanges(desk.talks, desk.session.course_edits, desk.session.playback)


def listed(changes):
    return [(row.old_text, row.new_text) for row in changes.rows]


@pytest.fixture
def open_words(desk, tmp_path):
    def open_them(transcript):
        path = tmp_path / "a.pausemark"
        path.write_bytes(to_document(replace(transcript, recording=SAMPLE)))
        return desk.open(path)

    return open_them


def test_changed_marks_are_listed_as_words_are_and_one_can_be_rejected(desk, keyboard, open_words):
    talk = open_words(spoken("We use oiler here. Then we stop."))
    before = talk.transcript
    talk.change(before, set_mark(replace_words(before, 2, 3, "Euler"), 4, ","), "Trying")
    assert measure_check_progress(talk).text == "2 changes to see"
    changes = unseen(desk)
    assert listed(changes) == [("oiler", "Euler"), ("Then", "Then,")]
    changes.set_rejected(1, True)
    changes.conclude()
    assert keyboard.shown == "We use Euler here. Then we stop."
    assert talk.history.undo_name == "Rejecting 1 Change"
    assert measure_check_progress(talk).text == "No marked places"


def test_changes_that_were_seen_are_still_undone_in_one_step(desk, keyboard, open_words):
    open_words(spoken("We use oiler here. Then oiler again."))
    desk.session.search.set_query(Query("oiler"))
    desk.session.search.replace_all("Euler")
    unseen(desk).conclude()
    assert not unseen(desk).rows
    keyboard.press("Ctrl+Z")
    assert keyboard.shown == "We use oiler here. Then oiler again."


def test_a_course_wide_replacement_is_listed_played_and_rejected_in_a_closed_talk(desk, folder):
    announced = []
    desk.session.talks.changes_announced.connect(lambda *told: announced.append(told))
    desk.open(folder)
    desk.session.close_talk(desk.talks[2])
    desk.session.search.set_query(Query("oiler", whole_course=True))
    desk.session.search.replace_all("Euler")
    assert announced == [("Words were changed in 3 talks", desk.talks)]
    changes = unseen(desk)
    assert listed(changes) == [("oiler", "Euler")] * 4
    playback = desk.session.playback
    changes.play(3)
    assert (playback.source.path.name, playback.plays_excerpt) == ("week 3.opus", True)
    changes.stop_playing()
    assert (playback.source.path.name, playback.is_playing) == ("week 1.opus", False)
    changes.set_rejected(3, True)
    changes.conclude()
    assert "comes oiler once" in as_prose(read(folder / "week 3.pausemark").transcript)
    assert "Now Euler comes" in as_prose(desk.talks[1].transcript)
    assert not unseen(desk).rows


def test_an_everyday_word_is_replaced_only_where_it_is_ticked_and_never_for_good(desk, folder):
    proposals = []
    first = desk.open(folder)
    desk.session.talks.select(desk.talks[2])
    desk.session.close_talk(desk.talks[1])
    desk.editor.term_offers.uses_wanted.connect(proposals.append)
    desk.type_over("comes", "Combes")
    answers = desk.editor.term_offers.offer.answers
    assert not any("Replace" in title for title in answers)
    answers["Show Its Uses…"]()
    (uses,) = proposals
    assert listed(uses) == [("comes", "Combes")]
    closed = folder / "week 2.pausemark"
    for is_rejected, expected in ((True, "comes"), (False, "Combes")):
        uses.set_rejected(0, is_rejected)
        uses.conclude()
        assert as_prose(read(closed).transcript).strip() == f"Now oiler {expected} back."
    assert not (first.course.record.terms or unseen(desk).rows)


def test_remembering_a_term_for_an_everyday_word_makes_no_rule(desk, keyboard, open_words):
    open_words(spoken("The grading is steep. The grading of exams is slow."))
    desk.type_over("grading", "Gradiant")
    desk.editor.term_offers.offer.answers["Remember the Term"]()
    assert glossary.read_user_glossary_text() == "Gradiant\n"
    keyboard.press("Ctrl+Z")
    assert not glossary.read_user_glossary_text().strip()
    assert keyboard.shown == "The Gradiant is steep. The grading of exams is slow."


def test_what_a_courses_terms_change_on_opening_is_listed(desk, folder):
    talk = desk.open(folder)
    talk.course.update(lambda record: record.with_term("oiler => Euler", True))
    desk.session.close_course(talk)
    desk.open(folder)
    assert listed(unseen(desk)) == [("oiler", "Euler")] * 4


def test_one_place_of_an_earlier_version_can_be_taken_back(desk, keyboard, open_words):
    talk = open_words(spoken("We use oiler here. Then we stop."))
    version = talk.transcript
    desk.type_over("oiler", "Euler")
    desk.type_over("stop", "go on")
    changes = ChangesSinceVersion(talk, version, desk.session.playback)
    assert listed(changes) == [("oiler", "Euler"), ("stop.", "go on.")]
    changes.set_rejected(1, True)
    changes.conclude()
    assert keyboard.shown == "We use Euler here. Then we stop."


def test_the_bar_starts_empty_and_only_listening_fills_it(keyboard, open_words):
    talk = open_words(heard("The cat has a lemma.", {1: 0.2, 4: 0.2}))
    assert measure_check_progress(talk) == ("2 to check", 0.0, 0.0)
    keyboard.press("Tab", "Return", "Return")
    assert measure_check_progress(talk) == ("Marked places done", 0.5, 0.0)
    talk.note_listened(0.0, talk.transcript.words[-1].end + 5)
    assert measure_check_progress(talk) == ("Marked places done", 1.0, 1.0)
