"""Which models serve by default, when they are fetched, and what is kept of their work."""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from audio.recognisers.fastconformer.parakeet import ParakeetRecogniser
from audio.samples import SAMPLE_RATE
from audio.store import speech_models
from audio.store.model_specs import PARAKEET, WHISPER_BASE, WHISPER_SMALL, WHISPER_TURBO
from audio.store.speech_models import PARAKEET_KIND
from core.asr import encoder_cache, model_manager
from core.asr.job import JobProgress
from core.asr.worker import batch
from core.base import folders
from core.pipeline.jobs import build_job
from core.settings.preset import Preset
from core.settings.store import get_settings
from tests import toy_models
from tests.helpers import KOREAN, pausemark
from tests.replay import recogniser as replay
from tests.sounds import opening, talk, write


@pytest.fixture
def english(tmp_path):
    return write(tmp_path / "english.wav", opening())


def models_for(language, preset=Preset.STANDARD, **options):
    job = build_job(0, Path("a.wav"), language=language, preset=preset, **options)
    return [model.name for model in job.plan.models]


def fetched_repositories(server):
    return list(dict.fromkeys(path.split("/")[2] for path, _ in server.requests))


@pytest.mark.parametrize(
    ("language", "preset", "names"),
    [
        ("en", Preset.STANDARD, ["parakeet"]),
        ("uk", Preset.CAREFUL, ["parakeet"]),
        ("de", Preset.QUICK, ["base"]),
        ("de", Preset.BEST, ["parakeet", "large-v3-turbo"]),
        ("ja", Preset.STANDARD, ["base", "small"]),
    ],
)
def test_parakeet_serves_its_languages_on_a_new_computer(no_models, language, preset, names):
    assert models_for(language, preset) == names


def test_a_chosen_vosk_model_comes_before_parakeet():
    get_settings().update(models={"de": str(toy_models.vosk())})
    assert models_for("de") == [toy_models.vosk().name]


def test_the_first_run_fetches_base_and_then_only_what_the_language_needs(
    server, toy_hub, no_models, english, tmp_path
):
    for spec in (WHISPER_BASE, WHISPER_SMALL, PARAKEET):
        toy_hub(spec)
    out, err = pausemark("transcribe", english)
    assert "Good morning" in out and "fetching nvidia/parakeet" in err
    assert fetched_repositories(server) == ["whisper-base", "parakeet-tdt-0.6b-v3"]

    server.requests.clear()
    out, err = pausemark("transcribe", KOREAN, english, "-d", tmp_path)
    assert err.count("fetching openai/whisper-small") == 1 and "missing" not in err
    assert fetched_repositories(server) == ["whisper-small"]
    assert "가" <= (tmp_path / "korean.txt").read_text("utf-8")[0] <= "힣"
    assert "Good morning" in (tmp_path / "english.txt").read_text("utf-8")


def test_offline_the_jobs_go_on_with_base_and_the_download_is_tried_once(english, tmp_path):
    toy_models.uninstall(PARAKEET)
    toy_models.uninstall(WHISPER_SMALL)
    _, err = pausemark("transcribe", english, KOREAN, "-d", tmp_path)
    assert err.count("fetching") == 1 and "Meanwhile, base serves" in err
    assert "models download parakeet" in err and "models download small" in err
    assert "Good morning" in (tmp_path / "english.txt").read_text("utf-8")
    assert (tmp_path / "korean.txt").read_text("utf-8").strip()


def test_whisper_stands_in_for_a_parakeet_that_does_not_load(english, warm_worker, monkeypatch):
    def fail(folder, cores):
        raise MemoryError

    replay.install()
    broken = replace(speech_models.KINDS[PARAKEET_KIND], load=fail)
    monkeypatch.setitem(speech_models.KINDS, PARAKEET_KIND, broken)
    out, err = pausemark("transcribe", english)
    assert "Good morning" in out and "models download parakeet" in err


def test_an_upgrader_keeps_whisper_and_is_offered_parakeet_once(server, toy_hub, english):
    toy_models.uninstall(PARAKEET)
    toy_models.install(WHISPER_TURBO, toy_models.whisper())
    assert models_for("en") == ["base", "small"]
    assert not model_manager.find_missing_models(build_job(0, english, preset=Preset.BEST))
    assert "Parakeet" not in pausemark("transcribe", KOREAN)[1]
    assert "download of 2,509 MB" in pausemark("transcribe", english)[1]
    assert pausemark("transcribe", english)[1] == ""
    assert not server.requests

    toy_hub(PARAKEET)
    pausemark("models", "download")
    assert models_for("en") == ["parakeet"]


def test_parakeet_can_be_named_but_not_for_a_language_that_it_lacks(english):
    assert "Good morning" in pausemark("transcribe", english, "--model", "parakeet")[0]
    for stated in ((), ("--language", "ko")):
        _, err = pausemark("transcribe", KOREAN, "--model", "parakeet", *stated, status=1)
        assert "parakeet" in err and "does not know" in err


def test_one_pass_shows_its_opening_ahead_and_the_same_final_words(tmp_path):
    path = write(tmp_path / "a.wav", talk()[: 20 * SAMPLE_RATE])
    jobs = [
        build_job(0, path, language="en", wants_draft=True),
        build_job(1, write(tmp_path / "b.wav", talk()[: 20 * SAMPLE_RATE]), language="en"),
    ]
    events = [event for event in batch.events(jobs) if event.words]
    preview, final = (e for e in events if isinstance(e, JobProgress) and e.number == 0)
    assert preview.is_draft and preview.seconds < 11
    assert not (final.is_draft or final.is_second_pass)
    assert final.words == events[-1].words


@pytest.fixture
def counting_parakeet():
    parakeet = ParakeetRecogniser(toy_models.parakeet())
    parakeet.encoded_count = 0
    encode = parakeet.encode

    def count_and_encode(samples):
        parakeet.encoded_count += 1
        return encode(samples)

    parakeet.encode = count_and_encode
    return parakeet


def test_new_hotwords_need_no_encoder_until_the_cache_is_damaged_or_cleared(counting_parakeet):
    samples = opening()[:SAMPLE_RATE]

    def recognise(terms=()):
        caching = encoder_cache.CachingRecogniser(counting_parakeet, toy_models.parakeet())
        return caching.recognise(samples, "en", terms)

    first_words = recognise()
    recognise(["abba"])
    assert recognise() == first_words
    assert counting_parakeet.encoded_count == 1
    (stored,) = folders.encoder_outputs().iterdir()
    assert np.load(stored).dtype == np.float16

    os.truncate(stored, 150)
    assert recognise() == first_words
    assert counting_parakeet.encoded_count == 2
    pausemark("clear-cache")
    assert not folders.encoder_outputs().exists()


def test_the_encoder_cache_is_bounded_in_size_and_age():
    folders.encoder_outputs().mkdir(parents=True)
    for name, megabytes, days in (("new", 300, 0), ("too-much", 300, 1), ("too-old", 0, 40)):
        path = folders.encoder_outputs() / f"{name}.npy"
        with path.open("wb") as file:
            file.truncate(megabytes * 10**6)
        os.utime(path, (time.time() - days * 86_400,) * 2)
    encoder_cache.trim_encoder_cache()
    assert [path.stem for path in folders.encoder_outputs().iterdir()] == ["new"]
