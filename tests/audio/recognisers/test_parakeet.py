"""Parakeet's engine: its arithmetic on a toy, and its words from the real model."""

import numpy as np
import pytest
from safetensors.numpy import load_file

from audio.recognisers.fastconformer import encoder
from audio.recognisers.fastconformer.conversion import convert_fastconformer
from audio.recognisers.fastconformer.encoder_graphs import build_layer
from audio.recognisers.fastconformer.parakeet import ParakeetRecogniser
from audio.recognisers.onnx_graph import OnnxGraph
from audio.samples import SAMPLE_RATE
from resources.inference import create_onnx_session
from tests import real_models, toy_models
from tests.helpers import word_errors
from tests.sounds import OPENING_TEXT, opening


@pytest.fixture(scope="module")
def toy():
    return ParakeetRecogniser(toy_models.parakeet())


def test_integers_give_nearly_the_frames_that_floats_do(toy, tmp_path):
    convert_fastconformer(toy_models.parakeet_files(), tmp_path, lambda: None, exact=True)
    exact = ParakeetRecogniser(tmp_path).encode(opening())
    error = np.linalg.norm(toy.encode(opening()) - exact) / np.linalg.norm(exact)
    assert 0 < error < 0.1


def run_layer(weights, frames, exact):
    return create_onnx_session(build_layer(weights, exact)).run(None, {"frames": frames})[0]


@pytest.mark.parametrize("name", ["norm_feed_forward1.bias", "self_attn.bias_v"])
def test_a_huge_constant_costs_the_other_channels_no_precision(name):
    prefix = "encoder.layers.0."
    tensors = load_file(toy_models.parakeet_files() / "model.safetensors")
    weights = {key.removeprefix(prefix): tensors[key] for key in tensors if key.startswith(prefix)}
    # What the constant is multiplied by is nearly nothing, as in the real model.
    weights[name][..., 0] = 1000
    weights["feed_forward1.linear1.weight"][:, 0] /= 1000
    weights["self_attn.relative_k_proj.weight"][::16] /= 1000
    frames = np.random.default_rng(0).standard_normal((50, 32), np.float32)
    exact = run_layer(weights, frames, exact=True)
    error = run_layer(weights, frames, exact=False) - exact
    assert np.linalg.norm(error) < 0.05 * np.linalg.norm(exact)


def test_a_huge_frame_costs_the_other_frames_no_precision():
    random = np.random.default_rng(0)
    matrix = random.standard_normal((8, 64), np.float32)
    bias = random.standard_normal(8, np.float32)
    frames = random.standard_normal((4, 64), np.float32).clip(min=-0.25)
    frames[0] = 1000 * abs(frames[0])
    graph = OnnxGraph(exact=False)
    model = graph.serialise(graph.rectified_product(graph.input("x"), -0.25, matrix, bias))
    (products,) = create_onnx_session(model).run(None, {"x": frames})
    expected = frames @ matrix.T + bias
    errors = np.linalg.norm(products - expected, axis=1) / np.linalg.norm(expected, axis=1)
    assert (errors < 0.03).all()


def test_subsampling_in_tiles_changes_nothing(toy, monkeypatch):
    in_tiles = toy.encoder.subsample(opening())
    monkeypatch.setattr(encoder, "_FRAMES_PER_TILE", encoder.MAX_FRAMES)
    np.testing.assert_allclose(in_tiles, toy.encoder.subsample(opening()), atol=1e-4)


@pytest.mark.parametrize("sample_count", [0, 1, 1300, 30 * SAMPLE_RATE])
def test_silence_of_any_length_gives_finite_frames(toy, sample_count):
    assert np.isfinite(toy.encode(np.zeros(sample_count, np.float32))).all()


@pytest.mark.parametrize(
    ("language", "suppressed"), [("pl", {" да", " αβ"}), ("uk", {" αβ"}), ("el", {" да"})]
)
def test_a_language_gets_no_piece_of_another_script(toy, language, suppressed):
    pieces = {toy.vocabulary.pieces[token] for token in toy.vocabulary.suppressed_for(language)}
    assert {piece for piece in pieces if not piece.startswith("<")} == suppressed
    assert "<unk>" in pieces


def test_the_real_model_gives_timed_words_and_keeps_to_the_script():
    parakeet = ParakeetRecogniser(real_models.parakeet())
    frames = parakeet.encode(opening())
    words = parakeet.decode(frames, "en")
    assert word_errors(OPENING_TEXT, " ".join(word.text for word in words)) == 0
    starts = [word.start for word in words]
    assert starts == sorted(starts) and starts[-1] < len(opening()) / SAMPLE_RATE
    for word in words[:-1]:
        assert (word.end_odds > 0) == word.text.endswith((".", "?", "!"))
