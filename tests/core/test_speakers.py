import numpy as np
import pytest

from audio.signal import RATE
from core.cue_rules import CueRules
from core.cues import make_cues
from core.formats.readers import parse
from core.punctuation import punctuate
from core.speakers import naming
from tests.helpers import DATA, SAMPLE, pausemark, spoken
from tests.sounds import decoded, opening, silence, talk, write


@pytest.fixture(scope="module")
def with_question(tmp_path_factory):
    """Another voice, 15 dB quieter, speaks from 10 s to 17 s."""
    other, pause = 0.18 * decoded(DATA / "question.opus"), silence(0.7)
    other = np.pad(other, (0, 7 * RATE - len(other)))
    sound = np.concatenate([opening(), pause, other, pause, talk()[20 * RATE : 40 * RATE]])
    return write(tmp_path_factory.mktemp("voices") / "a.wav", sound)


def transcribed(*arguments):
    document, _ = pausemark("transcribe", *arguments, "--quick", "-f", "json")
    return parse(document.encode()).transcript


@pytest.mark.parametrize("count", ["auto", "2"])
def test_a_question_gets_its_own_speaker_paragraph_and_cue(with_question, count):
    transcript = transcribed(with_question, "--speakers", count)
    words = transcript.words
    assert [w.speaker for w in words] == [f"Speaker {1 + (9.5 < w.start < 17.2)}" for w in words]
    for cue in make_cues(transcript, CueRules()):
        assert len({words[index].speaker for index in cue.words}) == 1


def test_one_voice_or_no_flag_gives_no_names(with_question):
    assert not naming.speakers_in(transcribed(SAMPLE, "--speakers", "auto"))
    assert not naming.speakers_in(transcribed(with_question))


def test_a_change_of_speaker_votes_for_an_end():
    alone = spoken("we will look at that next week is this on the exam")
    two = naming.given_to(naming.given_to(alone, range(7), "A"), range(7, 12), "B")
    word = punctuate(two).words[6]
    assert dict(word.votes)["speaker"] > 0
    assert word.mark in (".", "?")
