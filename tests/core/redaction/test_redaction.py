"""What was removed stays removed: under edits, glossaries, new passes, shifts and other files."""

import io
import json
import random
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from core.asr.partial_results import merge_retranscription
from core.exporters.docx import to_docx
from core.exporters.html.page import to_page
from core.exporters.outline import format_youtube_chapters, with_heading
from core.exporters.subtitles import to_srt, to_vtt
from core.exporters.writers import ExportOptions, render
from core.redaction.clocks import edits_on_recording, media_edits, other_recording_warning
from core.redaction.edges import with_edge_moved, with_stretch_removed, with_words_removed
from core.redaction.edit_list import other_occurrences, without_edits, words_of
from core.redaction.inheriting import carry_over
from core.redaction.public import PublicTranscript, public_transcript
from core.redaction.recording_id import RecordingId, identify_recording
from core.redaction.redactions import Redactions, exposed, redactions_of, with_redactions
from core.redaction.upgrading import from_document
from core.slides.applying import with_terms
from core.subtitles.retiming import retime_transcript
from core.subtitles.rules import CueRules
from core.transcript.document import to_document
from core.transcript.editing import word_edits
from core.transcript.editing.passage import lay_out_passage
from core.transcript.editing.replacing import compile_search, replace_everywhere
from core.transcript.editing.rewriting import rewrite
from core.transcript.glossary import parse_glossary
from core.transcript.model import CUT, HIDE, MUTE, RecordingEdit, remove_time_overlaps
from tests.helpers import SAMPLE, spoken
from tests.translations import gone_through, translated
from tests.videos import ffmpeg, needs_ffmpeg

DATA = Path(__file__).parents[2] / "data"
TEXT = "Good morning everyone. | Today mac donald failed the exam. | We begin with sorting lists."
SECRET = range(5, 6)


def muted_talk(**facts):
    return with_words_removed(replace(spoken(TEXT), **facts), MUTE, SECRET)


def public_words(transcript):
    return [word.text for word in public_transcript(transcript).words]


def typed(transcript, old, new):
    span = range(len(transcript.words))
    return rewrite(transcript, span, lay_out_passage(transcript, span).text.replace(old, new))


def decoded_again(transcript, rng):
    """Move every word by up to most of its length, and spell the secret in another way."""
    offset = rng.uniform(-0.3, 0.3)
    words = []
    for word in transcript.words:
        start = word.start + offset + rng.uniform(-0.03, 0.03)
        text = rng.choice(["donald", "Donalds", "ronald"]) if word.text == "donald" else word.text
        words.append(word._replace(text=text, start=start + 1, end=start + 1.35))
    ordered = [w._replace(start=w.start - 1, end=w.end - 1) for w in remove_time_overlaps(words)]
    return replace(transcript, words=tuple(ordered))


@pytest.mark.parametrize("kind", [CUT, MUTE])
@pytest.mark.seeds(40, 1000)
def test_a_removed_word_never_returns_and_its_neighbours_stay(kind, seed):
    rng = random.Random(seed)
    original = replace(spoken(TEXT), recording=SAMPLE.with_name("missing.opus"), duration=9.0)
    talk = with_words_removed(original, kind, SECRET)
    before = redactions_of(talk)
    glossary = parse_glossary("MacDonald\nronald => Ronald McRonald")
    steps = [
        lambda t: merge_retranscription(t, decoded_again(original, rng)),
        lambda t: carry_over(t, decoded_again(original, rng)),
        glossary.apply,
        lambda t: with_terms(t, ["MacDonald", "McDonalds"]),
        lambda t: retime_transcript(t, rng.uniform(0, 3), rng.choice([1, 1.04])),
        lambda t: typed(t, "onald", "on O'Donald"),
        lambda t: typed(t, "morning", "good morning"),
        lambda t: replace_everywhere(t, compile_search("mac donald", False, True), "MacDonald")[0],
        lambda t: word_edits.replace_all(t, word_edits.find_phrase(t, "mac donald"), "MacDonald"),
        lambda t: from_document(json.loads(to_document(t))),
    ]
    for _ in range(6):
        talk = rng.choice(steps)(talk)
        text = " ".join(public_words(talk)).lower()
        assert "onald" not in text
        assert "today mac" in text
        assert "failed the exam" in text
        assert not exposed(before, redactions_of(talk))


