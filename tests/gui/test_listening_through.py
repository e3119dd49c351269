from dataclasses import replace

import pytest
from hypothesis import given

from core.importers.readers import read
from core.review import listening_plan
from core.review.listening_plan import FAST, SLOW
from tests.helpers import spoken, transcripts


def with_unsure(transcript, index):
    words = [
        w._replace(confidence=0.3 if n == index else 0.99) for n, w in enumerate(transcript.words)
    ]
    return replace(transcript, words=tuple(words))


def test_the_plan_skips_silence_and_slows_at_a_doubt():
    talk = with_unsure(spoken("a b c d e f | | | g h i j k l m n o p", word_s=1), 10)
    plan = listening_plan.plan_playback(talk.words)
    speeds = [listening_plan.playback_span_from(plan, seconds).speed for seconds in (1, 13.5, 18)]
    assert speeds == [FAST, SLOW, FAST]
    assert listening_plan.playback_span_from(plan, 7).start == pytest.approx(9, abs=0.2)


@given(transcripts())
def test_every_word_is_played_and_what_was_heard_is_not_left(transcript):
    plan = listening_plan.plan_playback(transcript.words)
    for word in transcript.words:
        assert listening_plan.playback_span_from(plan, word.start).start <= word.start
    assert not listening_plan.subtract_intervals(plan, ((0, plan[-1].end),))


def test_tab_opens_the_likeliest_error_and_enter_goes_on_from_before_it(user, talk, document):
    talk.edit(talk.transcript, with_unsure(talk.transcript, 6))
    player, through = user.session.playback, user.model.listen_through
    whole = listening_plan.playback_seconds(through.left)
    user.keys("Ctrl+Shift+L")
    user.wait(lambda: player.position > 3)
    user.keys("Tab")
    assert (user.text.textCursor().selectedText(), player.is_playing) == ("short", False)
    user.type("brief")
    user.keys("Return")
    assert "this brief talk" in user.shown
    assert through.is_on
    assert player.position == pytest.approx(talk.transcript.words[6].start - 1, abs=0.5)
    user.keys("Esc", "Ctrl+S")
    assert not player.is_playing
    assert listening_plan.playback_seconds(through.left) < whole - 1
    assert read(document).transcript.listened[0][1] > 2.5


@pytest.mark.parametrize(("key", "start"), [("Backspace", "this short talk"), ("X", "this x talk")])
def test_an_editing_key_stops_and_opens_the_word_just_heard(user, talk, key, start):
    user.keys("Ctrl+Shift+L", "Space")
    assert not user.session.playback.is_playing
    user.session.playback.seek(talk.transcript.words[6].start + 0.1)
    user.keys(key)
    assert user.shown.startswith(f"Good morning, and welcome to {start}")
    assert user.model.review.place.words(user.buffer.map) == range(6, 7)
    assert not user.session.playback.is_playing


def test_typing_during_playback_never_edits_out_of_sight(user, talk):
    user.window.resize(820, 420)
    for _ in range(12):
        user.keys("Ctrl+=")
    playback, words = user.session.playback, talk.transcript.words
    playback.play(words[-8].start)
    user.wait(lambda: not user.text.is_caret_in_view)
    user.type("x")
    assert user.shown.startswith("Good morning")
    assert user.text.is_caret_in_view
