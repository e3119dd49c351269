"""Canary's engine, on a toy with random weights. benchmarks/ checks the real model."""

import numpy as np
import pytest

from audio.recognisers.fastconformer import canary
from audio.recognisers.fastconformer.canary import CanaryTranslator
from audio.recognisers.fastconformer.conversion import convert_fastconformer
from audio.recognisers.fastconformer.text_decoder import NO_PARENT, DecoderFeed, TokenTree
from audio.recognisers.fastconformer.text_search import SearchOptions, run_searches
from audio.samples import SAMPLE_RATE
from audio.translator import Sentence, WantedTerm
from tests import toy_models


@pytest.fixture(scope="module")
def toy():
    return CanaryTranslator(toy_models.canary())


@pytest.fixture(scope="module")
def exact_toy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exact")
    convert_fastconformer(toy_models.canary_files(), folder, lambda: None, exact=True)
    return CanaryTranslator(folder)


def noise(seconds, seed=0):
    return np.random.default_rng(seed).standard_normal(round(seconds * SAMPLE_RATE), np.float32)


def logits_after(model, sound, tokens):
    """Feed a whole text at once, to a new cache."""
    parents = [NO_PARENT, *range(len(tokens) - 1)]
    return model.decoder.step([DecoderFeed(sound, TokenTree(), tokens, parents, 1)])[0][0]


def test_integers_give_nearly_the_logits_that_floats_do(toy, exact_toy):
    found, exact = (
        logits_after(model, model.encode(noise(1)), [3, 9]) for model in (toy, exact_toy)
    )
    assert np.linalg.norm(found - exact) / np.linalg.norm(exact) < 0.15


def test_each_branch_of_the_cache_reads_as_its_own_text_would(exact_toy):
    random = np.random.default_rng(0)
    sound = exact_toy.encode(noise(1))
    tree = TokenTree()
    texts = {NO_PARENT: []}
    while tree.size < 150:  # so that the cache must grow
        parents = random.choice(list(texts)[-6:], 3).tolist()
        tokens = random.integers(len(toy_models.CANARY_PIECES), size=3).tolist()
        for node, parent, token in zip(range(tree.size, 999), parents, tokens, strict=False):
            texts[node] = [*texts[parent], token]
        (logits,) = exact_toy.decoder.step([DecoderFeed(sound, tree, tokens, parents, 3)])
    expected = [logits_after(exact_toy, sound, text) for text in list(texts.values())[-3:]]
    np.testing.assert_allclose(logits, expected, atol=1e-3)


def test_a_sentence_is_encoded_once_and_is_the_same_in_any_batch(toy, monkeypatch):
    sentences = [
        Sentence("", noise(seconds, seed), "en", dict.fromkeys(targets, ()))
        for seed, (seconds, targets) in enumerate([(0.6, ["de", "fr"]), (0, ["fr"]), (1, ["de"])])
    ]
    alone = [toy.translate([sentence])[0] for sentence in sentences]
    encoded = []
    encode = toy.encoder.encode
    monkeypatch.setattr(toy.encoder, "encode", lambda sound: encoded.append(1) or encode(sound))
    assert toy.translate(sentences) == alone
    assert len(encoded) == 2
    assert alone[1] == {"fr": []}  # it has no sound
    assert [sorted(result) for result in alone] == [["de", "fr"], ["fr"], ["de"]]
    assert not any(sign in text for text in alone[0]["de"] for sign in "<д")


@pytest.mark.seeds(1, 30)
def test_the_search_spells_every_term_that_is_worth_its_bonus(toy, seed):
    terms = [WantedTerm(("Kraft",), times=2), WantedTerm(("tara", "unspellable"))]

    def search(bonus):
        options = SearchOptions(width=3, term_bonus=bonus)
        started = toy.start_search(toy.encode(noise(0.3, seed)), "en", "de", options, terms)
        run_searches(toy.decoder, [started])
        return toy.text_of(started.results()[0])

    assert not terms[0].is_in(search(bonus=0))
    text = search(bonus=100)
    assert all(term.count_in(text) >= term.times for term in terms)


@pytest.mark.parametrize(
    ("text", "form", "expected"),
    [
        ("Der Drehimpuls bleibt.", "Impuls", True),
        ("L'élan, donc", "élan", True),
        ("Zwei APIs", "API", True),
        ("Eine Therapie", "API", False),
    ],
)
def test_only_a_long_form_counts_within_a_word(text, form, expected):
    assert WantedTerm((form,)).is_in(text) == expected


def test_a_long_sentence_is_divided_in_its_pauses_and_loses_nothing():
    sound = noise(70)
    for second in (28, 50):
        sound[second * SAMPLE_RATE : (second + 1) * SAMPLE_RATE] = 0
    parts = canary.divide_sound(sound)
    ends = np.cumsum([len(part) for part in parts]) // SAMPLE_RATE
    assert ends.tolist() == [28, 50, 70]
    assert np.array_equal(np.concatenate(parts), sound)
