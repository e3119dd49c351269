"""Translating in the window, and going through the result."""

import threading
from dataclasses import replace

import pytest

from audio.errors import AudioError
from audio.store.model_specs import CANARY
from core.asr import model_manager
from core.asr.partial_results import Revision
from core.importers import readers
from core.redaction.edges import with_words_removed
from core.session.talk import TalkSource
from core.session.translation import translating
from core.session.translation.checking import TranslationCheck, describe_doubt
from core.transcript.document import to_document
from core.transcript.editing import word_edits
from core.transcript.model import MUTE
from core.translation.freshness import pair_units, units_to_translate
from tests import toy_models
from tests.helpers import spoken
from tests.translations import in_mock_language, translated, worded

TEXT = "Good morning to you. Today Donald failed it. We begin with sorting."
GERMAN = [in_mock_language(f"{sentence}.", "de") for sentence in TEXT[:-1].split(". ")]


class Translator:
    """Stands in for the worker. It hands over its results once `may_answer` is set."""

    def __init__(self):
        self.asked = []
        self.may_answer = threading.Event()
        self.may_answer.set()

    def __call__(self, transcript, languages, _glossary, on_translated, _progress, should_stop):
        self.asked.append([unit.text for unit in units_to_translate(transcript, languages[0])])
        while not self.may_answer.wait(0.005):
            if should_stop():
                return
        made = translated(transcript, *languages).translations
        on_translated([entry for entry in made if entry not in transcript.translations])


@pytest.fixture
def translator(monkeypatch, toy_canary):
    monkeypatch.setattr(translating, "translate", stand_in := Translator())
    return stand_in


@pytest.fixture
def talk(desk, folder):
    transcript = replace(spoken(TEXT), recording=folder / "week 1.opus")
    (folder / "week 1.pausemark").write_bytes(to_document(transcript))
    return desk.open(folder)


def finish(desk):
    desk.wait(lambda: not desk.session.tasks.all)


def translate(desk, *talks):
    desk.session.translating.start(talks, "de")
    finish(desk)


def texts(transcript):
    return [pairing.text for pairing in pair_units(transcript, "de")]


def edit(talk, change, *arguments):
    assert talk.edit(talk.transcript, change(talk.transcript, *arguments))


def test_the_model_is_fetched_only_once_its_size_is_agreed_to(desk, talk, monkeypatch):
    monkeypatch.setattr(
        model_manager, "fetch", lambda *_, **__: toy_models.install(CANARY, toy_models.canary())
    )
    desk.answers = [None, "Download"]
    translate(desk, talk)
    assert f"{CANARY.size / 1e6:,.0f} MB from {CANARY.host}" in desk.asked[0]
    assert not CANARY.is_installed
    translate(desk, talk)  # through the real worker
    assert not units_to_translate(talk.transcript, "de")
    assert not desk.problems


def test_a_failed_download_is_told_once_for_a_whole_course(desk, talk, monkeypatch):
    attempts = []

    def fetch(model, *_, **__):
        attempts.append(model)
        raise AudioError("the connection was lost")

    monkeypatch.setattr(model_manager, "fetch", fetch)
    desk.answers = ["Download"]
    translate(desk, *desk.talks)
    assert attempts == [CANARY]
    assert [problem.split(": ")[-1] for problem in desk.problems] == ["the connection was lost"]


def test_no_download_is_offered_for_a_talk_without_its_recording(desk, talk):
    talk.transcript.recording.unlink()
    translate(desk, talk)
    assert "“week 1” was not translated" in desk.problems[0].replace("Week", "week")
    assert "recording is missing" in desk.problems[0]


def test_a_whole_course_is_translated_with_its_closed_talks(desk, talk, translator, folder):
    desk.session.close_talk(desk.talks[1])
    translate(desk, *desk.talks)
    desk.session.saving.save_changed(desk.talks)
    for document in folder.glob("*.pausemark"):
        assert all(texts(readers.read(document).transcript))
    assert len(translator.asked) == 3


def test_only_stale_sentences_are_done_again_and_undo_loses_none(desk, talk, translator):
    edit(talk, word_edits.replace_words, 0, 1, "Fine")
    translate(desk, talk)
    talk.step(back=True)
    assert texts(talk.transcript)[1:] == GERMAN[1:]
    edit(talk, with_words_removed, MUTE, range(5, 6))
    translate(desk, talk)
    assert translator.asked[1] == ["Today […] failed it."]
    assert "deDonald" not in repr(talk.transcript.translations)


def test_a_mute_made_meanwhile_starts_the_translator_again_without_it(desk, talk, translator):
    translator.may_answer.clear()
    desk.session.translating.start([talk], "de")
    desk.wait(lambda: translator.asked)
    edit(talk, with_words_removed, MUTE, range(5, 6))
    desk.wait(lambda: len(translator.asked) == 2)
    translator.may_answer.set()
    finish(desk)
    assert texts(talk.transcript)[1] == "deToday […] defailed deit."


def test_cancel_stops_the_whole_course_and_closing_it_tells_of_no_problem(desk, talk, translator):
    translator.may_answer.clear()
    session = desk.session
    session.translating.start(desk.talks, "de")
    session.tasks.cancel(session.translating.task_for(desk.talks[2], "de"))
    finish(desk)
    assert len(translator.asked) == 1
    session.translating.start(desk.talks, "de")
    session.close_course(talk)
    finish(desk)
    assert not desk.problems


def test_what_is_being_typed_outlasts_the_translators_answer(desk, talk, translator):
    check = TranslationCheck(talk, desk.session.playback)
    check.choose_language("de")
    check.type("Guten")
    translate(desk, talk)
    assert check.text == "Guten"
    check.type("Guten Morgen.")
    check.choose(1)
    assert desk.session.playback.is_playing
    assert desk.session.playback.position == pytest.approx(1.2)
    check.accept()
    check.close()
    assert texts(talk.transcript) == ["Guten Morgen.", *GERMAN[1:]]
    assert check.summary == "2 of 3 sentences gone through"
    talk.step(back=True)
    talk.step(back=True)
    assert texts(talk.transcript) == GERMAN


def test_typing_for_a_sentence_that_changes_meanwhile_is_kept_but_not_published(desk, talk):
    edit(talk, translated, "de")
    check = TranslationCheck(talk, desk.session.playback)
    check.choose(1)
    check.type("Heute fiel Donald durch.")
    edit(talk, with_words_removed, MUTE, range(5, 6))
    check.choose(2)
    check.choose_next_doubtful()
    assert check.text == ""
    assert describe_doubt(check.chosen).endswith("Your earlier wording: Heute fiel Donald durch.")


def test_a_new_transcription_keeps_what_the_lecturer_typed(desk, talk):
    old = worded(translated(talk.transcript, "de"), "de", 0, "Getippt.")
    successor = desk.session.talks.make(TalkSource(old.recording, predecessor=old))
    successor.revise(Revision(replace(old, translations=()), 0.0, float("inf"), True))
    assert texts(successor.transcript) == ["Getippt.", *GERMAN[1:]]
