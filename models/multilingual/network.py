"""The first layers of XLM-RoBERTa, with the pause as an input and two heads. Needs torch."""

from pathlib import Path

import torch
from safetensors import safe_open
from torch import Tensor, nn

from models.multilingual.pieces import WINDOW
from models.neural.encoding import PAUSE_CLASSES, UPPER
from models.neural.network import Layer, pretrained_layers
from models.text import MARKS

WIDTH, _EPSILON = 768, 1e-5
_FIRST_POSITION = 2  # RoBERTa's are counted from after its padding


class Network(nn.Module):
    """The `frozen` layers stay as they came, which saves time and keeps unseen languages."""

    def __init__(self, layers: int, frozen: int) -> None:
        super().__init__()
        self.frozen = frozen
        self.positions = nn.Parameter(torch.zeros(WINDOW + 2, WIDTH), requires_grad=False)
        self.norm = nn.LayerNorm(WIDTH, eps=_EPSILON).requires_grad_(False)
        self.layers = nn.Sequential(*(Layer(WIDTH, _EPSILON) for _ in range(layers)))
        self.layers[:frozen].requires_grad_(False)
        self.pauses = nn.Embedding.from_pretrained(torch.zeros(PAUSE_CLASSES, WIDTH), freeze=False)
        self.head = nn.Linear(WIDTH, len(MARKS) + UPPER + 1)
        nn.init.zeros_(self.head.weight)

    def forward(self, vectors: Tensor, pauses: Tensor) -> Tensor:
        x = self.layers[: self.frozen](self.norm(vectors + self.positions[: vectors.shape[1]]))
        return self.head(self.layers[self.frozen :](x + self.pauses(pauses)))

    def load_pretrained(self, folder: Path) -> None:
        with safe_open(folder / "model.safetensors", "pt") as file:

            def tensor(name: str) -> Tensor:
                return file.get_tensor(f"roberta.{name}")

            positions = tensor("embeddings.position_embeddings.weight")[_FIRST_POSITION:]
            state = pretrained_layers(tensor, len(self.layers))
            state["positions"] = (
                positions[: WINDOW + 2] + tensor("embeddings.token_type_embeddings.weight")[0]
            )
        self.load_state_dict(state, strict=False)
