"""The shipped network's word pieces: its subword tokenizer, and its embeddings at four bits.

The embeddings are stored and looked up here, outside the ONNX graph, which takes their vectors.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from tokenizers import Tokenizer, models

from models.arrays import Array, Ints, decode_strings
from models.network.predictor import INSIDE_A_PIECE
from models.text import is_unspaced

# The ids of XLM-RoBERTa's control pieces.
START_PIECE = 0  # <s>
END_PIECE = 2  # </s>
UNKNOWN_PIECE = 3  # <unk>, the last of them
WINDOW_PIECES = 254  # so many are read at once, between the start piece and the end piece
WORD_START = "▁"  # SentencePiece's sign for the space before a word

_MAX_WORD_CHARACTERS = 200  # any more are not tokenized
_MAX_WORD_PIECES = 16  # a longer word keeps its end
_MAX_RUN_TOKENS = 400  # so many of an unspaced script are tokenized at once
_CODE_BITS = 4
_CODE_LEVELS = 1 << _CODE_BITS
_CODE_STEP = 0.335  # in standard deviations; it gives the least error for normal values


class Tokenized(NamedTuple):
    """Tokens that were cut into word pieces."""

    piece_ids: Ints  # [pieces]
    last_pieces: Ints  # [tokens]: the index of the piece that ends with each, or INSIDE_A_PIECE


def quantise_embeddings(vectors: Array) -> dict[str, Array]:
    """Compress embeddings [pieces, width] to four bits a value, as `WordPieces` reads them.

    Each column is standardised, each row gets a scale, and two codes share a byte.
    """
    mean = vectors.mean(0)
    deviation = vectors.std(0)
    standardised = (vectors - mean) / deviation
    scales = (_CODE_STEP * np.sqrt((standardised**2).mean(1))).astype(np.float16)
    levels = np.floor(standardised / scales[:, None] + _CODE_LEVELS / 2)
    codes = levels.clip(0, _CODE_LEVELS - 1).astype(np.uint8)
    return {
        "codes": codes[:, 0::2] << _CODE_BITS | codes[:, 1::2],
        "scales": scales,
        "mean": mean,
        "spread": deviation,
        # The few control pieces have far outliers, and every window holds them.
        "exact": vectors[: UNKNOWN_PIECE + 1],
    }


def _group_tokens(tokens: Sequence[str]) -> Iterator[range]:
    """Yield the runs of tokens that are tokenized together.

    A word stands by itself. Han and kana stay together, since one piece may hold several.
    """
    start = 0
    for index in range(1, len(tokens) + 1):
        has_room = index < len(tokens) and index - start < _MAX_RUN_TOKENS
        if not (has_room and is_unspaced(tokens[index]) and is_unspaced(tokens[start])):
            yield range(start, index)
            start = index


def _spell_run(run_tokens: Sequence[str]) -> str:
    """Return the text that the tokenizer gets for a run of tokens."""
    if is_unspaced(run_tokens[0]):
        return "".join(run_tokens)
    # Python lowers the Turkish İ to an i and a loose dot.
    return WORD_START + run_tokens[0][:_MAX_WORD_CHARACTERS].replace("i\u0307", "i")


class WordPieces:
    """The vocabulary of word pieces, with the embedding of each."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._arrays = arrays
        pieces = decode_strings(arrays["pieces"])
        self._ids_by_piece = {piece: piece_id for piece_id, piece in enumerate(pieces)}
        self._longest_piece = max(map(len, pieces))
        # An unknown character is scored below the rarest piece, so every tokenizer needs that one.
        self._fixed_pieces = {pieces[UNKNOWN_PIECE], pieces[arrays["scores"].argmin()]}

    def _find_pieces_in(self, text: str) -> Iterator[str]:
        for start in range(len(text)):
            for stop in range(start + 1, min(start + self._longest_piece, len(text)) + 1):
                if text[start:stop] in self._ids_by_piece:
                    yield text[start:stop]

    def _cut_into_pieces(self, texts: Collection[str]) -> dict[str, list[tuple[int, int]]]:
        """Return each text's pieces, each as its id and the offset at which it ends.

        The tokenizer gets only the pieces that occur. With all of them, it would take 120 MB.
        """
        occurring = self._fixed_pieces.union(*map(self._find_pieces_in, texts))
        pieces = sorted(occurring, key=self._ids_by_piece.__getitem__)
        piece_ids = [self._ids_by_piece[piece] for piece in pieces]
        scored = list(zip(pieces, self._arrays["scores"][piece_ids].tolist(), strict=True))
        unknown_index = piece_ids.index(UNKNOWN_PIECE)
        tokenizer = Tokenizer(models.Unigram(scored, unk_id=unknown_index, byte_fallback=False))
        pieces_by_text = {}
        for text in texts:
            encoding = tokenizer.encode(text)
            found = zip(encoding.ids, encoding.offsets, strict=True)
            pieces_by_text[text] = [(piece_ids[index], stop) for index, (_, stop) in found]
        return pieces_by_text

    def tokenize(self, tokens: Sequence[str]) -> Tokenized:
        """Cut tokens into word pieces, and tell which piece ends each token."""
        runs = list(_group_tokens(tokens))
        texts = [_spell_run(tokens[run.start : run.stop]) for run in runs]
        pieces_by_text = self._cut_into_pieces(set(texts))
        piece_ids: list[int] = []
        last_pieces = np.full(len(tokens), INSIDE_A_PIECE)
        for run, text in zip(runs, texts, strict=True):
            if is_unspaced(tokens[run.start]):
                # Each token is one character, so a piece's offsets count tokens.
                for piece_id, stop in pieces_by_text[text]:
                    last_pieces[run.start + stop - 1] = len(piece_ids)
                    piece_ids.append(piece_id)
            else:
                piece_ids += [piece_id for piece_id, _ in pieces_by_text[text][-_MAX_WORD_PIECES:]]
                last_pieces[run.start] = len(piece_ids) - 1
        return Tokenized(np.array(piece_ids, np.int64), last_pieces)

    def embed(self, ids: Ints) -> Array:
        """Return the float32 embeddings of piece ids of any shape, along one more axis."""
        stored = self._arrays
        code_pairs = stored["codes"][ids]
        high_codes = code_pairs >> _CODE_BITS
        low_codes = code_pairs & (_CODE_LEVELS - 1)
        codes = np.stack([high_codes, low_codes], axis=-1).reshape(*ids.shape, -1)
        centred_codes = codes.astype(np.float32) - (_CODE_LEVELS - 1) / 2
        standardised = centred_codes * stored["scales"][ids][..., None]
        embeddings = np.asarray(standardised * stored["spread"] + stored["mean"], np.float32)
        is_control = ids <= UNKNOWN_PIECE
        embeddings[is_control] = stored["exact"][ids[is_control]]
        return embeddings


def pad_windows(windows: Ints, first: int, last: int) -> Ints:
    """Put one value before and one after each row of an array of [windows, positions]."""
    return np.pad(windows, ((0, 0), (1, 1)), constant_values=((0, 0), (first, last)))
