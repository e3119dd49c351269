"""Several sound tracks, and several languages in one recording."""

import json
import re

import numpy as np
import pytest

from audio.io.recording import Recording
from audio.recogniser import RecognisedWord
from audio.samples import SAMPLE_RATE
from core.asr import model_registry
from core.asr.language import code_switching
from core.asr.language.traditional_chinese import convert_to_traditional
from core.transcript.languages import language_tag
from core.transcript.model import Word
from tests.helpers import KOREAN, pausemark
from tests.sounds import decoded, music, opening, silence, talk, write
from tests.videos import ffmpeg, needs_ffmpeg


def at(seconds, sound, total=24):
    return np.concatenate([silence(seconds), sound, silence(total)])[: total * SAMPLE_RATE]


@pytest.fixture(scope="module")
def tracks():
    host, guest = at(0, opening()), at(12, talk()[20 * SAMPLE_RATE : 30 * SAMPLE_RATE])
    return {
        "host": host,
        "guest": guest,
        "mix": host + guest,
        "copy": 0.3 * host,
        "leaky": guest + 0.03 * host,
        "dubbing": at(0.3, decoded(KOREAN)[: 9 * SAMPLE_RATE]),
        "music": music(24),
    }


@pytest.mark.parametrize(
    ("names", "heard"),
    [
        ("host guest", {1, 2}),
        ("host leaky", {1, 2}),
        ("mix host guest", {2, 3}),
        ("host mix", {2}),
        ("host copy", {1}),
        ("host dubbing", {1}),
        ("music guest", {2}),
    ],
)
def test_every_track_with_speech_of_its_own_is_heard(tmp_path, tracks, names, heard):
    path = write(tmp_path / "a.mkv", *(tracks[name] for name in names.split()))
    with Recording(path) as recording:
        assert {recording.track, *recording.more_tracks} == heard


def test_host_and_guest_are_both_written_and_one_can_be_picked(tmp_path, tracks):
    path = write(tmp_path / "a.mkv", tracks["host"], tracks["guest"])
    out, err = pausemark("transcribe", path, "--quick")
    guest, _ = pausemark("transcribe", path, "--quick", "--track", "2")
    assert "tracks 1 and 2 were used" in err
    assert "Good morning" in out
    assert "Good morning" not in guest
    assert len(out.split()) > len(guest.split()) + 15 > 30


@pytest.mark.parametrize("place", [0, 2])
@pytest.mark.usefixtures("warm_whisper")
def test_a_passage_whose_language_is_unsure_is_marked_and_timed(tmp_path, place):
    parts = [opening(), silence(0.5), talk()[int(8.6 * SAMPLE_RATE) : 16 * SAMPLE_RATE]]
    parts.insert(place, np.concatenate([decoded(KOREAN), silence(0.5)]))  # a robot's Korean
    path = write(tmp_path / "a.wav", np.concatenate(parts))
    out, err = pausemark("transcribe", path, "-f", "json")
    first = int(re.search(r"from 0:(\d\d) to 0:\d\d may be in another language", err)[1])
    assert first == pytest.approx(4.5 * place, abs=1)
    marked = [word["start"] for word in json.loads(out)["words"] if word.get("suspect")]
    assert any(first <= start < first + 1 for start in marked)


def test_a_loop_does_not_make_a_passage_seem_well_heard():
    texts, chances = ["your", "son,"] * 10, [0.2, 0.2, 0.2] + [1.0] * 17
    looping = [
        RecognisedWord(text, 0, 1, chance) for text, chance in zip(texts, chances, strict=True)
    ]
    assert code_switching._mean_confidence(looping) == pytest.approx(0.2)


@needs_ffmpeg
def test_a_webm_without_a_length_has_the_language_of_most_of_it(tmp_path):
    sound = write(tmp_path / "a.wav", np.concatenate([decoded(KOREAN), talk()]))
    path = tmp_path / "a.webm"
    ffmpeg("-i", sound, "-c:a", "libopus", "-compression_level", "0", "-live", "1", path)
    with Recording(path) as recording:
        assert recording.duration == pytest.approx(len(decoded(sound)) / SAMPLE_RATE, abs=0.5)
    assert json.loads(pausemark("transcribe", path, "--quick", "-f", "json")[0])["language"] == "en"


def test_language_tags_become_whispers_and_only_those_it_knows_are_offered():
    tags = [language_tag(tag) for tag in ("nb", "jv", "fil", "zh_tw", "zh-Hant-HK", "zh-CN")]
    assert tags == ["no", "jw", "tl", "zh-TW", "zh-HK", "zh"]
    offered = model_registry.offered_languages()
    assert "zh-TW" in offered
    assert "yue" not in offered


def test_traditional_characters_follow_their_compounds():
    words = convert_to_traditional([Word(character) for character in "头发发展"], "zh-TW")
    assert "".join(word.text for word in words) == "頭髮發展"
