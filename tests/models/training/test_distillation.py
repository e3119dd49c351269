"""The recipe of the shipped network, from end to end, on tiny random networks."""

import json
import random
import re
import tomllib

import numpy as np
import pytest
from safetensors.numpy import save_file

from models.errors import PackError
from models.network.multilingual import MultilingualPredictor
from models.training.recipe import read_recipe
from tests.helpers import ROOT

pytest.importorskip("torch", reason="training needs the extra `neural`")
WORDS = {
    "en": "we see one two cats here stop why".split(),
    "de": "wir sehen eins zwei halt warum".split(),
}
RECIPE = """language = "mul"
teacher_start = "large"
teacher_steps = 80
neural_start = "base"
neural_steps = 120
neural_batch = 256
size_power = 0.6
english_share = 0.5
style_references = ["text/*/*.ref.txt"]
corpora = [
  { path = "*/talks.jsonl", neural_weight = 2 },
  { path = "timed/calls.jsonl", neural_weight = 1 },
]
[language_weights]
de = 1.3
"""


def write_encoder(folder, width, layers):
    pieces = ["<s>", "<pad>", "</s>", "<unk>", *(f"▁{w}" for own in WORDS.values() for w in own)]
    shapes = {
        "embeddings.word_embeddings.weight": (len(pieces), width),
        "embeddings.position_embeddings.weight": (514, width),
        "embeddings.token_type_embeddings.weight": (1, width),
    }
    products = dict.fromkeys(
        [f"attention.self.{role}" for role in ("query", "key", "value")], (width, width)
    ) | {
        "attention.output.dense": (width, width),
        "intermediate.dense": (4 * width, width),
        "output.dense": (width, 4 * width),
    }
    norms = ["embeddings.LayerNorm"]
    for layer in (f"encoder.layer.{number}" for number in range(layers)):
        norms += [f"{layer}.attention.output.LayerNorm", f"{layer}.output.LayerNorm"]
        for name, shape in products.items():
            shapes |= {f"{layer}.{name}.weight": shape, f"{layer}.{name}.bias": shape[:1]}
    chance = np.random.default_rng(width)
    tensors = {n: chance.normal(0, 0.5 if "word" in n else 0.02, s) for n, s in shapes.items()}
    for norm in norms:
        tensors |= {f"{norm}.weight": np.ones(width), f"{norm}.bias": np.zeros(width)}
    folder.mkdir()
    save_file(
        {f"roberta.{name}": own.astype(np.float32) for name, own in tensors.items()},
        folder / "model.safetensors",
    )
    vocabulary = {"model": {"vocab": [[piece, -1.0] for piece in pieces]}}
    (folder / "tokenizer.json").write_text(json.dumps(vocabulary))


def talk(language, chance):
    """Its last two words end a statement and a question."""
    *others, stop, why = WORDS[language]
    return [
        (word, {stop: ".", why: "?"}.get(word, ""))
        for _ in range(300)
        for word in (*chance.choices(others, k=3), chance.choice([stop, why]))
    ]


@pytest.fixture
def data(tmp_path):
    write_encoder(tmp_path / "large", 128, 2)
    write_encoder(tmp_path / "base", 64, 1)
    chance = random.Random(0)
    for language in WORDS:
        text = " ".join(map("".join, talk(language, chance)))
        for folder in (tmp_path / language, tmp_path / "text" / language):
            folder.mkdir(parents=True)
        (tmp_path / language / "talks.jsonl").write_text(json.dumps({"text": text}))
        (tmp_path / "text" / language / "a.ref.txt").write_text(text[:2000])
    timed = [[w, n, n + (0.3 if m else 1), m] for n, (w, m) in enumerate(talk("en", chance))]
    (tmp_path / "timed").mkdir()
    (tmp_path / "timed/calls.jsonl").write_text(json.dumps({"words": timed}))
    return tmp_path


def build(data, recipe, report):
    from models.training.distillation.building import build_network

    (data / "recipe.toml").write_text(recipe)
    build_network(read_recipe(data / "recipe.toml", data), data / "network", report)


def losses(lines, who):
    return [float(own) for own in re.findall(rf"{who}: step.*loss (.*)", "\n".join(lines))]


def test_the_student_learns_from_the_teacher_and_is_exported(data):
    lines = []

    def stop_once_taught(line):
        lines.append(line)
        if line.startswith("student"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        build(data, RECIPE, stop_once_taught)
    taught, lines = losses(lines, "teacher"), []
    build(data, RECIPE, lines.append)
    assert not losses(lines, "teacher")  # it went on from the checkpoint
    for own in (taught, losses(lines, "student")):
        assert own[-1] < own[0] / 2
    assert sum(line.startswith("the style of") for line in lines) == 2
    assert sorted(path.name for path in (data / "network").iterdir()) == [
        "network.onnx",
        "pieces.npz",
    ]
    tokens = ["we", "see", "stop", "wir", "sehen", "warum"] * 60
    verdict = MultilingualPredictor(data / "network").predict(tokens, np.full(360, np.nan))
    by_place = verdict.end_odds.reshape(-1, 3)
    assert by_place[:, 2].min() > by_place[:, :2].max() + 0.5
    assert (verdict.question_odds[2::3] > 0).tolist() == [False, True] * 60


def test_a_recipe_with_no_teacher_learns_from_the_corpora(data):
    lines = []
    build(
        data,
        re.sub("teacher_.*", "", RECIPE).replace("size_power", "neural_frozen = 1\nsize_power"),
        lines.append,
    )
    assert losses(lines, "student")[-1] < losses(lines, "student")[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"large"', '"nowhere"', "teacher_start must be a folder"),
        ("size_power", 'neural_styles = ["poems"]\nsize_power', "no corpus named poems"),
    ],
)
def test_a_fault_in_the_recipe_is_told_before_any_training(data, old, new, message):
    with pytest.raises(PackError, match=message):
        build(data, RECIPE.replace(old, new), len)


def test_every_source_of_the_shipped_recipe_is_credited():
    recipe = tomllib.loads((ROOT / "resources/recipes/mul.toml").read_text("utf-8"))
    credits = (ROOT / "resources/CREDITS.md").read_text("utf-8")
    names = [corpus["path"].split("/")[1].split(".")[0] for corpus in recipe["corpora"]]
    assert len(names) > 60 and not [name for name in names if f"`{name}`" not in credits]
