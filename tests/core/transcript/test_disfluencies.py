import json
from dataclasses import replace

import pytest

from core.asr.results import join_chunks
from core.exporters.writers import ExportOptions, render
from core.punctuation.sentence_ends import punctuate
from core.redaction.cues import cues_in_place, published_cues
from core.redaction.edges import with_words_removed
from core.redaction.public import public_transcript
from core.redaction.upgrading import from_document
from core.subtitles import edits
from core.subtitles.rules import CueRules
from core.subtitles.sheet import CueSheet
from core.transcript import prose
from core.transcript.disfluencies.detection import disfluent_spans, mark_disfluencies
from core.transcript.disfluencies.removal import without_fillers
from core.transcript.document import to_document
from core.transcript.editing import word_edits
from core.transcript.model import CUT
from tests.helpers import spoken


def recognised(text, language="en"):
    transcript = spoken(text, language)
    return replace(transcript, words=tuple(mark_disfluencies(transcript.words, language)))


def published(transcript):
    return prose.as_prose(public_transcript(transcript))


@pytest.mark.parametrize(
    ("language", "said", "read"),
    [
        ("en", "so so we we we could go.", "So we could go."),
        ("en", "Um, we are, uh, done, um. Next", "We are done. Next"),
        ("en", "we, uh, we could go", "We could go"),
        ("en", "It is in the in the middle", "It is in the middle"),
        ("en", "I think, I think that that that works", "I think that works"),
        ("en", "About 8, um, cells", "About 8 cells"),
        ("de", "Es geht äh um die die das und und das tun", "Es geht um die die das und das tun"),
        ("pt", "Ahn, é um livro", "É um livro"),
        ("fr", "Euh, nous nous levons et et je pars", "Nous nous levons et je pars"),
        ("es", "Ehm, vienes?", "¿Vienes?"),
        ("ru", "Мы ээ мы пришли", "Мы пришли"),
    ],
)
def test_fillers_and_stutters_are_left_out(language, said, read):
    assert published(recognised(said, language)) == read


@pytest.mark.parametrize(
    "said",
    [
        "She had had enough",
        "I know that that works",
        "It is very very very small, bye bye",
        "Please dial the number 5 5 5 or one one two",
        "From the 3 the 3 follows",
        "A cell of 8 um across",
        "It has ten pores per um",
        "A coil of 10 uH and ten uM of salt",
        "She studied at UM then",
        "Uh oh, it goes on and on and on",
        "Make lists of lists of lists",
        "If you run it it stops",
        "That is what it is for. For now it works",
    ],
)
def test_what_is_meant_stays(said):
    assert published(recognised(said)) == said


def test_two_speakers_do_not_stutter_together():
    first, second = spoken("so so").words
    words = mark_disfluencies([first._replace(speaker="A"), second._replace(speaker="B")], "en")
    assert [word.disfluency for word in words] == ["", ""]


def test_recognised_words_are_marked_and_imported_ones_are_not():
    imported = spoken("Uh we we go")
    marks = [word.disfluency for word in join_chunks(imported.words, "en")]
    assert marks == ["filler", "stutter", "", ""]
    assert published(imported) == "Uh we we go"


def test_removing_fillers_works_on_any_text_and_keeps_the_unit():
    transcript = without_fillers(spoken("It is, um, 8 um wide and and flat"))
    assert prose.as_prose(transcript) == "It is 8 um wide and and flat"


def test_an_edit_voids_a_mark():
    transcript = recognised("Then uh we we go")
    assert published(word_edits.replace_words(transcript, 1, 2, "um")) == "Then um we go"
    assert published(word_edits.delete_words(transcript, 3, 4)) == "Then we go"
    assert published(word_edits.replace_words(transcript, 3, 4, "will")) == "Then we will go"
    assert published(with_words_removed(transcript, CUT, range(3, 4))) == "Then we go"


@pytest.mark.parametrize("format_name", ["txt", "md", "srt", "vtt", "html"])
def test_only_a_verbatim_export_has_them(format_name):
    transcript = recognised("Erm, the the cat sat.")
    assert b"Erm" not in render(transcript, format_name, ExportOptions())
    assert b"Erm" in render(transcript, format_name, ExportOptions(verbatim=True))


def test_a_subtitle_starts_with_its_first_fluent_word_and_a_heading_survives():
    transcript = recognised("Um, the the cat sat.")
    headed = (transcript.words[0]._replace(heading="Cats"), *transcript.words[1:])
    transcript = replace(transcript, words=headed)
    assert render(transcript, "txt", ExportOptions()) == b"Cats\n\nThe cat sat.\n"
    [cue] = published_cues(transcript, CueRules())
    assert (cue.start_ms, cue.lines) == (700, ("The cat sat.",))


def test_the_editor_shows_the_exported_subtitles_and_can_merge_across_a_filler():
    transcript = recognised("It is late. | | | Um we we stop.")
    first, second = cues_in_place(CueSheet(CueRules()), transcript)
    assert [first.lines, second.lines] == [("It is late.",), ("We stop.",)]
    [merged] = published_cues(edits.merge_cues(transcript, first, second), CueRules())
    assert " ".join(merged.lines) == "It is late. We stop."


def test_the_scorers_do_not_see_them():
    fluent = "welcome to the course today we look at the cell it has a wall"
    halting = "um welcome to the the course uh today we we we look at the uh cell um it has a wall"
    scored = public_transcript(punctuate(recognised(halting)))
    expected = punctuate(recognised(fluent))
    assert prose.as_prose(scored) == prose.as_prose(expected)
    assert "." in prose.as_prose(scored)[:-1]


def test_the_marks_are_saved_and_the_spans_to_cut_shrink_as_they_are_cut():
    transcript = from_document(json.loads(to_document(recognised("Um we we go uh home"))))
    assert disfluent_spans(transcript.words) == [range(2), range(4, 5)]
    cut = with_words_removed(transcript, CUT, range(2))
    assert disfluent_spans(cut.words) == [range(4, 5)]
    assert prose.as_prose(public_transcript(cut, verbatim=True)) == "We go uh home"
