from dataclasses import replace

import numpy as np
import pytest

from audio.dsp.chunking import split_into_chunks
from audio.samples import SAMPLE_RATE
from core.asr.diarisation.diariser import embed_segments
from core.importers.readers import parse
from core.punctuation.sentence_ends import punctuate
from core.subtitles.rules import CueRules
from core.subtitles.sheet import make_cues
from core.transcript import speakers
from models.speaker.clustering import assign_speakers
from tests.helpers import DATA, pausemark, spoken
from tests.sounds import decoded, opening, silence, talk, write


@pytest.fixture(scope="module")
def with_question(tmp_path_factory):
    """Another voice, 15 dB quieter, speaks from 10 s to 17 s."""
    other, pause = 0.18 * decoded(DATA / "question.opus"), silence(0.7)
    other = np.pad(other, (0, 7 * SAMPLE_RATE - len(other)))
    sound = np.concatenate(
        [opening(), pause, other, pause, talk()[20 * SAMPLE_RATE : 40 * SAMPLE_RATE]]
    )
    return write(tmp_path_factory.mktemp("voices") / "a.wav", sound)


def transcribed(*arguments):
    document, _ = pausemark("transcribe", *arguments, "--quick", "-f", "json")
    return parse(document.encode()).transcript


@pytest.mark.parametrize("count", ["auto", "2"])
@pytest.mark.usefixtures("real_voices")
def test_a_question_gets_its_own_speaker_paragraph_and_cue(with_question, count):
    transcript = transcribed(with_question, "--speakers", count)
    words = transcript.words
    assert [w.speaker for w in words] == [f"Speaker {1 + (9.5 < w.start < 17.2)}" for w in words]
    for cue in make_cues(transcript, CueRules()):
        assert len({words[index].speaker for index in cue.words}) == 1


@pytest.mark.usefixtures("real_voices")
def test_without_the_flag_there_are_no_names(with_question):
    assert not speakers.list_speakers(transcribed(with_question))


def test_a_change_of_speaker_votes_for_an_end():
    alone = spoken("we will look at that next week is this on the exam")
    two = speakers.assign_speaker(speakers.assign_speaker(alone, range(7), "A"), range(7, 12), "B")
    word = punctuate(two).words[6]
    assert dict(word.votes)["speaker"] > 0
    assert word.mark in (".", "?")


def test_stray_sounds_that_add_up_over_an_hour_are_no_speaker():
    lecturer, cough = np.eye(2)
    is_cough = np.arange(1000) % 100 == 50
    prints, seconds = np.where(is_cough[:, None], cough, lecturer), np.where(is_cough, 1.2, 3.0)
    assert set(assign_speakers(prints, seconds, np.ones(1000))[0]) == {0}
    prints[500:502] = cough
    assert set(assign_speakers(prints, seconds, np.ones(1000))[0]) == {0, 1}


def test_speech_too_faint_to_count_as_voiced_still_gets_a_print():
    (chunk,) = split_into_chunks([opening()])
    faint = replace(chunk, voiced=np.zeros_like(chunk.voiced))
    assert sum(stretch.seconds for stretch in embed_segments(faint)) > 5
