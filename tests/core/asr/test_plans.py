"""Plans of passes, drafting chunks together, and hearing with the best model."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pausemark as api
from audio.dsp.chunking import split_into_chunks
from audio.samples import SAMPLE_RATE
from audio.store import speech_models
from audio.store.model_specs import WHISPER_BASE, WHISPER_SMALL, WHISPER_TURBO
from core.asr import model_manager, plan, speed_estimate
from core.asr.advice import describe_cost_of_best, explain_why_best
from core.asr.decoding.cascade import Cascade, Stage
from core.asr.decoding.weights import find_weight_group
from core.asr.partial_results import merge_retranscription
from core.base import folders
from core.pipeline.jobs import build_job
from core.settings.preset import Preset
from core.settings.store import get_settings
from tests import real_models, toy_models
from tests.helpers import KOREAN, pausemark, spoken, word_errors
from tests.sounds import OPENING_TEXT, decoded, in_a_room, opening, silence, talk, write


def models_of(job):
    return [model.name for model in job.plan.models]


@pytest.mark.parametrize(
    ("preset", "models", "takes_shortcuts"),
    [
        (Preset.QUICK, [WHISPER_BASE], True),
        (Preset.STANDARD, [WHISPER_BASE, WHISPER_SMALL], True),
        (Preset.CAREFUL, [WHISPER_BASE, WHISPER_SMALL], False),
        (Preset.BEST, [WHISPER_BASE, WHISPER_TURBO], True),
    ],
)
def test_each_preset_is_a_plan(no_models, preset, models, takes_shortcuts):
    job = build_job(0, Path("a.wav"), language="ja", preset=preset)
    assert models_of(job) == [model.name for model in models]
    assert model_manager.find_missing_models(job) == models
    assert any(one.keep_ratios for one in job.plan.passes) == takes_shortcuts


def test_a_model_of_ones_own_works_alone_unless_the_best_is_asked_for():
    get_settings().update(models={"de": str(toy_models.whisper())})
    jobs = (
        build_job(0, Path("a"), language="de", preset=p) for p in (Preset.STANDARD, Preset.BEST)
    )
    assert list(map(models_of, jobs)) == [
        [toy_models.whisper().name],
        ["parakeet", WHISPER_TURBO.name],
    ]


def test_a_draft_is_the_same_whichever_chunks_are_decoded_beside_it():
    whisper = real_models.recogniser(real_models.tiny())
    cascade = Cascade(
        [Stage(lambda: whisper, plan.BASE_KEEP_RATIOS)], "en", (), dereverberates=True
    )
    sounds = (
        opening(),
        talk()[9 * SAMPLE_RATE : 14 * SAMPLE_RATE],
        in_a_room(talk()[38 * SAMPLE_RATE :]),
        talk()[-4 * SAMPLE_RATE :],
        opening()[SAMPLE_RATE:],
    )
    chunks = [next(split_into_chunks([sound])) for sound in sounds]
    chunks.insert(1, replace(chunks[0], samples=silence(len(chunks[0].samples) / SAMPLE_RATE)))
    alone = [cascade.draft(chunk).hearing for chunk in chunks]
    assert [bool(own.words) for own in alone] == [True, False, True, True, True, True]
    for order in ([0, 1, 2, 3, 4, 5], [3, 2], [5, 0, 4]):
        together = cascade.draft_batch([chunks[number] for number in order])
        assert [draft.hearing for _, draft in together] == [alone[number] for number in order]


def test_turbo_has_weights_of_its_own():
    for language in ("en", "fr"):
        own, usual = (
            find_weight_group(language, name) for name in (WHISPER_TURBO.name, WHISPER_SMALL.name)
        )
        assert own["readings"].keys() == usual["readings"].keys() and own != usual


@pytest.mark.usefixtures("warm_whisper")
def test_best_hears_with_turbo_from_the_command_and_from_python(tmp_path):
    toy_models.install(WHISPER_TURBO, real_models.base())
    path = write(tmp_path / "a.wav", in_a_room(opening()))
    out, err = pausemark("transcribe", path, "--best")
    assert word_errors(OPENING_TEXT, out) <= 0.2 and "--best" not in err
    assert api.transcribe(path, best=True).text.split() == out.split()
    with pytest.raises(api.Error, match="best cannot go together"):
        api.transcribe(path, best=True, quick=True)


def test_best_says_what_it_would_fetch_and_falls_back_to_small(tmp_path):
    out, err = pausemark("transcribe", write(tmp_path / "a.wav", opening()), "--best")
    assert "whisper-large-v3-turbo" in err.splitlines()[0] and "1,621 MB" in err
    assert "models download large-v3-turbo" in err and word_errors(OPENING_TEXT, out) <= 0.11


def test_the_command_hints_at_best_once_and_fetches_nothing(server, tmp_path):
    path = write(tmp_path / "a.wav", np.tile(decoded(KOREAN), 3))
    _, err = pausemark("transcribe", path, path, "--quick", "--language", "ko", "-d", tmp_path)
    assert err.count("this talk is in Korean; --best") == 1 and not server.requests


def test_best_is_advised_for_a_poor_draft_but_not_for_a_good_one():
    def heard(confidence):
        own = spoken("Good morning, all. " * 20)
        return replace(own, words=tuple(w._replace(confidence=confidence) for w in own.words))

    assert explain_why_best(heard(0.9), ["base", "small"])
    assert not explain_why_best(heard(0.99), ["base", "small"])
    assert not explain_why_best(heard(0.9), ["base", WHISPER_TURBO.name])


def test_estimates_follow_this_computers_pace():
    assert speed_estimate.estimate(
        Preset.STANDARD, 3600
    ) == "" and "download of 1,621 MB" in describe_cost_of_best(3600)
    speed_estimate.record(speech_models.default_model(), working_s=60, sound_s=3600)
    quick = [
        int(word)
        for word in speed_estimate.estimate(Preset.STANDARD, 3600).split()
        if word.isdigit()
    ]
    speed_estimate.record(speech_models.default_model(), working_s=6000, sound_s=36_000)
    slow = [
        int(word)
        for word in speed_estimate.estimate(Preset.STANDARD, 3600).split()
        if word.isdigit()
    ]
    assert 8 * quick[0] < slow[0] < slow[1] and "min for this talk" in describe_cost_of_best(3600)
    folders.pace().write_text(json.dumps({"version": 1, "pace": "fast"}))
    assert speed_estimate.estimate(Preset.STANDARD, 3600) == ""


def test_hearing_again_keeps_all_that_the_lecturer_did():
    own = spoken("The food function calls bar. It prints a lime and stops.")
    words = list(own.words)
    words[1] = words[1]._replace(text="foo", spelled=True)
    words[5] = words[5]._replace(heading="Output")
    own = replace(own, words=tuple(words), title="Week 1")
    merged = merge_retranscription(
        own, spoken("The full function calls bar. He prints a line and stops.")
    )
    assert (
        " ".join(word.text for word in merged.words)
        == "The foo function calls bar It prints a line and stops"
    )
    assert (merged.words[5].heading, merged.title, merged.heard_until) == ("Output", "Week 1", None)
