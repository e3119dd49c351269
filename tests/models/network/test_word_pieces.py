"""Cutting words into the shipped network's pieces."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from tokenizers import Tokenizer
from tokenizers.models import Unigram

from models.arrays import encode_strings
from models.network.word_pieces import UNKNOWN_PIECE, WORD_START, WordPieces

# "c" and "d" have no piece of their own, and "e" is in none.
PIECES = ["<s>", "<pad>", "</s>", "<unk>", "▁", "a", "b", "▁a", "ab", "bc", "cd", "▁abab", "z"]
SCORES = [0.0, 0.0, 0.0, 0.0, -2.0, -3.0, -3.5, -4.0, -5.0, -6.0, -9.0, -7.0, -30.0]


@given(st.lists(st.text("abcde", min_size=1, max_size=8), min_size=1, max_size=5))
def test_words_get_the_pieces_that_the_whole_vocabulary_would_give(words):
    whole = Tokenizer(Unigram(list(zip(PIECES, SCORES, strict=True)), UNKNOWN_PIECE, False))
    expected = [whole.encode(WORD_START + word).ids for word in words]
    word_pieces = WordPieces({"pieces": encode_strings(PIECES), "scores": np.array(SCORES)})
    piece_ids, last_pieces = word_pieces.tokenize(words)
    assert piece_ids.tolist() == [piece_id for ids in expected for piece_id in ids]
    assert (last_pieces + 1).tolist() == np.cumsum([len(ids) for ids in expected]).tolist()
