"""From a trained network to the pack's int8 ONNX file and its word lists. Needs torch."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import torch
from torch import Tensor, nn

from models.arrays import Array, from_strings
from models.capitals import mixed_case_forms
from models.neural.batches import ANY_STYLE, Source
from models.neural.encoding import WINDOW
from models.neural.fitting import fit, pretrained_tokenizer
from models.neural.network import Network
from models.text import ends_sentence
from models.training.material import Material
from resources.inference import quantise

_CHECKPOINT = "neural.checkpoint"


class _InOneStyle(nn.Module):
    def __init__(self, network: Network, styles: Sequence[int]) -> None:
        super().__init__()
        self.network = network
        with torch.no_grad():
            network.styles.weight[ANY_STYLE] = network.styles.weight[list(styles)].mean(0)

    def forward(self, pieces: Tensor, pauses: Tensor) -> Tensor:
        return self.network(pieces, pauses, torch.tensor([ANY_STYLE]))


def export(network: Network, styles: Sequence[int], path: Path) -> None:
    names, example = ["pieces", "pauses"], torch.zeros((2, WINDOW), dtype=torch.int64)
    with tempfile.TemporaryDirectory() as folder:
        exact, small = Path(folder, "exact.onnx"), path.with_suffix(".part")
        torch.onnx.export(
            _InOneStyle(network, styles).eval(),
            (example, example.clone()),
            exact,
            input_names=names,
            dynamic_axes={name: {0: "windows", 1: "places"} for name in names},
            dynamo=False,
        )
        quantise(str(exact), str(small))
        small.replace(path)


def _inside_sentences(sources: Iterable[Source]) -> Iterator[str]:
    for source in sources:
        if source.has_case:
            pairs = zip(source.marks, source.cased[1:], strict=False)
            yield from (cased for before, cased in pairs if not ends_sentence(before))


def train_neural(material: Material, folder: Path) -> dict[str, Array]:
    recipe = material.recipe
    corpora = [corpus for corpus in recipe.corpora if corpus.neural_weight]
    sources = [
        Source([d for d in material.by_corpus[corpus] if not d.held_out], corpus.neural_weight)
        for corpus in corpora
    ]
    start, layers, checkpoint = recipe.neural_start, recipe.neural_layers, folder / _CHECKPOINT
    network = fit(sources, recipe.neural_steps, checkpoint, material.report, start, layers)
    names = [corpus.path.name.split(".")[0] for corpus in corpora]
    styles = [names.index(name) + 1 for name in recipe.neural_styles] or [ANY_STYLE]
    export(network, styles, folder / "neural.onnx")
    checkpoint.unlink()
    return {
        "tokenizer": from_strings([pretrained_tokenizer(start).to_str()]),
        "mixed_case": from_strings(mixed_case_forms(_inside_sentences(sources), least=2)),
    }
