"""Translations in exported files."""

import io
import random
import re
import subprocess
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import docx
import pytest

from core.base.errors import InputError
from core.course.store import open_course
from core.exporters.notes import Figure
from core.exporters.translated import files_of_export
from core.exporters.writers import ExportOptions, export, render
from core.redaction.edges import with_words_removed
from core.subtitles.rules import CueRules
from core.transcript.document import to_document
from core.transcript.editing import word_edits
from core.transcript.model import CUT, MUTE
from core.translation.cues import bilingual_cues, translated_cues
from core.translation.freshness import pair_units
from core.translation.progress import translation_warnings
from core.translation.public import public_translation
from tests.helpers import SAMPLE, spoken
from tests.translations import gone_through, translated, worded
from tests.videos import needs_ffmpeg, streams, video

TEXT = "Good morning to you all. | Today Donald failed the exam. | We begin with sorting lists."
GERMAN = ("Guten Morgen allerseits.", "Heute fiel Donald durch.", "Wir sortieren z. B. Listen.")
LABEL = "Maschinelle Übersetzung"


def checked_talk():
    talk = translated(spoken(TEXT), "de")
    for index, text in enumerate(GERMAN):
        talk = worded(talk, "de", index, text)
    return talk


def text_of(talk, format_name, **options):
    data = render(talk, format_name, ExportOptions(**{"language": "de", **options}))
    if format_name == "docx":
        return "\n".join(part.text for part in docx.Document(io.BytesIO(data)).paragraphs)
    return data.decode()


def cues_of(talk, **options):
    blocks = text_of(talk, "srt", **options).strip().split("\n\n")
    return [block.split("\n")[1:] for block in blocks]


def test_a_cue_has_its_sentences_time():
    assert cues_of(checked_talk()) == [  # each stays for 0.3 s after its last word
        ["00:00:00,000 --> 00:00:02,050", GERMAN[0]],
        ["00:00:02,750 --> 00:00:04,800", GERMAN[1]],
        ["00:00:05,500 --> 00:00:07,550", GERMAN[2]],
    ]


def test_both_languages_stand_in_one_cue():
    lines = [cue[1:] for cue in cues_of(checked_talk(), bilingual=True)]
    assert lines == [list(pair) for pair in zip(TEXT.split(" | "), GERMAN, strict=True)]


def test_the_shorter_language_is_divided_so_that_it_takes_no_line_more():
    talk = spoken("But not only that, you'll also build a simple market simulator.")
    german = "Aber nicht nur das, Sie werden auch einen einfachen Marktsimulator erstellen."
    cues = cues_of(worded(talk, "de", 0, german), bilingual=True)
    assert [len(cue[1:]) for cue in cues] == [2, 2]


def test_text_has_a_sentence_a_line_by_the_translations_own_abbreviations():
    assert text_of(checked_talk(), "txt").splitlines() == list(GERMAN)


@pytest.mark.parametrize("format_name", ["srt", "vtt", "txt", "md", "docx", "html"])
def test_it_is_labelled_until_the_lecturer_has_gone_through_it(format_name):
    def is_labelled(talk):
        return LABEL in " ".join(text_of(talk, format_name, translations=("de",)).split())

    talk = translated(spoken(TEXT), "de")
    assert is_labelled(worded(talk, "de", 0, "Getippt."))
    assert not is_labelled(gone_through(talk, "de"))
    assert is_labelled(word_edits.replace_words(gone_through(talk, "de"), 5, 6, "Yesterday"))


def test_a_stale_sentence_is_left_out_and_that_is_said():
    split = word_edits.set_mark(checked_talk(), 8, ".")
    split = word_edits.set_mark(split, 9, ",")
    assert [cue[1:] for cue in cues_of(split)] == [[GERMAN[0]]]
    assert text_of(split, "txt").split() == [*GERMAN[0].split(), "[…].", "[…]."]
    assert translation_warnings(split, ["de"]) == [
        "the German translation leaves out 2 sentences changed or not yet translated "
        "(0:02, 0:04); translate again"
    ]


def test_a_muted_name_that_the_lecturer_types_in_again_is_masked():
    muted = with_words_removed(checked_talk(), MUTE, range(6, 7))
    assert "Heute fiel […] durch." in text_of(worded(muted, "de", 1, GERMAN[1]), "txt")


def test_a_cut_moves_the_translated_cues_unless_they_are_for_the_original():
    cut = with_words_removed(checked_talk(), CUT, range(5, 10))
    first, _, last = cues_of(checked_talk())
    assert cues_of(cut, original_times=True) == [first, last]
    assert cues_of(cut)[1][0].startswith("00:00:02,")


def test_a_slide_stands_at_the_translation_of_its_sentence():
    slide = Figure(10, 5.5, "Slide 2", "", "Sorting", is_shown=True)
    options = ExportOptions(language="de", figures=lambda *_: [slide])
    document = docx.Document(io.BytesIO(render(checked_talk(), "docx", options)))
    text = "".join(document.element.itertext())
    assert text.rindex("Donald") < text.index("Slide 2") < text.index("Listen")


