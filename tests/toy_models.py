"""Models of about a megabyte, which are downloaded, converted and listed as the real ones are.

Every test starts with the default ones. For a toy, the worker replays stored hypotheses.
"""

import hashlib
import io
import json
import shutil
import zipfile
from functools import cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from safetensors.numpy import save_file

from audio.recognisers.fastconformer.canary import END_PIECE, prompt_pieces
from audio.recognisers.fastconformer.conversion import convert_fastconformer, group_by_part
from audio.store import model_specs
from audio.store.conversion import convert_whisper
from resources import model_folders
from tests.helpers import link
from tests.replay.recogniser import TOY_TOKEN

VOSK_NAME = "vosk-model-small-ko-0.22"
_WIDTH = 8
_LAYERS = 3  # with fewer, it would be taken for a distilled model
_VOCABULARY_SIZE = 51_865  # a multilingual Whisper's
_PARAKEET_WIDTH = 32
_CONFORMER_NORMS = ("feed_forward1", "feed_forward2", "self_att", "conv", "out")
PARAKEET_PIECES = (TOY_TOKEN, "<unk>", *"▁a ▁b ▁A a b ▁да ▁αβ . , ▁".split())
_CANARY_LANGUAGES = ("de", "es", "fr", "pt", "ru")
CANARY_PIECES = (
    *dict.fromkeys(
        piece.replace(" ", "▁") for code in _CANARY_LANGUAGES for piece in prompt_pieces("en", code)
    ),
    END_PIECE,
    "<unk>",
    *"▁la ▁le ▁li ▁lo ▁lu ▁ta ▁te ▁ti ▁to ▁tu ▁Kra ▁K r a f t ft n s ' . , ▁да".split(),
)
_SCRATCH = TemporaryDirectory(prefix="pausemark-toys-")


def _new_folder(name):
    folder = Path(_SCRATCH.name, name)
    folder.mkdir()
    return folder


def _whisper_shapes():
    """Return the shape of each array, by the publisher's name for it."""
    square = (_WIDTH, _WIDTH)
    modules = {"encoder.conv1": (_WIDTH, 80, 3), "encoder.conv2": (*square, 3)}
    attentions = {"encoder": ["self_attn"], "decoder": ["self_attn", "encoder_attn"]}
    for stack, names in attentions.items():
        modules[f"{stack}.layer_norm"] = (_WIDTH,)
        layer = {"fc1": square, "fc2": square, "final_layer_norm": (_WIDTH,)}
        for name in names:
            layer[f"{name}_layer_norm"] = (_WIDTH,)
            layer |= {f"{name}.{part}_proj": square for part in ("q", "k", "v", "out")}
        for number in range(_LAYERS):
            modules |= {f"{stack}.layers.{number}.{name}": shape for name, shape in layer.items()}
    return {
        "encoder.embed_positions.weight": (1500, _WIDTH),
        "decoder.embed_positions.weight": (448, _WIDTH),
        "decoder.embed_tokens.weight": (_VOCABULARY_SIZE, _WIDTH),
        **{f"{name}.weight": shape for name, shape in modules.items()},
        **{f"{name}.bias": (_WIDTH,) for name in modules},
    }


@cache
def whisper_files():
    """Return a folder with random weights, as Whisper's publisher would store them."""
    folder = _new_folder("toy-files")
    random = np.random.default_rng(0)
    shapes = _whisper_shapes()
    arrays = {name: random.random(shape, np.float32) for name, shape in shapes.items()}
    save_file(arrays, folder / "model.safetensors")
    vocabulary = {TOY_TOKEN: 0, "Ġ": 1, "<|endoftext|>": _VOCABULARY_SIZE - 2}
    tokenizer = {"model": {"vocab": vocabulary}, "added_tokens": []}
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    (folder / "config.json").write_text(json.dumps({"d_model": _WIDTH}))
    (folder / "generation_config.json").write_text("{}")
    return folder


@cache
def whisper(name="base"):
    """Return a folder with the toy, converted and recorded as the published model of that name."""
    folder = _new_folder(f"toy-{name}")
    convert_whisper(whisper_files(), folder, lambda: None)
    model_folders.write_manifest(folder, name, "a toy")
    return folder


