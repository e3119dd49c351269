"""The job of translation: what the model hears, the journal, and the real worker with a toy."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

from audio.samples import SAMPLE_RATE
from audio.store import translation_model
from audio.store.model_specs import CANARY
from core.asr.job import JobProgress, TranslationJob
from core.asr.worker import translation as worker_translation
from core.base import folders
from core.base.errors import ExplainedError, InputError
from core.pipeline.translating import missing_models, translate
from core.redaction.edges import with_stretch_removed
from core.transcript.glossary import Glossary
from core.transcript.model import CUT, MUTE
from core.translation.assignments import find_workload
from core.translation.freshness import pair_units, units_to_translate
from tests.helpers import spoken
from tests.translations import worded

TEXT = "my patient is called Zebedee today. this part goes out whole. that was all for now."
QUIET = 0.01


@pytest.fixture
def talk(tmp_path):
    """A talk whose recording is quiet, but for the name and the second sentence."""
    words = spoken(TEXT, word_s=0.1)
    samples = np.full(round((words.words[-1].end + 1) * SAMPLE_RATE), QUIET, np.float32)
    for word in (words.words[4], *words.words[6:11]):
        samples[round(word.start * SAMPLE_RATE) : round(word.end * SAMPLE_RATE)] = 0.9
    samples[::4] *= -1
    samples[1::4] *= -1  # which makes a tone
    soundfile.write(tmp_path / "talk.wav", samples, SAMPLE_RATE)
    return replace(words, recording=tmp_path / "talk.wav")


@pytest.fixture
def heard(monkeypatch, toy_canary):
    """Put a translator in the model's place that notes each sentence that it is given."""
    sentences = []

    class Listener:
        def translate(self, batch, retry=False):
            sentences.extend(batch)
            return [{"de": [sentence.text[::-1]]} for sentence in batch]

    monkeypatch.setattr(translation_model, "load_translator", lambda model: (Listener(), 1))
    return sentences


def run_here(talk):
    """Run the worker's side of the job in this process, and return its translations."""
    assignments = tuple(find_workload(talk, ["de"], Glossary()).assignments)
    job = TranslationJob(0, talk.recording, translation_model.translation_model(), assignments)
    events = [wait() for wait in worker_translation.translate(job)]
    return [
        made for event in events if isinstance(event, JobProgress) for made in event.translations
    ]


def redacted(talk):
    words = talk.words
    muted = with_stretch_removed(talk, MUTE, words[4].start, words[4].end)
    return with_stretch_removed(muted, CUT, words[6].start, words[10].end)


def test_the_translator_gets_nothing_that_is_muted_or_cut(talk, heard):
    run_here(talk)
    assert max(sentence.sound.max() for sentence in heard) > 0.8
    heard.clear()
    made = run_here(redacted(talk))
    assert len(made) == 2 and heard
    for sentence in heard:
        assert "Zebedee" not in sentence.text
        assert len(sentence.sound) > 0.2 * SAMPLE_RATE
        assert np.abs(sentence.sound).max() < 2 * QUIET


def test_a_muted_word_that_the_translator_guesses_is_masked(talk, toy_canary, monkeypatch):
    class Guesser:
        def translate(self, batch, retry=False):
            return [{"de": ["Mein Patient heißt heute Großzebedees Sohn."]} for _ in batch]

    monkeypatch.setattr(translation_model, "load_translator", lambda model: (Guesser(), 1))
    assert run_here(redacted(talk))[0].text == "Mein Patient heißt heute […] Sohn."


def test_a_run_that_was_not_finished_goes_on_from_its_journal(talk, heard):
    made = run_here(talk)
    (journal,) = folders.unfinished().iterdir()
    journal.write_bytes(journal.read_bytes()[:-5])
    heard.clear()
    assert run_here(talk) == made
    assert [sentence.text for sentence in heard] == [made[-1].source]


def test_the_worker_translates_only_what_is_missing_or_stale(talk, toy_canary):
    arrived, shares = [], []
    talk = worded(talk, "de", 2, "Das war alles.")
    done = translate(talk, ["de", "fr"], on_translated=arrived.extend, progress=shares.append)
    assert not units_to_translate(done, "de") and not units_to_translate(done, "fr")
    assert len(arrived) == 5 and set(arrived) < set(done.translations)
    assert pair_units(done, "de")[2].text == "Das war alles."
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    assert not list(folders.unfinished().iterdir())

    arrived.clear()
    name = done.words[4]
    translate(
        with_stretch_removed(done, MUTE, name.start, name.end), ["de"], Glossary(), arrived.extend
    )
    assert [made.removed for made in arrived] == [("Zebedee",)]


def test_stopping_returns_the_talk_and_leaves_no_worker(talk, toy_canary):
    assert translate(talk, ["de"], should_stop=lambda: True) == talk


def test_what_translation_lacks_is_named_and_nothing_is_fetched_unasked(talk):
    assert missing_models(talk, ["de"]) == [CANARY]
    with pytest.raises(InputError, match="pausemark models download canary"):
        translate(talk, ["de"])
    with pytest.raises(InputError, match="need their recording"):
        missing_models(replace(talk, recording=None), ["de"])
    talk.recording.unlink()
    with pytest.raises(InputError, match=r"talk\.wav: the recording is missing"):
        missing_models(talk, ["de"])


def test_a_recording_that_cannot_be_read_is_named(talk, toy_canary):
    talk.recording.write_bytes(b"")
    with pytest.raises(ExplainedError, match=r"talk\.wav: the file is empty"):
        translate(talk, ["de"])