def test_a_language_that_it_lacks_is_refused_by_name():
    with pytest.raises(InputError, match="no translation into French"):
        text_of(checked_talk(), "srt", language="fr")


@pytest.mark.seeds(8, 300)
def test_cues_are_in_order_and_have_each_translated_word_once(seed):
    chance = random.Random(seed)

    def some_text(words, most):
        marks = ["", "", "", "", "", "", ",", ".", "?"]
        count = chance.randint(1, most)
        return " ".join(chance.choice(words) + chance.choice(marks) for _ in range(count))

    said = " | ".join(some_text(["a", "the", "lecture", "extraordinarily"], 25) for _ in range(3))
    talk = translated(spoken(said, word_s=chance.choice([0.1, 0.35, 0.9])), "de")
    for index in range(len(talk.translations)):
        talk = worded(talk, "de", index, some_text(["der", "dem", "dementsprechend"], 20))
    rules = CueRules(line_length=chance.randint(20, 60))
    translation = public_translation(talk, "de")
    wanted = re.findall(r"\bde\w+", " ".join(pairing.text for pairing in pair_units(talk, "de")))
    for cues in (translated_cues(translation, rules), bilingual_cues(translation, rules)):
        assert all(cue.start_ms < cue.end_ms for cue in cues)
        assert all(first.end_ms <= second.start_ms for first, second in pairwise(cues))
        assert all(len(line) <= rules.line_length for cue in cues for line in cue.lines)
        lines = " ".join(line for cue in cues for line in cue.lines)
        assert re.findall(r"\bde\w+", lines) == wanted


@pytest.mark.parametrize(
    ("name", "options", "others"),
    [
        ("a.1.srt", {}, ["a.1.de.srt", "a.1.fr.srt"]),
        ("a.vtt", {"bilingual": True}, ["a.en+de.vtt", "a.en+fr.vtt"]),
        ("a.docx", {"bilingual": True}, ["a.de.docx", "a.fr.docx"]),
        ("a.html", {}, []),
        ("a.mp4", {}, []),
        (
            "a (subtitled).mp4",
            {"burns_subtitles": True},
            ["a.de (subtitled).mp4", "a.fr (subtitled).mp4"],
        ),
    ],
)
def test_the_files_of_an_export(name, options, others):
    options = ExportOptions(translations=("de", "fr"), **options)
    files = files_of_export(Path(name), name.split(".")[-1], "en", options)
    assert [path.name for path in files] == [name, *others]
    assert [each.language for each in files.values()] == ["", "de", "fr"][: len(files)]


@needs_ffmpeg
@pytest.mark.parametrize(("kind", "is_muted"), [("mp4", False), ("mkv", True)])
def test_a_video_has_a_track_for_each_language(tmp_path, kind, is_muted):
    talk = replace(checked_talk(), recording=video(tmp_path / "a.mp4", seconds=8))
    talk = translated(talk, "fr")
    if is_muted:
        talk = with_words_removed(talk, MUTE, range(6, 7))
    target = tmp_path / f"b.{kind}"
    export(talk, target, kind, ExportOptions(translations=("de", "fr")))
    tags = [stream["tags"] for stream in streams(target, "subtitle")]
    codes = ["eng", "deu", "fra"] if kind == "mp4" else ["eng", "ger", "fre"]
    assert [tag["language"] for tag in tags] == codes
    assert b"(Traduction automatique)" in target.read_bytes()
    command = ["ffmpeg", "-v", "error", "-i", target, "-map", "0:s:1", "-f", "srt", "-"]
    german = subprocess.check_output(command).decode()
    assert GERMAN[0] in german
    assert GERMAN[2] in german
    assert (b"Donald" in target.read_bytes()) != is_muted


@pytest.mark.parametrize("has_recording", [True, False])
def test_a_course_takes_none_of_our_translations_for_captions_or_a_talk(tmp_path, has_recording):
    talk = translated(checked_talk(), "fr")
    (tmp_path / "a.pausemark").write_bytes(to_document(talk))
    if has_recording:
        (tmp_path / "a.opus").write_bytes(SAMPLE.read_bytes())
    for name, languages in (("a", ("de", "fr")), ("Another title", ("fr",))):
        for kind, bilingual in (("srt", False), ("vtt", True), ("txt", False), ("md", False)):
            options = ExportOptions(translations=languages, bilingual=bilingual)
            _, *others = files_of_export(tmp_path / f"{name}.{kind}", kind, "en", options).items()
            for path, file_options in others:
                export(talk, path, kind, file_options)
    (tmp_path / "a.it.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\nCiao\n")
    (lecture,) = open_course(tmp_path).course.lectures
    assert [file.name for file in lecture.captions] == ["a.it.srt"]
