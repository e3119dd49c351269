"""The rules of exporting, with answers given in place of dialogs."""

from dataclasses import replace

import pytest

from core.session.export_offer import ExportChoices, ExportOffer, Option
from core.session.exports import Exports
from core.session.talk import TalkSource
from core.transcript.model import FILLER
from tests.helpers import spoken


class Answers:
    def __init__(self, choices, destination, *buttons):
        self.choices = choices
        self.destination = destination
        self.buttons = list(buttons)

    def ask(self, question, *answers):
        return self.buttons.pop(0)

    def ask_choices(self, offer):
        return self.choices

    def ask_path(self, talk, format_name):
        return self.destination

    def ask_folder(self, first_talk, last_folder):
        return self.destination


@pytest.fixture
def add_talk(desk, tmp_path):
    def add(title, transcript=None):
        talks = desk.session.talks
        talk = talks.add(talks.make(TalkSource(tmp_path / title)))
        if transcript:
            talk.begin_editing(transcript)
        return talk

    return add


def exports(desk, *answers):
    return Exports(Answers(*answers), desk.session.cut_suggested)


def test_only_what_can_be_written_is_offered_and_chosen_again(add_talk):
    timed = spoken("Good morning.")
    words = tuple(word._replace(start=None, end=None) for word in timed.words)
    timed_offer = ExportOffer([add_talk("timed", timed)], is_for_all=False)
    untimed_offer = ExportOffer([add_talk("text", replace(timed, words=words))], is_for_all=False)
    assert timed_offer.writable_formats - untimed_offer.writable_formats == {"srt", "vtt"}
    assert "mp4" not in timed_offer.writable_formats
    assert timed_offer.options_that_apply(["docx"]) == {Option.TITLE, Option.TIMESTAMPS}
    options = timed_offer.accept(ExportChoices(("srt",), burns_subtitles=True, original_times=True))
    assert (options.burns_subtitles, options.original_times) == (False, True)
    assert timed_offer.initial_choices().formats == ("srt",)
    assert untimed_offer.initial_choices().formats == ("txt",)


def test_the_typed_ending_is_the_format_and_the_title_stays(desk, add_talk, tmp_path):
    talk = add_talk("a", spoken("Good morning."))
    choices = ExportChoices(("txt",), title=" Week\n1 ")
    report = exports(desk, choices, tmp_path / "out.vtt").export_talk(talk)
    assert report.written[0].read_text().startswith("WEBVTT")
    assert talk.title == "Week 1"
    report = exports(desk, choices, tmp_path / "gone" / "out.txt").export_talk(talk)
    assert not report.written
    assert "out.txt" in report.left_out[0]


@pytest.mark.parametrize(
    ("verbatim", "text"), [(False, "Good morning."), (True, "Good um morning.")]
)
def test_fillers_are_exported_only_verbatim(desk, add_talk, tmp_path, verbatim, text):
    transcript = spoken("Good um morning.")
    good, um, morning = transcript.words
    talk = add_talk("a", replace(transcript, words=(good, um._replace(disfluency=FILLER), morning)))
    assert ExportOffer([talk], is_for_all=False).has_disfluencies
    exports(desk, ExportChoices(("txt",), verbatim=verbatim), tmp_path / "a.txt").export_talk(talk)
    assert (tmp_path / "a.txt").read_text().strip() == text


def test_export_all_numbers_namesakes_and_names_what_it_leaves_out(desk, add_talk, tmp_path):
    talks = [add_talk("a", spoken("One.")), add_talk("a", spoken("Two.")), add_talk("waiting")]
    (tmp_path / "a.txt").write_text("mine")
    choices = ExportChoices(("txt", "srt"))
    assert exports(desk, choices, tmp_path, None).export_all(talks) is None
    assert not (tmp_path / "a.srt").exists()
    report = exports(desk, choices, tmp_path, "Skip Those").export_all(talks)
    assert [path.name for path in report.written] == ["a.srt", "a (2).txt", "a (2).srt"]
    assert report.left_out == [
        "waiting: it is waiting its turn",
        "a.txt: it is there already, and was skipped",
    ]
    assert (tmp_path / "a.txt").read_text() == "mine"