def _parakeet_shapes():
    """Return the shape of each array, by the publisher's name for it."""
    width, channels, heads = _PARAKEET_WIDTH, 2, 2
    square, vector, gates = (width, width), (width,), (4 * width, width)
    layer = {
        **{
            f"norm_{name}.{part}": vector
            for name in _CONFORMER_NORMS
            for part in ("weight", "bias")
        },
        **{f"feed_forward{half}.linear{end}.weight": square for half in "12" for end in "12"},
        **{f"self_attn.{part}_proj.weight": square for part in ("q", "k", "v", "o", "relative_k")},
        **{f"self_attn.bias_{part}": (heads, width // heads) for part in "uv"},
        **{
            f"conv.norm.{part}": vector
            for part in ("weight", "bias", "running_mean", "running_var")
        },
        "conv.pointwise_conv1.weight": (2 * width, width, 1),
        "conv.depthwise_conv.weight": (width, 1, 9),
        "conv.pointwise_conv2.weight": (*square, 1),
    }
    modules = {
        **{f"encoder.subsampling.layers.{number}": (channels, 1, 3, 3) for number in (0, 2, 5)},
        **{f"encoder.subsampling.layers.{number}": (channels, channels, 1, 1) for number in (3, 6)},
        "encoder.subsampling.linear": (width, 16 * channels),
        "encoder_projector": square,
        "decoder.decoder_projector": square,
        "joint.head": (len(PARAKEET_PIECES) + 6, width),  # with the blank and five durations
    }
    lstm_names = [f"{side}_l{number}" for side in ("ih", "hh") for number in (0, 1)]
    return {
        **{f"encoder.layers.{number}.{name}": layer[name] for number in (0, 1) for name in layer},
        **{f"{name}.weight": shape for name, shape in modules.items()},
        **{f"{name}.bias": shape[:1] for name, shape in modules.items()},
        **{f"decoder.lstm.weight_{name}": gates for name in lstm_names},
        **{f"decoder.lstm.bias_{name}": gates[:1] for name in lstm_names},
        "decoder.embedding.weight": (len(PARAKEET_PIECES) + 1, width),
    }


def _canary_shapes():
    """Return the shape of each array. Its encoder is Parakeet's, with biases."""
    width = _PARAKEET_WIDTH
    shapes = {
        f"model.{name}": shape
        for name, shape in _parakeet_shapes().items()
        if name.startswith("encoder.")
    }
    layer = {
        **{
            f"{kind}_attn.{part}_proj": (width, width)
            for kind in ("self", "encoder")
            for part in "qkvo"
        },
        **{f"{name}_layernorm": (width,) for name in ("input", "post_attention", "final")},
        **{f"mlp.fc{number}": (width, width) for number in "12"},
    }
    modules = {
        **{
            f"model.decoder.layers.{number}.{name}": layer[name]
            for number in (0, 1)
            for name in layer
        },
        "model.decoder.embedding_layernorm": (width,),
        "model.decoder.norm": (width,),
        "proj_out": (len(CANARY_PIECES), width),
    }
    shapes |= {f"{name}.weight": shape for name, shape in modules.items()}
    biases = {
        name.replace(".weight", ".bias"): shape[:1]
        for name, shape in shapes.items()
        if name.endswith(".weight") and "relative" not in name
    }
    return shapes | biases | {"model.decoder.embed_tokens.weight": modules["proj_out"]}


@cache
def parakeet_files():
    """Return a folder with random weights, as Parakeet's publisher would store them."""
    return _write_fastconformer("parakeet_tdt", _parakeet_shapes(), PARAKEET_PIECES)


@cache
def canary_files():
    return _write_fastconformer("canary", _canary_shapes(), CANARY_PIECES)


def _write_fastconformer(model_type, shapes, pieces):
    folder = _new_folder(f"toy-{model_type}-files")
    random = np.random.default_rng(0)
    arrays = {}
    for name, shape in shapes.items():
        array = 0.3 * random.standard_normal(shape, np.float32)
        arrays[name] = 1 + array / 3 if len(shape) == 1 and "bias" not in name else array
    save_file(arrays, folder / "model.safetensors")
    vocabulary = {piece: number for number, piece in enumerate(pieces)}
    (folder / "tokenizer.json").write_text(json.dumps({"model": {"vocab": vocabulary}}))
    (folder / "config.json").write_text(json.dumps({"model_type": model_type}))
    return folder


@cache
def parakeet():
    """Return a folder with the toy, converted and recorded as the published Parakeet."""
    folder = _new_folder("toy-parakeet")
    convert_fastconformer(parakeet_files(), folder, lambda: None)
    model_folders.write_manifest(folder, model_specs.PARAKEET.name, "a toy")
    return folder


@cache
def canary():
    """Return a folder with a translator that really runs, and writes gibberish."""
    folder = _new_folder("toy-canary")
    convert_fastconformer(canary_files(), folder, lambda: None)
    model_folders.write_manifest(folder, model_specs.CANARY.name, "a toy")
    return folder


def segmented_pins(model, folder):
    """Return a toy's files, in the form in which the published Parakeet or Canary lists its own."""
    pins = []
    for pin in model.files:
        content = (folder / pin.name).read_bytes()
        pins.append(model_specs.PinnedFile(pin.name, *_pin(content)))
    header_end = 8 + int.from_bytes(content[:8], "little")
    entries = json.loads(content[8:header_end])
    part_ends = sorted(
        header_end + max(entries[name]["data_offsets"][1] for name in names)
        for names in group_by_part(entries).values()
    )
    segments = (_pin(content[start:end]) for start, end in pairwise([0, header_end, *part_ends]))
    return (*pins[:-1], pins[-1]._replace(segments=tuple(segments)))


def _pin(content):
    return len(content), hashlib.sha256(content).hexdigest()


@cache
def voices():
    """Return a speaker model whose embedding is each band's energy, so all voices are alike."""
    from onnx import TensorProto, helper

    folder = _new_folder("toy-voices")
    graph = helper.make_graph(
        [helper.make_node("ReduceL2", ["bands"], ["embedding"], axes=[1], keepdims=0)],
        "voices",
        [helper.make_tensor_value_info("bands", TensorProto.FLOAT, [1, "frames", 80])],
        [helper.make_empty_tensor_value_info("embedding")],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=9)
    (folder / model_folders.SPEAKER_MODEL_FILE).write_bytes(model.SerializeToString())
    model_folders.write_manifest(folder, model_specs.SPEAKER_MODEL.name, "a toy")
    return folder


@cache
def pins():
    """Return the toy's files, in the form in which a published Whisper lists its own."""
    contents = {
        pin.name: (whisper_files() / pin.name).read_bytes()
        for pin in model_specs.WHISPER_TINY.files
    }
    return tuple(model_specs.PinnedFile(name, *_pin(content)) for name, content in contents.items())


@cache
def vosk():
    """Return a folder that is laid out as a Vosk model."""
    folder = _new_folder("toy-vosk")
    for name in ("am/final.mdl", "conf/mfcc.conf", "graph/Gr.fst"):
        (folder / name).parent.mkdir()
        (folder / name).write_bytes(TOY_TOKEN.encode().ljust(500_000))
    return folder


@cache
def vosk_zip():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path in sorted(vosk().rglob("*")):
            archive.write(path, f"{VOSK_NAME}/{path.relative_to(vosk())}")
    return buffer.getvalue()


def install(model, folder, home=None):
    """Link a converted model's files into a models folder, as the published `model`."""
    target = (home or model_folders.writable_models_folder()) / model.folder_name
    target.mkdir(parents=True, exist_ok=True)
    for old_link in list(target.iterdir()):
        old_link.unlink()
    for file in folder.iterdir():
        link(target / file.name, file)


def uninstall(model):
    """Remove a model that `install` has linked."""
    shutil.rmtree(model.folder)


def lay_out(home):
    """Fill a models folder with toys for the default models."""
    install(model_specs.PARAKEET, parakeet(), home)
    install(model_specs.WHISPER_BASE, whisper(), home)
    install(model_specs.WHISPER_SMALL, whisper(), home)
    install(model_specs.SPEAKER_MODEL, voices(), home)
    return home
