"""Units, and which of their translations still hold."""

import json
from dataclasses import replace

import pytest

from core.base.errors import InputError
from core.redaction.edges import with_stretch_removed, with_words_removed
from core.redaction.edit_list import without_edits
from core.redaction.public import public_transcript
from core.redaction.upgrading import from_document
from core.subtitles.retiming import retime_transcript
from core.transcript.document import read_header, to_document
from core.transcript.editing import word_edits
from core.transcript.model import CUT, HIDE, MUTE
from core.translation.freshness import pair_units, units_to_translate
from core.translation.storing import carry_translations, with_translations
from core.translation.units import find_units
from tests.helpers import spoken
from tests.translations import translated, worded

TEXT = (
    "Good morning to you all. | Today mac donald failed the exam. | "
    "We begin with sorting lists and then we search them."
)
DONALD = range(7, 8)


def talk():
    return translated(replace(spoken(TEXT), duration=20.0), "de")


def stale_numbers(transcript):
    return [n for n, pairing in enumerate(pair_units(transcript, "de")) if not pairing.fresh]


def test_a_very_short_sentence_joins_its_nearer_neighbour():
    text = (
        "This is the first part. Right? | Okay. Now we go on here. | | | Yes. | | | It is all said."
    )
    assert [unit.text for unit in find_units(spoken(text))] == [
        "This is the first part. Right?",
        "Okay. Now we go on here.",
        "Yes.",
        "It is all said.",
    ]


def test_no_unit_joins_two_speakers_and_sounds_need_no_translation():
    transcript = spoken("Is that clear to you? Yes. [MUSIC]")
    words = [w._replace(speaker="A" if n < 5 else "B") for n, w in enumerate(transcript.words)]
    words[-1] = words[-1]._replace(speaker="")
    transcript = replace(transcript, words=tuple(words))
    asked = [unit.text for unit in units_to_translate(transcript, "de")]
    assert asked == ["Is that clear to you?", "Yes."]
    assert pair_units(transcript, "de")[-1].text == "[MUSIC]"


def test_a_units_sound_has_a_margin_but_nothing_muted():
    unit = find_units(with_words_removed(talk(), MUTE, DONALD))[1]
    assert unit.text == "Today mac […] failed the exam."
    assert unit.basis.sound_on_recording == ((2.55, 3.33), (3.92, 5.05))


@pytest.mark.parametrize(
    ("edit", "stale"),
    [
        (lambda t: with_words_removed(t, MUTE, DONALD), [1]),
        (lambda t: with_words_removed(t, CUT, DONALD), [1]),
        (lambda t: with_words_removed(t, MUTE, range(5, 6)), [1]),
        (lambda t: with_stretch_removed(t, MUTE, 3.4, 3.55), [1]),  # it covers no word
        (lambda t: word_edits.set_mark(t, 15, "."), [2, 3]),
        (lambda t: word_edits.set_mark(t, 4, ","), [0]),
        (lambda t: with_words_removed(t, CUT, range(5, 11)), []),  # a whole sentence
        (lambda t: with_words_removed(t, HIDE, DONALD), []),
        (lambda t: word_edits.set_mark(t, 15, ","), []),
        (lambda t: word_edits.replace_words(t, 5, 6, "Yesterday"), []),
        (lambda t: retime_transcript(t, 12.5, 1.04), []),
    ],
)
def test_only_the_sentences_that_an_edit_reaches_go_stale(edit, stale):
    edited = edit(talk())
    assert stale_numbers(edited) == stale
    assert len(units_to_translate(edited, "de")) == len(stale)
    done_again = translated(edited, "de")
    assert stale_numbers(done_again) == []
    if stale:
        assert len(done_again.translations) == len(find_units(edited))


def test_restoring_a_word_makes_its_sentence_stale():
    muted = translated(with_words_removed(talk(), MUTE, DONALD), "de")
    assert stale_numbers(without_edits(muted, muted.edits)) == [1]


def test_a_corrected_sentence_is_to_check_until_it_is_accepted():
    corrected = word_edits.replace_words(talk(), 7, 8, "ronald")
    assert [p.is_to_check for p in pair_units(corrected, "de")] == [False, True, False]
    translated_later = translated(replace(corrected, translations=()), "de")
    assert pair_units(translated_later, "de")[1].is_to_check
    accepted = worded(corrected, "de", 1, "Heute fiel Ronald durch.")
    assert pair_units(accepted, "de")[1].is_checked
    assert pair_units(word_edits.delete_words(accepted, 6, 7), "de")[1].is_to_check


def test_the_translator_never_replaces_what_was_typed():
    late_result = find_units(talk())[2].basis.translated("de", "Zu spät.")
    typed = with_translations(worded(talk(), "de", 2, "Getippt."), [late_result])
    assert pair_units(typed, "de")[2].text == "Getippt."

    split = translated(word_edits.set_mark(typed, 15, "."), "de")
    halves = pair_units(split, "de")[2:]
    assert [(p.earlier_wording, p.is_to_check) for p in halves] == [("Getippt.", True)] * 2
    assert pair_units(word_edits.set_mark(split, 15, ""), "de")[2].text == "Getippt."
    half_done = worded(split, "de", 2, "Eins.")
    assert pair_units(half_done, "de")[3].earlier_wording == "Getippt."
    assert b"Getippt" not in to_document(worded(half_done, "de", 3, "Zwei."))


def test_a_result_for_a_sentence_that_changed_meanwhile_is_not_fresh():
    plain = replace(talk(), translations=())
    muted = with_words_removed(plain, MUTE, DONALD)
    assert stale_numbers(with_translations(muted, talk().translations)) == [1]


def test_a_new_transcription_keeps_the_translations_of_the_same_sentences():
    old = retime_transcript(replace(worded(talk(), "de", 0, "Getippt."), duration=None), 30.0)
    words = [w._replace(start=w.start + 0.08, end=w.end + 0.08) for w in old.words]
    new = word_edits.set_mark(replace(spoken(TEXT), words=tuple(words)), 15, ".")
    carried = carry_translations(old, new)
    assert stale_numbers(carried) == [2, 3]
    assert pair_units(carried, "de")[0].text == "Getippt."
    assert stale_numbers(with_stretch_removed(carried, MUTE, 33.48, 33.63)) == [1, 2, 3]


def test_the_document_holds_translations_outside_its_header(tmp_path):
    transcript = worded(with_words_removed(talk(), MUTE, DONALD), "de", 1, "Heute\u2028\tnicht\n.")
    assert pair_units(transcript, "de")[1].text == "Heute nicht ."
    path = tmp_path / "talk.pausemark"
    path.write_bytes(to_document(transcript))
    assert from_document(json.loads(path.read_bytes())) == transcript
    assert "translations" not in read_header(path)
    assert public_transcript(transcript).translations == ()


@pytest.mark.parametrize("damage", [{"text": 3}, {"end": -1}, {"fault": "?"}, {"sound": [[2]]}])
def test_a_damaged_translation_is_named(damage):
    content = json.loads(to_document(talk()))
    content["translations"][1] |= damage
    with pytest.raises(InputError, match="damaged at translation 2"):
        from_document(content)
