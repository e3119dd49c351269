"""A MiniLM with two more inputs (pause, transcriber's style) and two heads. Needs torch."""

from collections.abc import Callable
from pathlib import Path

import torch
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn import functional

from models.neural.encoding import PAUSE_CLASSES, WINDOW
from models.text import MARKS

_WIDTH = 384  # MiniLM's own shape
_HEADS = 12
_LAYERS = 6
_PIECES = 30522  # of BERT's vocabulary
_CASINGS = 3  # small, capitalised, all capitals
_PRETRAINED_NAMES = {
    "attended": "attention.output.dense",
    "attention_norm": "attention.output.LayerNorm",
    "widen": "intermediate.dense",
    "narrow": "output.dense",
    "output_norm": "output.LayerNorm",
}


def pretrained_layers(tensor: Callable[[str], Tensor], layers: int) -> dict[str, Tensor]:
    """A BERT's first norm and its layers, under our names."""
    state = {}
    for part in ("weight", "bias"):
        state[f"norm.{part}"] = tensor(f"embeddings.LayerNorm.{part}")
        for index in range(layers):
            theirs, ours = f"encoder.layer.{index}", f"layers.{index}"
            roles = ("query", "key", "value")
            state[f"{ours}.project.{part}"] = torch.cat(
                [tensor(f"{theirs}.attention.self.{role}.{part}") for role in roles]
            )
            for name, pretrained in _PRETRAINED_NAMES.items():
                state[f"{ours}.{name}.{part}"] = tensor(f"{theirs}.{pretrained}.{part}")
    return state


class Layer(nn.Module):
    def __init__(self, width: int = _WIDTH, epsilon: float = 1e-12, heads: int = _HEADS) -> None:
        super().__init__()
        self.heads = heads
        self.head_width = width // heads
        self.project = nn.Linear(width, 3 * width)
        self.attended = nn.Linear(width, width)
        self.attention_norm = nn.LayerNorm(width, eps=epsilon)
        self.widen = nn.Linear(width, 4 * width)
        self.narrow = nn.Linear(4 * width, width)
        self.output_norm = nn.LayerNorm(width, eps=epsilon)

    def forward(self, x: Tensor) -> Tensor:
        heads = self.project(x).view(x.shape[0], x.shape[1], 3, self.heads, self.head_width)
        query, key, value = heads.permute(2, 0, 3, 1, 4).unbind()
        if x.is_cpu:  # there this trains twice as fast as torch's fused attention
            mixed = (query * self.head_width**-0.5 @ key.transpose(2, 3)).softmax(3) @ value
        else:
            mixed = functional.scaled_dot_product_attention(query, key, value)
        x = self.attention_norm(x + self.attended(mixed.transpose(1, 2).flatten(2)))
        return self.output_norm(x + self.narrow(functional.gelu(self.widen(x))))


class Network(nn.Module):
    def __init__(self, styles: int, layers: int = _LAYERS) -> None:
        super().__init__()
        self.pieces = nn.Embedding(_PIECES, _WIDTH)
        self.positions = nn.Parameter(torch.zeros(WINDOW, _WIDTH))
        self.pauses = nn.Embedding.from_pretrained(torch.zeros(PAUSE_CLASSES, _WIDTH), freeze=False)
        self.styles = nn.Embedding.from_pretrained(torch.zeros(styles, _WIDTH), freeze=False)
        self.norm = nn.LayerNorm(_WIDTH, eps=1e-12)
        self.layers = nn.Sequential(*(Layer() for _ in range(layers)))
        self.head = nn.Linear(_WIDTH, len(MARKS) + _CASINGS)

    def forward(self, pieces: Tensor, pauses: Tensor, style: Tensor) -> Tensor:
        x = self.pieces(pieces) + self.positions[: pieces.shape[1]]
        x = x + self.pauses(pauses) + self.styles(style)[:, None]
        return self.head(self.layers(self.norm(x)))

    def load_pretrained(self, folder: Path) -> None:
        source = load_file(folder / "model.safetensors")
        state = {
            "pieces.weight": source["embeddings.word_embeddings.weight"],
            "positions": source["embeddings.position_embeddings.weight"][1 : WINDOW + 1]
            + source["embeddings.token_type_embeddings.weight"][0],
        }
        state |= pretrained_layers(source.__getitem__, len(self.layers))
        self.load_state_dict(state, strict=False)
