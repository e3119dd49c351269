import io
import json
from pathlib import Path

import ctranslate2
import numpy as np
import pytest
from faster_whisper.feature_extractor import FeatureExtractor
from safetensors.numpy import load_file, save_file

from audio.recognisers.onnx_graph import quantise_to_int7
from audio.recognisers.weights import CTranslate2Weights, write_ctranslate2_weights
from audio.recognisers.whisper.model import WhisperModel
from audio.recognisers.whisper.model_folder import open_whisper_weights
from audio.recognisers.whisper.recogniser import EncodedChunk, Whisper
from audio.samples import SAMPLE_RATE
from audio.store import speech_models
from core.asr import model_registry
from tests import real_models
from tests.helpers import IS_WINE, link, pausemark, word_errors
from tests.sounds import OPENING_TEXT, opening, write


@pytest.fixture(scope="module")
def tiny():
    return real_models.recogniser(real_models.tiny_en()).network


def logits(network, tokens):
    sound, decoder = EncodedChunk(network, opening()).sound, network.decoder
    states = decoder.run(sound, decoder.no_past, tokens).states
    return states @ decoder.embeddings.astype(np.float32).T


@pytest.mark.skipif(
    IS_WINE, reason="Wine lacks GetNumaNodeProcessorMaskEx, which CTranslate2 calls"
)
def test_the_logits_are_those_of_ctranslate2_in_float32(tiny):
    script = tiny.script
    prompt = script.opening("en")
    reference = ctranslate2.models.Whisper(str(real_models.tiny_en()), compute_type="float32")
    features = FeatureExtractor()(np.pad(opening(), (0, 30 * SAMPLE_RATE - len(opening()))))[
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
        for network in (WhisperModel(real_models.tiny_en(), (), (), exact=True), tiny)
    )
    assert len(tokens) > 20
    allowed = wanted > -1e30  # it rules a few tokens out
    assert np.abs(exact - wanted)[allowed].max() < 0.05
    assert (np.where(allowed, quick, -np.inf).argmax(axis=1) == tokens).mean() > 0.85


@pytest.mark.parametrize("draft", [OPENING_TEXT, "Good evening, and welcome to to this", "x y z"])
def test_a_draft_does_not_change_the_words(tiny, draft):
    alone, drafted = (
        EncodedChunk(tiny, opening(), d).recognise(opening(), "en", ()) for d in ("", f" {draft}")
    )
    assert [word.text for word in drafted] == [word.text for word in alone]


def test_base_hears_english_and_knows_that_it_is():
    base = real_models.recogniser(real_models.base())
    assert base.detect_language(opening()) == "en"
    assert (
        word_errors(OPENING_TEXT, " ".join(w.text for w in base.recognise(opening(), "en", ())))
        < 0.11
    )


def test_the_publishers_files_and_their_conversion_hear_alike():
    original = WhisperModel(real_models.tiny_files(), (), ())
    converted = real_models.recogniser(real_models.tiny()).network
    tokens = original.script.prompt("en") + original.script.tokens(f" {OPENING_TEXT}")
    before, after = (logits(network, tokens) for network in (original, converted))
    assert (before - after).std(axis=1).mean() < 0.3  # a shift of a whole row changes no chance
    words = EncodedChunk(original, opening()).recognise(opening(), "en", ())
    assert word_errors(OPENING_TEXT, " ".join(word.text for word in words)) < 0.11


def test_a_ctranslate2_folder_in_eight_bits_works(tmp_path):
    def quantised(model):
        for name in model.names:
            if name.endswith("/weight") and "conv" not in name:
                steps, factors = quantise_to_int7(model.matrix(name))
                yield from ((name, 2 * steps), (f"{name}_scale", 2 / factors))
            else:
                yield name, model.stored(name)

    link(tmp_path / "vocabulary.txt", real_models.tiny_en() / "vocabulary.txt")
    with (tmp_path / "model.bin").open("wb") as file:
        write_ctranslate2_weights(file, quantised(open_whisper_weights(real_models.tiny_en())))
    words = Whisper(tmp_path, 1, 1).recognise(opening(), "en", ())
    assert word_errors(OPENING_TEXT, " ".join(word.text for word in words)) < 0.11


@pytest.fixture
def like_turbo(tmp_path):
    """Random float16 weights, with 128 bands, fewer decoder layers and one more language."""
    (folder := tmp_path / "like-turbo").mkdir()
    chance, arrays = np.random.default_rng(0), {}
    sizes = {384: 128, 1536: 512, 80: 128, 51865: 51866}
    for name, array in load_file(real_models.tiny_files() / "model.safetensors").items():
        if "decoder.layers.3" not in name:
            shape = [sizes.get(size, size) for size in array.shape]
            arrays[name] = chance.normal("norm.weight" in name, 0.05, shape).astype(np.float16)
    save_file(arrays, folder / "model.safetensors")
    tokenizer = json.loads((real_models.tiny_files() / "tokenizer.json").read_bytes())
    added = tokenizer["added_tokens"]
    at = [token["content"] for token in added].index("<|translate|>")
    added[at:] = [
        added[at] | {"content": "<|yue|>"},
        *(t | {"id": t["id"] + 1} for t in added[at:]),
    ]
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    (folder / "generation_config.json").write_text('{"alignment_heads": [[2, 1]]}')
    return folder


def test_a_model_of_turbos_shape_is_added_and_runs(like_turbo, tmp_path):
    assert model_registry.model_for("yue") is None
    pausemark("models", "add", like_turbo)
    model = model_registry.model_for("yue")
    assert open_whisper_weights(model.folder).shape("encoder/conv1/weight") == (128, 128, 3)
    chances = speech_models.load_recogniser(model)[0].language_chances(opening())
    assert (len(chances), sum(chances.values())) == (100, pytest.approx(1, abs=1e-3))
    sound = write(tmp_path / "a.wav", opening()[: 2 * SAMPLE_RATE])
    out, _ = pausemark("transcribe", sound, "--language", "yue", "-f", "json")
    assert json.loads(out)["language"] == "yue"


def test_an_index_over_several_parts_opens_each_once(tmp_path, monkeypatch):
    arrays = {f"array_{size}": np.arange(size, dtype=np.float32) for size in range(1, 50)}
    write_ctranslate2_weights(whole := io.BytesIO(), arrays.items())
    data, parts = whole.getvalue(), [tmp_path / name for name in "abc"]
    for path, piece in zip(parts, (data[:7], data[7:3001], data[3001:]), strict=True):
        path.write_bytes(piece)
    opened, real = [], Path.open
    monkeypatch.setattr(Path, "open", lambda path, *mode: opened.append(path) or real(path, *mode))
    model = CTranslate2Weights(parts)
    assert opened == parts
    assert all(np.array_equal(model.stored(name), array) for name, array in arrays.items())
    monkeypatch.undo()


def test_workers_follow_the_cores_and_the_free_memory():
    assert speech_models.count_workers(8, 1) == 8
    assert speech_models.count_workers(8, 2**60) == 1
