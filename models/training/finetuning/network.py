"""A pack's own network: a MiniLM encoder that predicts marks and casing. It needs torch.

Beside the word pieces it takes two more inputs: the class of each pause, and the transcriber's
style. The modules' attribute names are the keys of saved checkpoints.
"""

from collections.abc import Callable
from pathlib import Path

import torch
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn import functional

from models.network.encoding import PACK_WINDOW_PIECES, PAUSE_CLASS_COUNT
from models.text import MARKS

# MiniLM's own shape.
_WIDTH = 384
_HEADS = 12
_LAYERS = 6
_VOCABULARY_SIZE = 30522  # BERT's word pieces
_NORM_EPSILON = 1e-12

_CASING_CLASSES = 3  # lower case, capitalised, and all capitals
# The name that a BERT checkpoint has for each module of a layer.
_BERT_NAMES = {
    "attended": "attention.output.dense",
    "attention_norm": "attention.output.LayerNorm",
    "widen": "intermediate.dense",
    "narrow": "output.dense",
    "output_norm": "output.LayerNorm",
}


def convert_bert_layers(get_tensor: Callable[[str], Tensor], layers: int) -> dict[str, Tensor]:
    """Return a BERT's embedding norm and its first `layers`, as a state dict with our names."""
    state = {}
    for parameter in ("weight", "bias"):
        state[f"norm.{parameter}"] = get_tensor(f"embeddings.LayerNorm.{parameter}")
        for index in range(layers):
            bert_layer = f"encoder.layer.{index}"
            projections = [
                get_tensor(f"{bert_layer}.attention.self.{role}.{parameter}")
                for role in ("query", "key", "value")
            ]
            state[f"layers.{index}.project.{parameter}"] = torch.cat(projections)
            for name, bert_name in _BERT_NAMES.items():
                tensor = get_tensor(f"{bert_layer}.{bert_name}.{parameter}")
                state[f"layers.{index}.{name}.{parameter}"] = tensor
    return state


class EncoderLayer(nn.Module):
    """One BERT encoder layer: self-attention and a feed-forward block, each followed by a norm."""

    def __init__(
        self, width: int = _WIDTH, epsilon: float = _NORM_EPSILON, heads: int = _HEADS
    ) -> None:
        super().__init__()
        self.heads = heads
        self.head_width = width // heads
        self.project = nn.Linear(width, 3 * width)  # queries, keys and values in one product
        self.attended = nn.Linear(width, width)  # the attention's output projection
        self.attention_norm = nn.LayerNorm(width, eps=epsilon)
        self.widen = nn.Linear(width, 4 * width)  # the feed-forward block's first product
        self.narrow = nn.Linear(4 * width, width)  # and its second
        self.output_norm = nn.LayerNorm(width, eps=epsilon)

    def forward(self, x: Tensor) -> Tensor:
        """Transform hidden states of the shape [windows, positions, width]."""
        projected = self.project(x).view(x.shape[0], x.shape[1], 3, self.heads, self.head_width)
        # Each of the three is [windows, heads, positions, head width].
        query, key, value = projected.permute(2, 0, 3, 1, 4).unbind()
        if x.is_cpu:  # there this trains twice as fast as torch's fused attention
            attention = (query * self.head_width**-0.5 @ key.transpose(2, 3)).softmax(3)
            context = attention @ value
        else:
            context = functional.scaled_dot_product_attention(query, key, value)
        hidden = self.attention_norm(x + self.attended(context.transpose(1, 2).flatten(2)))
        return self.output_norm(hidden + self.narrow(functional.gelu(self.widen(hidden))))


class MiniLmNetwork(nn.Module):
    """The encoder, with embeddings for pauses and for so many `styles`, which start at zero."""

    def __init__(self, styles: int, layers: int = _LAYERS) -> None:
        super().__init__()
        self.pieces = nn.Embedding(_VOCABULARY_SIZE, _WIDTH)
        self.positions = nn.Parameter(torch.zeros(PACK_WINDOW_PIECES, _WIDTH))
        self.pauses = nn.Embedding.from_pretrained(
            torch.zeros(PAUSE_CLASS_COUNT, _WIDTH), freeze=False
        )
        self.styles = nn.Embedding.from_pretrained(torch.zeros(styles, _WIDTH), freeze=False)
        self.norm = nn.LayerNorm(_WIDTH, eps=_NORM_EPSILON)
        self.layers = nn.Sequential(*(EncoderLayer() for _ in range(layers)))
        self.head = nn.Linear(_WIDTH, len(MARKS) + _CASING_CLASSES)

    def forward(self, pieces: Tensor, pauses: Tensor, style: Tensor) -> Tensor:
        """Return the logits of the marks and then the casings, as [windows, positions, 7].

        `pieces` and `pauses` are ids shaped [windows, positions], and `style` is [windows].
        """
        hidden = self.pieces(pieces) + self.positions[: pieces.shape[1]]
        hidden = hidden + self.pauses(pauses) + self.styles(style)[:, None]
        return self.head(self.layers(self.norm(hidden)))

    def load_pretrained(self, folder: Path) -> None:
        """Take over the embeddings and layers of the BERT checkpoint in a folder."""
        bert = load_file(folder / "model.safetensors")
        # Our windows have no [CLS] piece, so its position is skipped.
        positions = bert["embeddings.position_embeddings.weight"][1 : PACK_WINDOW_PIECES + 1]
        state = {
            "pieces.weight": bert["embeddings.word_embeddings.weight"],
            "positions": positions + bert["embeddings.token_type_embeddings.weight"][0],
        }
        state |= convert_bert_layers(lambda name: bert[name], len(self.layers))
        self.load_state_dict(state, strict=False)
