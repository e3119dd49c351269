"""XLM-RoBERTa with the pause and the source's style as inputs, and two heads. Needs torch."""

from pathlib import Path

import numpy as np
import torch
from safetensors import safe_open
from torch import Tensor, nn

from models.arrays import Array, Ints
from models.distillation.rows import PAUSE, PIECE
from models.multilingual.pieces import CLOSING, OPENING, WINDOW, Pieces, framed
from models.neural.encoding import PAUSE_CLASSES, UNKNOWN_PAUSE, UPPER
from models.neural.network import Layer, pretrained_layers
from models.text import MARKS

_EPSILON = 1e-5
_FIRST_POSITION = 2  # RoBERTa's are counted from after its padding
_HEAD_WIDTH = 64  # in both sizes


def best_device() -> torch.device:
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


class Network(nn.Module):
    """It takes the pieces' vectors, which stay as they came so that unseen pieces still fit."""

    def __init__(self, width: int, layers: int, heads: int, styles: int) -> None:
        super().__init__()
        self.positions = nn.Parameter(torch.zeros(WINDOW + 2, width), requires_grad=False)
        self.norm = nn.LayerNorm(width, eps=_EPSILON).requires_grad_(False)
        self.layers = nn.Sequential(*(Layer(width, _EPSILON, heads) for _ in range(layers)))
        self.pauses = nn.Embedding.from_pretrained(torch.zeros(PAUSE_CLASSES, width), freeze=False)
        self.styles = nn.Embedding.from_pretrained(torch.zeros(styles, width), freeze=False)
        self.head = nn.Linear(width, len(MARKS) + UPPER + 1)
        nn.init.zeros_(self.head.weight)

    def forward(self, vectors: Tensor, pauses: Tensor, styles: Tensor | None = None) -> Tensor:
        """`styles` has a vector for each window."""
        x = self.norm(vectors + self.positions[: vectors.shape[1]]) + self.pauses(pauses)
        if styles is not None:
            x = x + styles[:, None]
        if x.is_cuda:
            with torch.autocast("cuda", torch.bfloat16):
                x = self.layers(x)
            return self.head(x.float())
        return self.head(self.layers(x))


class Model:
    """A network on its device, with the vectors of its word pieces."""

    def __init__(
        self, start: Path, arrays: dict[str, Array], styles: int, layers: int | None = None
    ) -> None:
        """Of the pretrained `start`, all layers unless fewer are asked for."""
        self.device = best_device()
        vectors = Pieces(arrays).vectors(np.arange(len(arrays["scores"])))
        self._vectors = torch.from_numpy(vectors).to(self.device)
        self.network = _pretrained(start, styles, layers).to(self.device)

    def tensor(self, array: Array) -> Tensor:
        return torch.from_numpy(np.ascontiguousarray(array)).to(self.device)

    def inputs(self, windows: Ints) -> tuple[Tensor, Tensor]:
        pieces = self.tensor(framed(windows[..., PIECE], OPENING, CLOSING))
        pauses = framed(windows[..., PAUSE], UNKNOWN_PAUSE, UNKNOWN_PAUSE)
        return self._vectors[pieces], self.tensor(pauses)

    def logits(self, windows: Ints, styles: Tensor | None = None) -> Tensor:
        return self.network(*self.inputs(windows), styles)[:, 1:-1]


def _pretrained(folder: Path, styles: int, most_layers: int | None) -> Network:
    with safe_open(folder / "model.safetensors", "pt") as file:

        def tensor(name: str) -> Tensor:
            return file.get_tensor(f"roberta.{name}")

        names = file.keys()
        held = sum(name.endswith("attention.self.query.weight") for name in names)
        layers = min(held, most_layers or held)
        positions = tensor("embeddings.position_embeddings.weight")[_FIRST_POSITION:]
        state = pretrained_layers(tensor, layers)
        state["positions"] = (
            positions[: WINDOW + 2] + tensor("embeddings.token_type_embeddings.weight")[0]
        )
    width = positions.shape[1]
    network = Network(width, layers, max(width // _HEAD_WIDTH, 1), styles)
    network.load_state_dict(state, strict=False)
    return network
