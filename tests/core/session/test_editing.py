import subprocess
import sys
import threading
from dataclasses import replace

from core.pipeline import steps
from core.punctuation.deciding import place_ends
from core.session.editor.keys import Key
from core.session.events import Event
from core.session.talk import STALE_EDIT_MESSAGE, State, repunctuation
from core.settings.store import remember
from core.transcript.editing import word_edits
from core.transcript.model import Tuning
from core.transcript.prose import as_prose
from tests.core.session.conftest import TEXTS
from tests.helpers import ROOT, SAMPLE


def test_the_session_imports_no_qt():
    code = "import sys, core.session.publication; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_an_edit_of_an_older_version_or_of_another_talk_is_refused(desk, folder):
    talk = desk.open(folder)
    old = talk.transcript
    desk.type_over("We", "You")
    for basis in (old, desk.talks[1].transcript, replace(talk.transcript)):
        assert not talk.edit(basis, word_edits.delete_words(basis, 0, 3))
        assert not desk.editor.type(basis, 0, 20, "x", (1, 1))
    assert as_prose(talk.transcript).startswith("You use oiler")
    assert set(desk.problems) == {STALE_EDIT_MESSAGE}


def test_the_editor_of_a_talk_that_is_no_longer_shown_changes_nothing(desk, folder):
    first, old = desk.open(folder), desk.editor
    desk.session.talks.select(desk.talks[1])
    assert not old.type(first.transcript, 0, 5, "x", (1, 1))
    assert [as_prose(talk.transcript) for talk in desk.talks] == [*TEXTS.values()]


def test_a_fault_in_one_listener_keeps_no_other_from_hearing(monkeypatch):
    heard, faults, event = [], [], Event()
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: faults.append(kind))
    for listener in (lambda: [][0], lambda: heard.append(True)):
        event.connect(listener)
    event.emit()
    assert (heard, faults) == ([True], [IndexError])


def test_a_talk_comes_back_with_its_caret_and_its_unanswered_offer(desk, folder):
    first = desk.open(folder)
    desk.type_over("oiler", "Euler")
    for talk in (desk.talks[1], first):
        desk.session.talks.select(talk)
        assert bool(desk.editor.term_offers.offer) == (talk is first)
    assert desk.editor.buffer.caret_word == 2


def test_listening_through_is_followed_with_no_player(desk, folder):
    talk, playback = desk.open(folder), desk.session.playback
    desk.editor.toggle_listening_through()
    for tenth in range(1, 22):
        playback.report_position(tenth / 10)
    assert desk.editor.press("x")
    assert as_prose(talk.transcript).startswith("We use oiler here. Then x again")
    assert (playback.is_playing, talk.listened) == (False, ((0.1, 2.1),))
    desk.editor.press(Key.ENTER)
    assert desk.editor.listen_through.is_on


def test_long_votes_hold_up_no_file_that_is_opened(desk, folder, tmp_path, monkeypatch):
    def slow(transcript, tuning):
        release.wait(60)
        return vote(transcript, tuning)

    release, vote = threading.Event(), repunctuation.retune
    monkeypatch.setattr(repunctuation, "retune", slow)
    desk.open(folder)
    for talk in desk.talks:
        desk.session.talks.select(talk)
        talk.tune(replace(talk.tuning, scorer="pauses"))
    (text := tmp_path / "notes.txt").write_text("good morning to you all")
    assert desk.open(text).is_editable
    assert all(talk.is_repunctuating for talk in desk.talks[:3])
    release.set()
    desk.wait(lambda: not any(talk.is_repunctuating for talk in desk.talks))


def test_the_last_words_follow_a_tuning_that_changed_while_they_were_punctuated(desk, monkeypatch):
    def slow(*arguments):
        release.wait(60)
        return collect(*arguments)

    release, collect = threading.Event(), steps.collect_words
    monkeypatch.setattr(steps, "collect_words", slow)
    desk.session.opening.open([SAMPLE])
    desk.wait(lambda: desk.talks and desk.talks[0].state == State.PUNCTUATING)
    (talk,) = desk.talks
    desk.wait(lambda: talk.is_editable)
    talk.tune(replace(talk.tuning, bias=0.01))
    release.set()
    desk.wait(lambda: talk.state == State.READY)
    assert talk.tuning.bias == 0.01
    assert place_ends(talk.transcript) == talk.transcript


def test_the_last_method_serves_bare_words_and_spares_a_writers_ends(desk, tmp_path):
    remember(tuning=Tuning("ngram"))
    for name, text, scorer in (("a", "we stop we go", "ngram"), ("b", "We stop. We go.", "auto")):
        (path := tmp_path / f"{name}.txt").write_text(text)
        assert desk.open(path).tuning.scorer == scorer


def test_the_computer_is_kept_awake_just_while_there_is_work(desk, monkeypatch):
    import wakepy

    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")  # this computer has no desktop to ask
    desk.session.opening.open([SAMPLE])
    desk.wait(lambda: wakepy.modecount() == 1)
    desk.session.queue.cancel(desk.talks[0])
    desk.wait(lambda: wakepy.modecount() == 0)
