"""A script that is not quite what was said."""

import json
import random
from dataclasses import replace

import pytest

from core.importers.readers import parse
from core.importers.script_alignment import reconcile_script
from core.importers.word_timing import with_recognised_times
from core.punctuation.sentence_ends import punctuate
from core.review.doubts import compute_thresholds, find_review_items
from core.transcript.prose import as_prose
from tests.helpers import SAMPLE, SAMPLE_TEXT, pausemark, spoken, tokens

BEFORE, AFTER = "Good morning, and welcome back.", "Today we look at the heart."


def merged(script, speech, confidence=0.95):
    heard = [word._replace(confidence=confidence) for word in spoken(speech).words]
    written = parse(script.encode(), language="en").transcript
    words, notices = reconcile_script(written.words, heard)
    return punctuate(replace(written, words=tuple(with_recognised_times(words, heard)))), notices


def offers(transcript):
    found = find_review_items(transcript.words, compute_thresholds(transcript))
    return [own for doubt in found for own in transcript.words[doubt.start].alternatives]


@pytest.mark.parametrize(
    ("written", "said", "offer"),
    [
        (
            "The exam is on the ninth of May, and you must bring a pencil.",
            "",
            "back. The exam is on the ninth of May, and you must bring a pencil",
        ),
        ("", "Sorry, the projector is broken again.", ""),
        (
            "Please switch off your phones now.",
            "Can everybody hear me there?",
            "Please switch off your phones now",
        ),
        ("It is due on Monday.", "It is due on Wednesday.", "Monday"),
        ("It is not hard.", "It is hard.", None),
    ],
)
def test_what_was_said_is_written_and_is_a_place_to_check(written, said, offer):
    result, notices = merged(f"{BEFORE} {written} {AFTER}", f"{BEFORE} {said} {AFTER}")
    if offer is None:  # one short word may have been said, and not heard
        assert offers(result) == [""] and "not" in as_prose(result)
    else:
        assert as_prose(result).split() == f"{BEFORE} {said} {AFTER}".split()
        assert offers(result) == [offer]
    assert "differs from the script near 0:0" in notices[0]


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("Euler used PyTorch.", "Oiler used pie torch."),
        ("It holds 10⁹ cells.", "It holds ten to the ninth cells."),
        ("It rose by twenty five percent.", "It rose by 25%."),
        ("It is simple.", "It it is um simple."),
    ],
)
def test_the_scripts_spelling_stays_where_it_was_read(written, said):
    result, notices = merged(f"{BEFORE} {written} {AFTER}", f"{BEFORE} {said} {AFTER}")
    assert (as_prose(result), notices) == (f"{BEFORE} {written} {AFTER}", [])


def test_an_unsure_recogniser_only_offers_its_words():
    result, _ = merged(f"{BEFORE} Ask Siobhan. {AFTER}", f"{BEFORE} Ask Kevin. {AFTER}", 0.4)
    assert "Siobhan" in as_prose(result) and offers(result) == ["Kevin"]


@pytest.mark.seeds(6, 100)
def test_whichever_sentences_are_skipped_or_added_the_words_are_those_that_were_said(seed):
    chance = random.Random(seed)
    sentences = [
        own
        for own in SAMPLE_TEXT.replace("? ", "?|").replace(". ", ".|").split("|")
        if len(own.split()) > 4
    ]
    script, speech = ([own for own in sentences if chance.random() < 0.8] for _ in range(2))
    result, _ = merged(" ".join(script), " ".join(speech))
    assert tokens(as_prose(result)) == tokens(" ".join(speech))
    starts = [word.start for word in result.words]
    assert starts == sorted(starts)


def test_a_real_recording_gives_subtitles_for_what_was_said(tmp_path):
    first, second, third, rest = SAMPLE_TEXT.split(". ", 3)
    skipped = "The examination is on the ninth of May, and you must bring a pencil"
    (script := tmp_path / "script.txt").write_text(". ".join([first, skipped, second, rest]))
    out, err = pausemark("punctuate", script, "--recording", SAMPLE, "-f", "json")
    text = " ".join(word["text"] for word in json.loads(out)["words"])
    assert "pencil" not in text and " ".join(tokens(third)[-3:]) in text.lower()
    assert "differs from the script" in err
