import math

import numpy as np
import pytest

from models.scorers import voting
from models.scorers.slm.context_tree import HISTORY_PLACES, ArborealContextTree, encode_question
from models.scorers.slm.model import MAX_OPEN_TREES, StructuredLanguageModel
from models.training.context_tree import grow_context_tree
from models.training.parsing import ParserState, make_oracle
from models.training.slm import ParsedCorpus, train_structured_model
from models.training.treebank import ROOT, make_head_final
from models.vocabulary import BOUNDARY
from tests.models.scorers.test_searches import path_probability, voted_by_enumeration

THE, DOG, SEES, CATS = 1, 2, 3, 4
SENTENCES = [
    ([THE, DOG, SEES, CATS], [1, 2, ROOT, 2]),
    ([CATS, SEES, THE, DOG], [1, ROOT, 3, 1]),
    ([DOG, SEES], [1, ROOT]),
]


def tiny_model(is_head_final=False):
    symbols, heads = [0], [0]
    for words, links in SENTENCES * 20:
        own = make_head_final(links) if is_head_final else links
        heads += [0 if head == ROOT else len(symbols) + head for head in own]
        symbols += words
    lengths = np.array([len(words) for words, _ in SENTENCES * 20])
    trees = ParsedCorpus(
        list("_abcd"),
        np.array([0, 1, 2, 3, 2]),
        lengths,
        np.array(symbols),
        np.array(heads),
        is_head_final,
    )
    arrays = {
        n: a.astype(np.float32) if a.dtype == np.float16 else a
        for n, a in train_structured_model(trees).items()
    }
    return StructuredLanguageModel(arrays, width=10_000, floor=0.0)


def by_all_parses(model, words):
    """The sum over every sequence of steps, each parse followed on its own."""

    def go(parse, done, may_go_left):
        first, second, third = (*parse[::-1], *[(0, 0, 0)] * 3)[:3]
        history = (*first, *second, third[0], *(*words[:done][::-1], 0, 0)[:2], min(len(parse), 4))
        shift, left, right, end = model._action_probabilities(history, len(parse), may_go_left)
        total = end if done == len(words) else 0.0
        if done < len(words):
            chance = model._word_tree.probability(model._word_tree.node(history), words[done])
            total += shift * chance * go((*parse, (words[done], 0, 0)), done + 1, True)
        if left:
            total += left * go((*parse[:-2], (first[0], second[0], first[1])), done, True)
        if right:
            total += right * go((*parse[:-2], (second[0], first[0], second[1])), done, False)
        return total

    return go((), 0, True)


@pytest.mark.parametrize("is_head_final", [False, True])
@pytest.mark.parametrize("words", [[DOG, SEES], [THE, DOG, SEES, CATS], [CATS, SEES, THE, DOG]])
def test_a_wide_beam_gives_the_sum_over_all_parses(is_head_final, words):
    model = tiny_model(is_head_final)
    ends = [False] * (len(words) - 1) + [True]
    assert path_probability(model, words, ends) == pytest.approx(by_all_parses(model, words))


def test_the_next_word_or_the_end_has_probability_one():
    model = tiny_model()
    state = model.start
    for word in (THE, DOG, SEES):
        state = model.score(state, word)[1]
        assert sum(math.exp(model.score(state, token)[0]) for token in range(5)) == pytest.approx(
            1, abs=0.03
        )


def test_voting_over_the_structured_model_matches_enumeration():
    model, ids = tiny_model(), [THE, DOG, SEES, CATS, CATS, SEES, THE, DOG]
    candidates = [False, True, False, True, False, False, False, False]
    got = voting.search_by_voting(model, ids, candidates)
    assert np.flatnonzero(got[:-1] > 0).tolist() == [3]
    assert got[[1, 3]] == pytest.approx(
        list(voted_by_enumeration(model, ids, candidates, 0, 5).values()), abs=0.05
    )


def test_no_more_than_nine_trees_stay_open():
    model = tiny_model(is_head_final=True)
    state = model.start
    for _ in range(11):
        state = model.score(state, THE)[1]
    model.score(state, BOUNDARY)
    assert max(len(parse) for parse, _, _ in state.grown[0]) == MAX_OPEN_TREES


def test_the_context_tree_grows_towards_the_place_that_predicts():
    random = np.random.default_rng(0)
    histories = random.integers(1, 4, (3000, len(HISTORY_PLACES)))
    outcomes = np.where(histories[:, 0] == 1, histories[:, HISTORY_PLACES.index("tree2")], 0)
    tag_of = np.zeros(4, np.int64)
    arrays = grow_context_tree(histories, outcomes, 4, tag_of, 2)
    assert arrays["questions"][:2].tolist() == [encode_question("tree1"), encode_question("tree2")]
    tree = ArborealContextTree(
        arrays | {"entries": arrays["entries"].astype(np.float32)}, tag_of.tolist()
    )
    assert tree.probability(tree.node([1, 1, 1, 3, 1, 1, 1, 1, 1, 1]), 3) > 0.95


def test_japanese_trees_are_redrawn_head_final():
    # 猫 が 魚 を 食べ た: each word then depends on a later one.
    assert make_head_final([4, 0, 4, 2, ROOT, 4]) == [1, 4, 3, 4, 5, ROOT]


def test_the_oracle_rebuilds_a_tree_with_links_in_both_directions():
    heads, parses = np.array([0, 2, 0, 4, 2]), ParserState(np.array([4]), head_final=False)
    assert len(list(parses.run(make_oracle(parses, heads)))) == 8
    assert parses.heads.tolist() == heads.tolist()
