"""Checks on real speech and text, which the project cannot hold.

python run.py test benchmarks --data=DATA
"""

import json
import re

import numpy as np
import pytest

from audio.samples import SAMPLE_RATE
from core.importers.readers import parse
from models.arrays import read_arrays
from models.network.multilingual import NETWORK_FOLDER, PIECES_FILE
from models.network.word_pieces import UNKNOWN_PIECE, WordPieces
from tests.cli import test_cuts
from tests.helpers import pausemark, tokens
from tests.sounds import decoded, talk_around, write

pytestmark = pytest.mark.usefixtures("default_models", "real_voices")


def test_real_foreign_speech_is_transcribed_in_its_language(dev):
    out, _ = pausemark("transcribe", dev / "other-languages/zh_funasr_vad.wav")
    assert len(re.findall("[一-鿿]", out)) > 0.7 * len(out) > 10


def test_the_shipped_ngram_keeps_its_figure_on_real_recogniser_output(dev):
    out, _ = pausemark("evaluate", dev / "recognised", "--scorer", "ngram", "--json")
    assert json.loads(out)["f1"] >= 55


@pytest.mark.parametrize("options", [[], ["--quick"]])
@pytest.mark.parametrize("name", ["ko_lecture.mp3", "ja_textbook_m29.mp3", "zh_funasr_vad.wav"])
def test_the_language_of_real_speech_is_identified(dev, name, options, tmp_path):
    path = write(tmp_path / "talk.wav", decoded(dev / "other-languages" / name)[: 20 * SAMPLE_RATE])
    document, _ = pausemark("transcribe", path, "-f", "json", *options)
    assert parse(document.encode()).transcript.language == name[:2]


def test_a_passage_in_another_language_is_written_in_it(dev, tmp_path):
    chinese = decoded(dev / "other-languages/zh_funasr_vad.wav")[2 * SAMPLE_RATE : 12 * SAMPLE_RATE]
    out, err = pausemark("transcribe", write(tmp_path / "a.wav", talk_around(chinese)))
    assert len(re.findall("[一-鿿]", out)) > 15
    assert all(text in out for text in ("Good morning", "sentence"))
    assert re.search(r"from 0:\d\d to 0:\d\d is in Chinese", err)


def test_a_korean_passage_is_written_in_korean(dev, tmp_path):
    """This needs real speech: Whisper spells the synthetic Korean of tests/data in English."""
    korean = decoded(dev / "other-languages/ko_lecture.mp3")[2 * SAMPLE_RATE : 14 * SAMPLE_RATE]
    out, err = pausemark("transcribe", write(tmp_path / "a.wav", talk_around(korean)))
    assert len(re.findall("[가-힣]", out)) > 15
    assert all(text in out for text in ("Good morning", "sentence"))
    assert re.search(r"from 0:\d\d to 0:\d\d is in Korean", err)


@pytest.mark.parametrize("length", [4.6, 6.1, 7.3])
def test_a_speaker_who_comes_in_at_once_keeps_their_own_words(dev, tmp_path, length):
    first = decoded(dev / "courses/rl_3.m4a")[
        int((9.8 - length) * SAMPLE_RATE) : int(9.8 * SAMPLE_RATE)
    ]
    second = decoded(dev / "courses/thrun_3.m4a")[SAMPLE_RATE // 5 : 8 * SAMPLE_RATE]
    path = write(tmp_path / "a.wav", np.r_[first, second])
    document, _ = pausemark("transcribe", path, "--speakers", "auto", "-f", "json")
    words = json.loads(document)["words"]
    middles = [(word["start"] + word["end"]) / 2 for word in words]
    wanted = ["Speaker 2" if middle > length else "Speaker 1" for middle in middles]
    assert [word["speaker"] for word in words] == wanted


def test_no_script_falls_to_unknown_pieces(dev):
    pieces = WordPieces(read_arrays(NETWORK_FOLDER / PIECES_FILE))
    for folder in (dev / "text").iterdir():
        words = tokens(min(folder.glob("*.ref.txt")).read_text("utf-8"))
        assert (pieces.tokenize(words).ids == UNKNOWN_PIECE).mean() < 0.002, folder.name


def test_the_cut_copy_of_a_real_lecture_has_only_the_kept_words(dev, tmp_path):
    test_cuts.test_the_cut_copy_heard_again_has_the_kept_words_and_none_of_the_others(
        tmp_path, dev / "courses/malone_1.mp4"
    )
