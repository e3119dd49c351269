"""Training a pack's own network, and exporting it as an int8 ONNX file. It needs torch.

The network learns a *style* vector for each corpus, since transcribers punctuate differently. The
exported file has one style built in.
"""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import torch
from torch import Tensor, nn

from models.arrays import Array, encode_strings
from models.marking.capitals import mixed_case_forms
from models.network.encoding import PACK_WINDOW_PIECES
from models.text import ends_sentence
from models.training.data import TrainingData
from models.training.finetuning.batches import ANY_STYLE, TokenStream
from models.training.finetuning.fitting import fine_tune, load_pretrained_tokenizer
from models.training.finetuning.network import MiniLmNetwork
from resources.file_system import replace_path
from resources.inference import quantise_onnx_model

_CHECKPOINT_FILE = "neural.checkpoint"


class _FixedStyleNetwork(nn.Module):
    """A network that always uses the mean of some styles. That overwrites its ANY_STYLE."""

    def __init__(self, network: MiniLmNetwork, styles: Sequence[int]) -> None:
        super().__init__()
        self.network = network
        with torch.no_grad():
            network.styles.weight[ANY_STYLE] = network.styles.weight[list(styles)].mean(0)

    def forward(self, pieces: Tensor, pauses: Tensor) -> Tensor:
        return self.network(pieces, pauses, torch.tensor([ANY_STYLE]))


def export_network(network: MiniLmNetwork, styles: Sequence[int], path: Path) -> None:
    """Write the network as an int8 ONNX file, in the mean of the given styles."""
    input_names = ["pieces", "pauses"]
    example_input = torch.zeros((2, PACK_WINDOW_PIECES), dtype=torch.int64)
    partial_path = path.with_suffix(".part")
    with tempfile.TemporaryDirectory() as folder:
        float_path = Path(folder, "exact.onnx")
        torch.onnx.export(
            _FixedStyleNetwork(network, styles).eval(),
            (example_input, example_input.clone()),
            float_path,
            input_names=input_names,
            dynamic_axes={name: {0: "windows", 1: "places"} for name in input_names},
            dynamo=False,
        )
        quantise_onnx_model(str(float_path), str(partial_path))
        replace_path(partial_path, path)


def _tokens_inside_sentences(corpora: Iterable[TokenStream]) -> Iterator[str]:
    """Yield the written tokens that open no sentence, from the corpora that have capitals."""
    for corpus in corpora:
        if not corpus.has_case:
            continue
        for previous_mark, token in zip(corpus.marks, corpus.cased[1:], strict=False):
            if not ends_sentence(previous_mark):
                yield token


def train_pack_network(material: TrainingData, folder: Path) -> dict[str, Array]:
    """Train a network into the pack's folder, and return its tokenizer and mixed-case spellings."""
    recipe = material.recipe
    corpora = [corpus for corpus in recipe.corpora if corpus.neural_weight]
    token_streams = [
        TokenStream(
            [document for document in material.by_corpus[corpus] if not document.held_out],
            corpus.neural_weight,
        )
        for corpus in corpora
    ]
    checkpoint = folder / _CHECKPOINT_FILE
    network = fine_tune(
        token_streams,
        steps=recipe.neural_steps,
        checkpoint=checkpoint,
        report=material.report,
        start=recipe.neural_start,
        layers=recipe.neural_layers,
    )
    corpus_names = [corpus.path.name.split(".")[0] for corpus in corpora]
    styles = [corpus_names.index(name) + 1 for name in recipe.neural_styles] or [ANY_STYLE]
    export_network(network, styles, folder / "neural.onnx")
    checkpoint.unlink()
    spellings = mixed_case_forms(_tokens_inside_sentences(token_streams), least=2)
    return {
        "tokenizer": encode_strings([load_pretrained_tokenizer(recipe.neural_start).to_str()]),
        "mixed_case": encode_strings(spellings),
    }