def test_words_merged_by_typing_or_by_a_new_pass_are_removed():
    assert "macdonald" not in public_words(typed(muted_talk(), "mac donald", "macdonald"))
    merged = parse_glossary("MacDonald").apply(spoken(TEXT))
    assert public_words(carry_over(muted_talk(), merged))[3:6] == ["Today", "[…]", "failed"]


def test_deleting_a_kept_word_does_not_restore_the_muted_one_before_it():
    talk = word_edits.delete_words(muted_talk(), 6, 9)
    assert talk.words[5].muted


def test_restoring_a_cut_leaves_the_mute_inside_it():
    talk = with_words_removed(muted_talk(), CUT, range(3, 9))
    cut, mute = talk.edits
    assert words_of(talk, mute) == [5]
    assert without_edits(talk, [cut]) == muted_talk()


def test_moving_an_edge_restores_only_the_words_that_it_passes():
    talk = with_words_removed(spoken(TEXT), MUTE, range(4, 7))
    moved = with_edge_moved(talk, talk.edits[0], True, talk.words[5].start)
    assert [word.text for word in moved.words if word.muted] == ["donald", "failed"]


def test_other_occurrences_are_those_still_kept():
    talk = with_words_removed(spoken("Harris came. Then harris left, Harris."), MUTE, range(1))
    assert other_occurrences(talk, range(1)) == [range(3, 4), range(5, 6)]


def test_a_shift_of_captions_leaves_the_mute_on_its_sound_and_silences_the_moved_word():
    captions = replace(spoken(TEXT), recording=SAMPLE)
    captions = replace(captions, words=tuple(w._replace(cue_end=True) for w in captions.words))
    talk = with_words_removed(captions, MUTE, SECRET)
    shifted = retime_transcript(talk, 2)
    (first,) = media_edits(talk).mutes
    assert media_edits(shifted).mutes == (first, pytest.approx((first[0] + 2, first[1] + 2)))
    assert "donald" not in public_words(shifted)
    assert media_edits(retime_transcript(shifted, 0)) == media_edits(talk)


@needs_ffmpeg
def test_edits_stay_on_a_retagged_recording_and_follow_the_words_to_a_trimmed_one(tmp_path):
    ffmpeg("-i", SAMPLE, "-c", "copy", "-metadata", "title=New", tmp_path / "tagged.opus")
    ffmpeg("-ss", 1, "-i", SAMPLE, "-t", 9, tmp_path / "trimmed.wav")
    talk = muted_talk(recording=SAMPLE, duration=identify_recording(SAMPLE).seconds)
    tagged = replace(talk, recording=tmp_path / "tagged.opus")
    assert redactions_of(retime_transcript(tagged, 4)) == redactions_of(talk)
    assert not other_recording_warning(tagged)
    trimmed = retime_transcript(replace(talk, recording=tmp_path / "trimmed.wav"), -1)
    assert edits_on_recording(trimmed)[0].start == pytest.approx(talk.edits[0].start - 1)
    assert "another recording" in other_recording_warning(trimmed)
    assert exposed(redactions_of(talk), redactions_of(trimmed)) == redactions_of(talk)


def test_only_what_would_be_let_out_is_exposed():
    before = Redactions(cuts=((1, 4),), mutes=((6, 7),), hidden=((8, 9),))
    assert not exposed(before, Redactions(cuts=((0, 10),)))
    assert not exposed(before, Redactions(mutes=((1, 7),), hidden=((1, 9),)))
    after = Redactions(cuts=((1, 3),), mutes=((3, 4), (8, 9)), hidden=((6, 7),))
    assert exposed(before, after) == replace(before, cuts=((3, 4),))


def test_stored_redactions_go_back_on_words_that_lack_them():
    talk = with_stretch_removed(muted_talk(recording=SAMPLE), HIDE, 0.5, 1.5)
    stored = Redactions.from_json(json.loads(json.dumps(redactions_of(talk).to_json())))
    fresh = replace(spoken(TEXT), recording=SAMPLE)
    assert with_redactions(fresh, stored) == talk
    assert with_redactions(fresh, replace(stored, recording=RecordingId("other", 5))) == fresh


@pytest.mark.parametrize(
    "fault", [{"cuts": [[2, 1]]}, {"mutes": "1-2"}, {"hidden": [[1]]}, {"seconds": None}]
)
def test_damaged_redactions_are_refused(fault):
    with pytest.raises(ValueError, match="cannot be read"):
        Redactions.from_json(Redactions().to_json() | fault)


def unzipped(data):
    return (
        zipfile.ZipFile(io.BytesIO(data)).read("word/document.xml") if data[:2] == b"PK" else data
    )


