"""The teacher's and the student's network: an XLM-RoBERTa for marks and casing. It needs torch.

Beside the word pieces it takes the class of each pause, and optionally a *style*: a vector that
stands for one source's habits of punctuation.
"""

from pathlib import Path

import numpy as np
import torch
from safetensors import safe_open
from torch import Tensor, nn

from models.arrays import Array, Ints
from models.network.encoding import PAUSE_CLASS_COUNT, UNKNOWN_PAUSE, UPPER
from models.network.word_pieces import (
    END_PIECE,
    START_PIECE,
    WINDOW_PIECES,
    WordPieces,
    pad_windows,
)
from models.text import MARKS
from models.training.distillation.rows import PAUSE_COLUMN, PIECE_COLUMN
from models.training.finetuning.network import EncoderLayer, convert_bert_layers

_NORM_EPSILON = 1e-5
_FIRST_POSITION = 2  # RoBERTa counts its positions from after its padding id
_POSITIONS = WINDOW_PIECES + 2  # with the start piece and the end piece
_HEAD_WIDTH = 64  # in both sizes of XLM-RoBERTa
_CASING_CLASSES = UPPER + 1


def _best_device() -> torch.device:
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


class MultilingualNetwork(nn.Module):
    """The encoder, without the embeddings of its word pieces.

    Those are an input, and are never trained, so that pieces that training never sees still fit in.
    """

    def __init__(self, width: int, layer_count: int, head_count: int, style_count: int) -> None:
        super().__init__()
        self.positions = nn.Parameter(torch.zeros(_POSITIONS, width), requires_grad=False)
        self.norm = nn.LayerNorm(width, eps=_NORM_EPSILON).requires_grad_(False)
        self.layers = nn.Sequential(
            *(EncoderLayer(width, _NORM_EPSILON, head_count) for _ in range(layer_count))
        )
        self.pauses = nn.Embedding.from_pretrained(
            torch.zeros(PAUSE_CLASS_COUNT, width), freeze=False
        )
        self.styles = nn.Embedding.from_pretrained(torch.zeros(style_count, width), freeze=False)
        self.head = nn.Linear(width, len(MARKS) + _CASING_CLASSES)
        nn.init.zeros_(self.head.weight)

    def forward(self, vectors: Tensor, pauses: Tensor, styles: Tensor | None = None) -> Tensor:
        """Return the logits of the marks and then the casings, as [windows, positions, 7].

        `vectors` are the pieces' embeddings [windows, positions, width], `pauses` are classes
        [windows, positions], and `styles` are vectors [windows, width].
        """
        hidden = self.norm(vectors + self.positions[: vectors.shape[1]]) + self.pauses(pauses)
        if styles is not None:
            hidden = hidden + styles[:, None]
        if hidden.is_cuda:
            with torch.autocast("cuda", torch.bfloat16):
                hidden = self.layers(hidden)
            return self.head(hidden.float())
        return self.head(self.layers(hidden))


class TrainableModel:
    """A pretrained network on the fastest device, with the embeddings of its word pieces.

    It takes `windows` shaped [windows, positions, columns], with a column of piece ids and one of
    pause classes.
    """

    def __init__(
        self,
        pretrained_folder: Path,
        piece_arrays: dict[str, Array],
        style_count: int,
        max_layers: int | None = None,
    ) -> None:
        self.device = _best_device()
        embeddings = WordPieces(piece_arrays).embed(np.arange(len(piece_arrays["scores"])))
        self._embeddings = torch.from_numpy(embeddings).to(self.device)
        self.network = _load_pretrained(pretrained_folder, style_count, max_layers).to(self.device)

    def to_tensor(self, array: Array) -> Tensor:
        """Put an array on the model's device."""
        return torch.from_numpy(np.ascontiguousarray(array)).to(self.device)

    def inputs(self, windows: Ints) -> tuple[Tensor, Tensor]:
        """Return the embeddings and pause classes, with a control piece at each end of a window."""
        piece_ids = pad_windows(windows[..., PIECE_COLUMN], START_PIECE, END_PIECE)
        pause_ids = pad_windows(windows[..., PAUSE_COLUMN], UNKNOWN_PAUSE, UNKNOWN_PAUSE)
        return self._embeddings[self.to_tensor(piece_ids)], self.to_tensor(pause_ids)

    def logits(self, windows: Ints, styles: Tensor | None = None) -> Tensor:
        """Run the network, and return [windows, positions, 7] without the control pieces."""
        return self.network(*self.inputs(windows), styles)[:, 1:-1]


def _load_pretrained(folder: Path, style_count: int, max_layers: int | None) -> MultilingualNetwork:
    """Build a network from an XLM-RoBERTa checkpoint: all its layers, or only the first ones."""
    with safe_open(folder / "model.safetensors", "pt") as file:

        def get_tensor(name: str) -> Tensor:
            return file.get_tensor(f"roberta.{name}")

        names = file.keys()
        stored_layers = sum(name.endswith("attention.self.query.weight") for name in names)
        layer_count = min(stored_layers, max_layers or stored_layers)
        state = convert_bert_layers(get_tensor, layer_count)
        positions = get_tensor("embeddings.position_embeddings.weight")[_FIRST_POSITION:]
        token_type = get_tensor("embeddings.token_type_embeddings.weight")[0]
        state["positions"] = positions[:_POSITIONS] + token_type
    width = positions.shape[1]
    network = MultilingualNetwork(
        width=width,
        layer_count=layer_count,
        head_count=max(width // _HEAD_WIDTH, 1),
        style_count=style_count,
    )
    network.load_state_dict(state, strict=False)
    return network
