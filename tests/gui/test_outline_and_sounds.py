from dataclasses import replace

import numpy as np
import pytest
import soundfile

import pausemark
from core.exporters.writers import ExportOptions, render
from core.redaction.public import public_transcript
from core.slides.chapters.headings import with_headings
from core.slides.placing import place_slides
from core.transcript.document import to_document
from gui.dialogs.page_picker import PagePicker
from gui.editor.subtitles.dialogs import RulesDialog
from tests.core.slides.test_chapters import headings, lecture
from tests.gui.conftest import press
from tests.helpers import SAMPLE, spoken
from tests.lectures import DECK, pdf_of, speech_about
from tests.sounds import opening


def opened(user, tmp_path, transcript):
    (path := tmp_path / "a.pausemark").write_bytes(to_document(transcript))
    return user.open(path)


def test_suggestions_are_accepted_renamed_moved_and_dropped_in_place(user, tmp_path):
    transcript, starts = lecture()
    talk, outline = opened(user, tmp_path, transcript), user.editor.outline
    user.keys("Ctrl+4")
    user.wait(lambda: outline.list.topLevelItemCount() == 4)
    assert not talk.history.can_undo
    user.keys("Home", "Return", "Down", "F2")
    user.type("Poetry")
    user.keys("Return")
    user.wait(
        lambda: (
            headings(talk.transcript).get(starts[1]) == "Poetry"
            and not outline.refresh_timer.isActive()
        )
    )
    user.keys("Down", "Del")
    assert list(headings(talk.transcript)) == starts[:2]
    assert outline.chosen.word == starts[3]
    outline._move(1)
    assert starts[3] < max(headings(talk.transcript)) < starts[3] + 15
    assert user.shown.count("\n") == 2
    user.keys("Ctrl+Z", "Ctrl+Z")
    press(outline, "Accept All")
    assert list(headings(talk.transcript)) == starts
    user.caret_after(user.shown[:700])
    press(outline, "Add Chapter")
    user.type("Lava")
    user.keys("Return")
    user.wait(lambda: "Lava" in headings(talk.transcript).values())
    user.wait(lambda: not outline.refresh_timer.isActive())


@pytest.mark.parametrize(("keys", "caption"), [(["Down", "Down"], "[applause]"), ([], None)])
def test_a_sound_is_a_place_to_check_and_its_name_gets_a_subtitle(user, tmp_path, keys, caption):
    words = spoken("Thank you all. | | | | | | And now we go on.")
    talk = opened(user, tmp_path, replace(words, recording=SAMPLE, sounds=((2.0, 6.0),)))
    user.keys("Tab")
    assert user.editor.chooser.titles == ["(nothing)", "[laughter]", "[applause]", "[music]"]
    user.keys(*keys, "Return", "Esc")
    assert not user.model.doubts.all
    srt = render(talk.transcript, "srt", ExportOptions()).decode()
    assert ("00:00:02,000 --> 00:00:06" in srt) == bool(caption)
    assert user.shown == " ".join(filter(None, ["Thank you all.", caption, "And now we go on."]))
    while talk.history.can_undo:
        user.keys("Ctrl+Z")
    assert len(user.model.doubts.all) == 1


def test_a_sound_before_the_first_word_can_be_named_by_typing(user, tmp_path):
    words = spoken("Oh | | | | | | good morning.").words[1:]
    talk = opened(user, tmp_path, replace(spoken("a"), words=words, sounds=((1.0, 5.0),)))
    user.keys("Tab")
    user.type("[a bell]")
    user.keys("Return")
    assert user.shown == "[a bell] Good morning."
    assert [(w.start, w.role) for w in talk.transcript.words[:2]] == [
        (1.0, "sound"),
        (3.0, "sound"),
    ]


def test_applause_is_found_in_a_recording_and_a_silence_is_not(tmp_path):
    speech, chance = opening(), np.random.default_rng(0)
    claps = chance.normal(size=64_000) * (chance.random(400) > 0.4).repeat(160) * speech.std()
    quiet = np.zeros(16_000)
    soundfile.write(
        path := tmp_path / "a.wav",
        np.concatenate([speech, quiet, claps, quiet, speech, *[quiet] * 4, speech]),
        16_000,
    )
    ((start, end),) = pausemark.transcribe(path, quick=True, language="en")._inner.sounds
    assert (start, end) == pytest.approx(
        (len(speech) / 16_000 + 1, len(speech) / 16_000 + 5), abs=0.5
    )


def test_the_rules_dialog_offers_the_presets(user):
    dialog = RulesDialog(user.window, ExportOptions().cues)
    assert dialog.preset.currentText() == "Pausemark"
    dialog.preset.setCurrentText("DCMP")
    assert (dialog.rules.line_length, dialog.rules.max_seconds) == (32, 6)
    dialog.fields["lines"].setValue(3)
    assert dialog.preset.currentIndex() == -1
    japanese = RulesDialog(user.window, ExportOptions().cues, "ja")
    japanese.preset.setCurrentText("Netflix")
    assert japanese.fields["line_length"].value() == 26
    japanese.fields["lines"].setValue(1)
    assert japanese.rules.for_language("en").line_length == 42


def test_slides_are_retitled_moved_given_a_page_and_dropped_in_the_outline(user, tmp_path):
    def shown():
        slides = place_slides(talk.transcript, public_transcript(talk.transcript))
        return [(slide.number, slide.title, round(slide.start)) for slide in slides]

    def choose_slide(number):
        user.wait(lambda: not (user.model.outline.is_searching or outline.refresh_timer.isActive()))
        outline.list.setFocus()
        user.keys("Home")
        for _ in range(outline.list.topLevelItemCount()):
            if getattr(outline.chosen, "number", None) != number:
                user.keys("Down")

    (deck := tmp_path / "a.pdf").write_bytes(pdf_of(DECK[1:4]))
    speech = replace(speech_about(DECK[1:4]), decks=(deck,))
    second_slide = place_slides(speech, public_transcript(speech))[1]
    talk = opened(user, tmp_path, with_headings(speech, {second_slide.first_word: "Merge sort"}))
    outline = user.editor.outline
    user.keys("Ctrl+4")
    user.wait(lambda: "3 slides" in outline.status.text())
    as_found = shown()
    choose_slide("1")
    user.keys("F2")
    user.type("Cards")
    user.keys("Return")
    user.wait(lambda: talk.transcript.slide_choices)
    choose_slide("2")
    user.keys("Del")
    assert "2 slides" in outline.status.text()
    assert not headings(talk.transcript)
    choose_slide("3")
    outline._move(1)
    user.keys("Return")
    picker = outline.findChild(PagePicker)
    picker.list.setCurrentRow(0)
    press(picker, "Use This Page")
    assert shown() == [("1", "Cards", 0), ("1", "Insertion sort", 41)]
    for _ in range(4):
        user.keys("Ctrl+Z")
    assert shown() == as_found
    user.wait(lambda: not (user.model.outline.is_searching or user.model.outline.slides.is_busy))
