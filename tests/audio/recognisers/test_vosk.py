"""The real Vosk. Its model takes seconds to load, so these tests share one copy."""

import re
from dataclasses import replace

import pytest
import srt

from audio.store import speech_models
from tests.helpers import KOREAN, VOSK_MODEL, pausemark
from tests.sounds import decoded


@pytest.fixture(scope="module")
def vosk():
    return speech_models.load_recogniser(speech_models.find_model_in(VOSK_MODEL))[0]


@pytest.mark.usefixtures("warm_worker")
def test_real_vosk_gives_timed_and_segmented_korean(vosk, tmp_path, monkeypatch):
    kind = replace(speech_models.KINDS["Vosk"], load=lambda folder, cores: (vosk, cores))
    monkeypatch.setitem(speech_models.KINDS, "Vosk", kind)
    outputs = ("-d", tmp_path, "-f", "srt,json")
    assert pausemark("transcribe", KOREAN, "--model", VOSK_MODEL, *outputs) == ("", "")
    subtitles = (tmp_path / "korean.srt").read_text("utf-8")
    cues = list(srt.parse(subtitles))
    assert "하세요" in cues[0].content
    assert cues[-1].end.total_seconds() == pytest.approx(11.5, abs=1)
    # The pauses show all four sentences. The default vote cannot be held to that: Vosk makes
    # nonsense of this robot's voice, and the network rightly sees no end in some of it.
    assert 2 <= len(re.findall("[.?]", subtitles)) <= 4
    by_pauses, _ = pausemark("punctuate", tmp_path / "korean.json", "--scorer", "pauses")
    assert len(re.findall("[.?]", by_pauses)) == 4


def test_vosk_times_each_chunk_from_its_own_start(vosk):
    sound = decoded(KOREAN)[:48_123]
    first, again = (vosk.recognise(sound, "ko", ()) for _ in range(2))
    assert again[0].start == pytest.approx(first[0].start, abs=0.1)
    assert again[-1].end == pytest.approx(first[-1].end, abs=0.3)
