"""The shipped network, its windows, and the packs that share it or hold one of their own."""

import json
import shutil

import numpy as np
import onnx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tokenizers import Tokenizer
from tokenizers.models import WordLevel

from core.importers.readers import parse
from core.punctuation.sentence_ends import punctuate
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Word
from core.transcript.prose import as_prose
from models.arrays import encode_strings, write_arrays
from models.fusion import choose_text_model
from models.network.windows import WindowedNetwork, window_starts
from models.packs.pack import Pack
from models.text import MARKS
from tests.helpers import voted

SIZE, STRIDES = 254, range(160, 223)


class Counting:
    """Its logits tell the piece that they belong to."""

    def __init__(self):
        self.judged = 0

    def __call__(self, pieces, pauses):
        self.judged += 1
        return np.stack([pieces, pauses], axis=1).astype(np.float32)


@given(st.integers(1, 3000), st.integers(1, 50), st.integers(0, 99))
def test_windows_overlap_and_give_each_piece_its_own_logits(length, kinds, seed):
    pieces, pauses = np.random.default_rng(seed).integers(kinds, size=(2, length))
    starts = window_starts(pieces, min(SIZE, length), STRIDES)
    assert starts[0] == 0 and starts[-1] == max(length - SIZE, 0)
    assert all(0 < step < STRIDES.stop + 1 for step in np.diff(starts))
    logits = WindowedNetwork(Counting(), SIZE, STRIDES).logits(pieces, pauses)
    assert np.allclose(logits, np.stack([pieces, pauses], axis=1))


def test_after_an_edit_only_the_windows_near_it_are_judged_again():
    chance, judge = np.random.default_rng(0), Counting()
    pieces, windows = chance.integers(5000, size=40_000), WindowedNetwork(judge, SIZE, STRIDES)
    windows.logits(pieces, 0 * pieces)
    assert judge.judged > 200
    costs = []
    for place in chance.integers(len(pieces), size=30):
        judge.judged, pieces = 0, np.insert(pieces, place, [7, 8])
        windows.logits(pieces, 0 * pieces)
        costs.append(judge.judged)
    assert min(costs) >= 1 and np.median(costs) <= 2 and np.mean(costs) < 5


def test_words_that_arrive_cost_only_the_last_windows():
    pieces, judge = np.random.default_rng(1).integers(5000, size=9000), Counting()
    windows = WindowedNetwork(judge, SIZE, STRIDES)
    windows.logits(pieces[:8900], np.zeros(8900, int))
    judge.judged = 0
    windows.logits(pieces, np.zeros(9000, int))
    assert judge.judged <= 2


@pytest.mark.parametrize("scorer", ["auto", "neural"])
def test_english_keeps_the_spellings_that_its_pack_knows(scorer):
    text = as_prose(voted("i bought an iphone and put my code on github", "en", scorer=scorer))
    assert "iPhone" in text and "GitHub" in text


def test_a_sentence_may_end_after_a_number_or_a_letter():
    text = "so the answer is 12 now let us look at the value of x next we draw the graph"
    assert "is 12. Now" in as_prose(voted(text)) and "of x. Next" in as_prose(voted(text)).replace(
        "X", "x"
    )


@pytest.mark.parametrize("language", ["en", "de"])
def test_a_shipped_pack_judges_alike_wherever_it_lies(tmp_path, language):
    shutil.copytree(find_pack(language).folder, tmp_path / "copy")
    texts = {"en": "what is an iphone it is a phone", "de": "was ist das das ist ein haus"}
    words = parse(texts[language].encode(), language=language).transcript
    assert punctuate(words, Pack(tmp_path / "copy")) == punctuate(words)
    manifest = json.loads((path := tmp_path / "copy/pack.json").read_text("utf-8"))
    path.write_text(json.dumps(manifest | {"shared_network": False}))
    assert choose_text_model(Pack(tmp_path / "copy"), language) == "ngram"


def test_a_pack_with_a_network_of_its_own_is_judged_by_that(tmp_path):
    """This one ends a sentence after every "stop"."""
    table = np.zeros((2, len(MARKS) + 3), np.float32)
    table[0, MARKS.index("")] = table[1, MARKS.index(".")] = 9
    make, kinds = onnx.helper, onnx.TensorProto
    graph = make.make_graph(
        [make.make_node("Gather", ["table", "pieces"], ["logits"])],
        "network",
        [
            make.make_tensor_value_info(name, kinds.INT64, [None, None])
            for name in ("pieces", "pauses")
        ],
        [make.make_tensor_value_info("logits", kinds.FLOAT, None)],
        [onnx.numpy_helper.from_array(table, "table")],
    )
    model = make.make_model(graph, ir_version=8, opset_imports=[make.make_opsetid("", 17)])
    (tmp_path / "neural.onnx").write_bytes(model.SerializeToString())
    tokenizer = Tokenizer(WordLevel({"[UNK]": 0, "stop": 1}, "[UNK]")).to_str()
    arrays = {"tokenizer": encode_strings([tokenizer]), "mixed_case": encode_strings(["eBay"])}
    write_arrays(tmp_path / "neural.npz", arrays)
    shutil.copy(find_pack("en").folder / "vocabulary.npz", tmp_path)
    (tmp_path / "pack.json").write_text('{"version": 1, "language": "en", "offsets": {}}')
    words = parse(b"we stop the ebay stop " * 60, language="en").transcript
    assert as_prose(punctuate(words, Pack(tmp_path))).count("We stop. The eBay stop.") == 60


def heard(language, text, comma_odds=0.0):
    """As from Whisper, which is sure of its sentence ends, and less so of its commas."""
    words = (
        word._replace(
            source_odds=6.0 if word.source_mark in (".", "?", "。") else -8.0,
            source_comma_odds=comma_odds if word.source_mark else -0.5,
        )
        for word in parse(text.encode(), language=language).transcript.words
    )
    return Transcript(tuple(words), language)


def test_whispers_commas_and_question_marks_are_put_to_the_vote_outside_english():
    said = "Ich glaube dass das stimmt. Warum ist das so. Das sehen wir, heute."
    mended = "Ich glaube, dass das stimmt. Warum ist das so? Das sehen wir heute."
    assert as_prose(punctuate(heard("de", said))) == mended
    assert as_prose(voted(said, "de")) == said  # a writer's marks stand


def test_commas_that_whispers_odds_did_not_count_are_kept():
    said = "今日は、関数について説明します。まず、例を見てみましょう。"
    assert as_prose(punctuate(heard("ja", said, comma_odds=-8.0))).replace("\n", "") == said


def test_a_draft_with_marks_is_not_put_to_the_network():
    words = heard("en", "Good morning, everyone. Let us begin.")
    voters = [dict(punctuate(words, None, is_draft).words[2].votes) for is_draft in (True, False)]
    assert ["wording" in own for own in voters] == [False, True]
    bare = Transcript(tuple(map(Word, "good morning everyone let us begin".split())))
    assert punctuate(bare, None, True) == punctuate(bare)