@pytest.mark.parametrize("kind", [CUT, MUTE])
def test_nothing_carries_a_removed_word_out_but_the_document(kind):
    talk = with_heading(spoken(TEXT), 3, "Donald's exam")
    words = [word._replace(alternatives=("mac donald",)) for word in talk.words]
    talk = replace(talk, words=tuple(words), terms=("Donald",), notices=("near donald",))
    talk = with_words_removed(replace(talk, recording=Path("donald.mp4")), kind, SECRET)
    formats = ["txt", "md", "srt", "vtt", "html", "docx"]
    outputs = [render(talk, name, ExportOptions()) for name in formats]
    outputs += [to_srt(talk, CueRules()), to_vtt(talk, CueRules()), to_docx(talk, "", False)]
    outputs += [to_page(talk, "", None, True), format_youtube_chapters(talk).encode()]
    for output in map(unzipped, outputs):
        assert b"onald" not in output
        assert b"exam" in output
    assert b'"donald"' in render(talk, "pausemark", ExportOptions())


@pytest.mark.parametrize("kind", [CUT, MUTE])
@pytest.mark.parametrize("is_translated_again", [False, True])
def test_no_translation_carries_a_removed_word_out(kind, is_translated_again):
    talk = gone_through(translated(with_heading(spoken(TEXT), 3, "Donald's exam"), "de"), "de")
    talk = with_words_removed(translated(talk, "fr"), kind, SECRET)
    if is_translated_again:
        talk = translated(talk, "de", "fr")
    for name in ["txt", "md", "srt", "vtt", "html", "docx"]:
        for language, bilingual in (("de", False), ("fr", True)):
            options = ExportOptions(
                translations=(language,), language=language, bilingual=bilingual
            )
            output = unzipped(render(talk, name, options))
            assert b"onald" not in output
            assert f"{language}sorting".encode() in output
            assert (f"{language}failed".encode() in output) == is_translated_again


def test_a_heading_keeps_a_word_that_its_chapter_still_says():
    talk = with_heading(spoken("Sorting, I mean, sorting is hard."), 0, "Sorting")
    cut = with_words_removed(talk, CUT, range(3))
    assert public_transcript(cut).words[0].heading == "Sorting"


def test_only_redaction_makes_a_public_transcript():
    with pytest.raises(TypeError, match="only from public_transcript"):
        PublicTranscript(spoken(TEXT).words, media=media_edits(spoken(TEXT)), seal=object())


def test_word_takes_characters_that_xml_cannot_hold():
    talk = with_heading(spoken("Good\ufffe morning."), 0, "A\x01B\uffff")
    assert b">AB<" in unzipped(to_docx(talk, "\x08Title", False))


def test_a_version_4_document_gives_the_subtitles_that_it_gave_then():
    talk = from_document(json.loads((DATA / "version-4.pausemark").read_bytes()))
    assert talk.shift == 2
    assert {edit.kind for edit in talk.edits} == {CUT, MUTE}
    assert any(word.cut for word in talk.words)
    assert any(word.muted for word in talk.words)
    assert render(talk, "srt", ExportOptions()) == (DATA / "version-4.srt").read_bytes()
    assert from_document(json.loads(to_document(talk))) == talk


def test_a_span_written_by_hand_marks_its_word():
    content = json.loads(to_document(spoken(TEXT))) | {"edits": [["mute", 2.9, 3.0]]}
    assert [word.text for word in from_document(content).words if word.muted] == ["donald"]


@needs_ffmpeg
def test_a_cut_takes_its_whole_slide_and_no_kept_word(tmp_path):
    slide = "drawbox=w=120:h=60:c=black:t=fill:enable='between(t,1.45,4.65)'"
    picture = ["-f", "lavfi", "-i", f"color=white:s=192x108:r=10,{slide}"]
    ffmpeg(*picture, "-i", SAMPLE, "-t", 8, "-pix_fmt", "yuv420p", tmp_path / "talk.mp4")
    talk = replace(spoken(TEXT), recording=tmp_path / "talk.mp4")
    whole = with_stretch_removed(talk, CUT, 1.9, 4.4)
    assert whole.edits == (RecordingEdit(CUT, 1.499, 4.699),)
    partly = with_words_removed(talk, CUT, range(3, 8))
    edits = media_edits(partly)
    assert edits.hidden == ((edits.cuts[0][1], 4.699),)
    assert "exam" in public_words(partly)
    assert without_edits(partly, partly.edits[:1]) == talk
