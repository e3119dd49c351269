"""The rules of exporting, with answers given in place of dialogs."""

import threading
from dataclasses import replace

import pytest

from core.redaction.edges import with_words_removed
from core.session import exports
from core.session.export_offer import ExportChoices, ExportOffer, Option
from core.session.talk import TalkSource
from core.transcript.model import CUT, FILLER
from tests.helpers import spoken


class Exporter:
    """Answers an export's questions, and keeps its report."""

    def __init__(self, desk, choices, *buttons):
        self.desk, self.choices, self.buttons, self.reports = desk, choices, list(buttons), []
        self.exports = exports.Exports(desk.session, self)
        self.exports.ended.connect(self.reports.append)

    def ask(self, question, *answers):
        assert self.buttons[0] in (*answers, None)
        return self.buttons.pop(0)

    def ask_choices(self, offer):
        return self.choices

    def report(self):
        self.desk.wait(lambda: not self.desk.session.tasks.all)
        return self.reports.pop() if self.reports else None


def export(desk, talks, choices, *buttons):
    exporter = Exporter(desk, choices, *buttons)
    if isinstance(talks, list):
        exporter.exports.export_all(talks)
    else:
        exporter.exports.export_talk(talks)
    return exporter.report()


@pytest.fixture
def add_talk(desk, tmp_path):
    def add(title, transcript=None):
        talks = desk.session.talks
        talk = talks.add(talks.make(TalkSource(tmp_path / title)))
        if transcript:
            talk.begin_editing(transcript)
        return talk

    return add


def test_only_what_can_be_written_is_offered_and_chosen_again(add_talk):
    timed = spoken("Good morning.")
    words = tuple(word._replace(start=None, end=None) for word in timed.words)
    timed_offer = ExportOffer([add_talk("timed", timed)], is_for_all=False)
    untimed_offer = ExportOffer([add_talk("text", replace(timed, words=words))], is_for_all=False)
    assert timed_offer.writable_formats - untimed_offer.writable_formats == {"srt", "vtt"}
    assert "mp4" not in timed_offer.writable_formats
    assert timed_offer.options_that_apply(["docx"]) == {Option.TIMESTAMPS}
    choices = ExportChoices(("srt",), burns_subtitles=True, original_times=True)
    timed_offer.accept(choices)
    ((_, options),) = timed_offer.name_files(choices).values()
    assert (options.burns_subtitles, options.original_times) == (False, True)
    assert timed_offer.initial_choices().formats == ("srt",)
    assert untimed_offer.initial_choices().formats == ("txt",)


def test_one_export_writes_several_formats_and_the_title_stays(desk, add_talk, tmp_path):
    talk = add_talk("a", spoken("Good morning. Sit down."))
    report = export(desk, talk, ExportChoices(("txt", "vtt"), title=" Week\n1 "))
    assert report.written == [tmp_path / "Week 1.txt", tmp_path / "Week 1.vtt"]
    assert report.written[0].read_text("utf-8") == "Good morning.\nSit down.\n"
    assert talk.title == "Week 1"
    report = export(desk, talk, ExportChoices(("txt",), "new", "out.srt", paragraphs=True))
    assert report.written == [tmp_path / "new/out.txt"]
    assert report.written[0].read_text("utf-8") == "Good morning. Sit down.\n"
    report = export(desk, talk, ExportChoices(("txt",), folder="Week 1.txt"))
    assert not report.written
    assert "Week 1.txt: cannot write in this folder" in report.left_out[0]


def test_no_export_takes_the_place_of_the_captions_that_were_imported(desk, add_talk, tmp_path):
    (tmp_path / "a.srt").write_text("mine")
    report = export(desk, add_talk("a.srt", spoken("One.")), ExportChoices(("txt", "srt")))
    assert [path.name for path in report.written] == ["a (2).txt", "a (2).srt"]
    assert (tmp_path / "a.srt").read_text("utf-8") == "mine"


def test_a_page_is_named_with_the_copy_that_it_plays(desk, folder, tmp_path):
    report = export(desk, desk.open(folder), ExportChoices(("html",), str(tmp_path / "out")))
    assert set(report.written) == set((tmp_path / "out").iterdir())
    assert len(report.written) == 2


@pytest.mark.parametrize(
    ("verbatim", "text"), [(False, "Good morning."), (True, "Good um morning.")]
)
def test_fillers_are_exported_only_verbatim(desk, add_talk, tmp_path, verbatim, text):
    transcript = spoken("Good um morning.")
    good, um, morning = transcript.words
    talk = add_talk("a", replace(transcript, words=(good, um._replace(disfluency=FILLER), morning)))
    assert ExportOffer([talk], is_for_all=False).has_disfluencies
    export(desk, talk, ExportChoices(("txt",), verbatim=verbatim))
    assert (tmp_path / "a.txt").read_text("utf-8").strip() == text


def test_export_all_numbers_namesakes_and_names_what_it_leaves_out(desk, add_talk, tmp_path):
    talks = [add_talk("a", spoken("One.")), add_talk("a", spoken("Two.")), add_talk("waiting")]
    (tmp_path / "a.txt").write_text("mine")
    choices = ExportChoices(("txt", "srt"))
    assert export(desk, talks, choices, None) is None
    assert not (tmp_path / "a.srt").exists()
    report = export(desk, talks, choices, "Skip It")
    assert [path.name for path in report.written] == ["a.srt", "a (2).txt", "a (2).srt"]
    assert report.left_out == [
        "waiting: it is waiting its turn",
        "a.txt: it is there already, and was skipped",
    ]
    assert (tmp_path / "a.txt").read_text("utf-8") == "mine"


@pytest.fixture
def half_way(desk, add_talk, monkeypatch):
    """Give a talk whose export has written its text, and waits to write its subtitles."""
    has_begun, released = threading.Event(), threading.Event()
    write = exports.export

    def write_slowly(transcript, path, format_name, options, progress):
        while format_name == "srt" and not released.wait(0.002):
            has_begun.set()
            progress(1, 2)
        return write(transcript, path, format_name, options, progress)

    monkeypatch.setattr(exports, "export", write_slowly)
    talk = add_talk("a", spoken("Good morning. | Ann failed. | Sit down."))
    exporter = Exporter(desk, ExportChoices(("txt", "srt")))
    exporter.exports.export_talk(talk)
    desk.wait(has_begun.is_set)
    return talk, exporter, released


def test_a_cut_reaches_the_export_that_is_under_way(half_way):
    talk, exporter, released = half_way
    talk.edit(talk.transcript, with_words_removed(talk.transcript, CUT, range(2, 4)))
    released.set()
    report = exporter.report()
    assert ["Ann" in path.read_text("utf-8") for path in report.written] == [False, False]
    assert not any("meanwhile" in warning for warning in report.warnings)


def test_a_correction_meanwhile_is_told(desk, half_way):
    _, exporter, released = half_way
    desk.type_over("Ann", "Anne")
    released.set()
    assert exporter.report().warnings == ["the changes that you made meanwhile are not in it"]


def test_a_cancelled_export_names_what_it_wrote_and_what_that_still_holds(desk, half_way, tmp_path):
    talk, exporter, _ = half_way
    desk.session.tasks.cancel(desk.session.tasks.all[0])
    talk.edit(talk.transcript, with_words_removed(talk.transcript, CUT, range(2, 4)))
    report = exporter.report()
    assert report.is_cancelled
    assert report.written == list(tmp_path.glob("a.*")) == [tmp_path / "a.txt"]
    assert "since cut or muted is still in it" in report.warnings[0]
