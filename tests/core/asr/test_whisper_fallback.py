"""Parakeet's known faults, acted out on its replay, and mended by a real Whisper."""

from dataclasses import replace

import numpy as np
import pytest

from audio.recogniser import RecognisedWord
from audio.samples import FRAMES_PER_S, SAMPLE_RATE
from audio.store import speech_models
from audio.store.model_specs import WHISPER_BASE, WHISPER_SMALL
from core.asr.language.drift import find_suspects
from core.asr.worker import batch
from core.pipeline.jobs import build_job
from tests import real_models, toy_models
from tests.helpers import KOREAN, word_errors
from tests.replay.recogniser import ParakeetReplayer
from tests.sounds import OPENING_TEXT, decoded, opening, talk_around, write

GERMAN = "wir sprechen heute über die Frage, warum ein Satz nicht immer mit der Pause endet".split()


@pytest.fixture
def transcribe(warm_worker, monkeypatch, tmp_path):
    """Return a function that transcribes, with a `fault` applied to Parakeet's words."""
    toy_models.install(WHISPER_BASE, real_models.base())
    toy_models.uninstall(WHISPER_SMALL)

    def serve(kind, load):
        replaced = replace(speech_models.KINDS[kind], load=lambda _, cores: (load(), cores))
        monkeypatch.setitem(speech_models.KINDS, kind, replaced)

    def load_whisper():
        run.has_loaded_whisper = True
        return real_models.recogniser(real_models.base())

    def run(samples, fault=list, language="en"):
        parakeet = ParakeetReplayer()
        decode = parakeet.decode
        parakeet.decode = lambda *arguments: fault(decode(*arguments))
        serve(speech_models.PARAKEET_KIND, lambda: parakeet)
        serve("Whisper", load_whisper)
        job = build_job(0, write(tmp_path / "talk.wav", samples), language=language)
        (finished,) = batch.outcomes([job], lambda _: None)
        return finished

    run.has_loaded_whisper = False
    return run


def text_of(words):
    return " ".join(word.text for word in words)


def drift_into_german(words):
    return [replace(word, text=GERMAN[index % len(GERMAN)]) for index, word in enumerate(words)]


def test_a_sound_hypothesis_loads_no_whisper(transcribe):
    assert word_errors(OPENING_TEXT, text_of(transcribe(opening()).words)) <= 0.11
    assert not transcribe.has_loaded_whisper


@pytest.mark.parametrize(
    "fault",
    [drift_into_german, lambda words: [], lambda words: words[:5]],
    ids=["drifts", "is empty", "stops early"],
)
def test_whisper_mends_a_chunk_that(transcribe, fault):
    finished = transcribe(opening(), fault)
    assert word_errors(OPENING_TEXT, text_of(finished.words)) <= 0.2
    assert not finished.troubles
    assert not any(word.language for word in finished.words)
    assert sorted(finished.words, key=lambda word: word.start) == list(finished.words)


def test_speech_that_really_is_in_another_language_is_kept_and_tagged(transcribe):
    words = transcribe(opening(), language="de").words
    assert word_errors(OPENING_TEXT, text_of(words)) <= 0.11
    assert {word.language for word in words} == {"en"}


def test_a_passage_in_a_language_that_parakeet_lacks_is_marked_and_costs_no_other_words(transcribe):
    finished = transcribe(talk_around(decoded(KOREAN)))
    start = len(opening()) / SAMPLE_RATE
    end = start + len(decoded(KOREAN)) / SAMPLE_RATE
    within = [word for word in finished.words if start < word.start < end - 1]
    assert within and all(word.language for word in within)
    before = [word for word in finished.words if word.start < start - 0.3]
    assert word_errors(OPENING_TEXT, text_of(before)) <= 0.11
    assert finished.words[-1].language == ""


@pytest.mark.parametrize(
    ("language", "text", "written_in"),
    [
        ("fr", "Nous allons maintenant regarder ce qui se passe dans le deuxième cas.", None),
        ("fr", "And so we are going to look at what happens in the second case.", "en"),
        ("it", "And so we are going to look at what happens in the second case.", "en"),
        ("en", "Wir sprechen heute über die Frage, warum ein Satz hier endet.", "de"),
        ("en", "Clang foo.cpp bar.cpp main.o dash o makefile.", None),
        ("de", "Thank you.", None),
        ("sk", "Dnes budeme mluvit o tom, proč věta nekončí vždycky pauzou.", None),
    ],
)
def test_a_sentence_is_suspect_only_if_it_is_clearly_in_another_language(
    language, text, written_in
):
    words = [
        RecognisedWord(word, 0.3 * index, 0.3 * (index + 1), confidence=0.95)
        for index, word in enumerate(text.split())
    ]
    voiced = np.ones(round(words[-1].end * FRAMES_PER_S), bool)
    found = [span.text_language for span in find_suspects(words, voiced, language)]
    assert found == ([written_in] if written_in else [])
