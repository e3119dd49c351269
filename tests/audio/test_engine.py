import ctranslate2
import numpy as np
import pytest
from faster_whisper.feature_extractor import FeatureExtractor

from audio import built_in, speech_models
from audio.engine.ears import Ear
from audio.engine.network import Network
from audio.signal import RATE
from tests.helpers import word_errors
from tests.sounds import OPENING_TEXT, opening


def network_of(model, **options):
    parts = built_in.verified_parts(model)
    return Network(built_in.folder_of(model), parts, model.frames_kept, **options)


@pytest.fixture(scope="module")
def tiny():
    return network_of(built_in.TINY)


def logits(network, tokens):
    sound, decoder = Ear(network, opening()).sound, network.decoder
    states = decoder.run(sound, decoder.no_past, tokens).states
    return states @ decoder.embeddings.astype(np.float32).T


def test_the_logits_are_those_of_ctranslate2_in_float32(tiny):
    script = tiny.script
    prompt = script.opening("en")
    reference = ctranslate2.models.Whisper(
        str(built_in.folder_of(built_in.TINY)), compute_type="float32"
    )
    features = FeatureExtractor()(np.pad(opening(), (0, 30 * RATE - len(opening()))))[
        None, :, :3000
    ]
    (result,) = reference.generate(
        ctranslate2.StorageView.from_array(np.ascontiguousarray(features)),
        [prompt],
        beam_size=1,
        suppress_blank=False,
        suppress_tokens=[],
        return_logits_vocab=True,
    )
    tokens = result.sequences_ids[0]
    wanted = np.stack([np.array(step).reshape(-1) for step in result.logits[0]])[: len(tokens)]
    exact, quick = (
        logits(network, prompt + tokens)[len(prompt) - 1 : -1]
        for network in (network_of(built_in.TINY, exact=True), tiny)
    )
    assert len(tokens) > 20
    allowed = wanted > -1e30  # it rules a few tokens out
    assert np.abs(exact - wanted)[allowed].max() < 0.05
    assert (np.where(allowed, quick, -np.inf).argmax(axis=1) == tokens).mean() > 0.85


@pytest.mark.parametrize("draft", [OPENING_TEXT, "Good evening, and welcome to to this", "x y z"])
def test_a_draft_does_not_change_the_words(tiny, draft):
    alone, drafted = (
        Ear(tiny, opening(), d).recognise(opening(), "en", ()) for d in ("", f" {draft}")
    )
    assert [word.text for word in drafted] == [word.text for word in alone]


def test_base_hears_english_and_knows_that_it_is():
    base = speech_models.load(speech_models.base_model())[0]
    assert base.detect_language(opening()) == "en"
    assert (
        word_errors(OPENING_TEXT, " ".join(w.text for w in base.recognise(opening(), "en", ())))
        < 0.11
    )


def test_workers_follow_the_cores_and_the_free_memory():
    assert speech_models.workers_for(8, 1) == 8
    assert speech_models.workers_for(8, 2**60) == 1
