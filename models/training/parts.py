"""How each part of a pack is made. A part may use those before it in PARTS."""

from collections.abc import Callable, Mapping
from functools import cache
from itertools import compress

import numpy as np

from models.arrays import Array, from_strings, nested, shifted
from models.bidirectional import matching_strings
from models.capitals import UPPER, capital_features, casing_of, mixed_case_forms
from models.classes import FIRST_FREE_ID, tag_symbols
from models.context_marks import comma_features, end_features, question_features
from models.marks import mark_features
from models.pack import Pack
from models.prosody import TIMING_FEATURES, prosodic_features
from models.scorers import maxent_keys
from models.text import COMMA, PERIOD, QUESTION
from models.training.classifiers import (
    fit_forest,
    fit_logistic,
    fit_maxent,
    fit_scaling,
    fit_softmax,
)
from models.training.clustering import class_model
from models.training.grammar import train_grammar
from models.training.kneser_ney import estimate, for_storing
from models.training.material import Material, gaps_of, sample, sentence_ends, with_boundaries
from models.training.recipe import Recipe
from models.training.structure import gather_trees, train_structure
from models.training.tagging import train_tagger
from models.vocabulary import BOUNDARY

Arrays = Mapping[str, Array]
_CUE_WORDS = 150  # those most often beside a boundary
_TAGGED_TOKENS = 3_000_000  # tagging more only takes time
_MEBN_TOKENS = 12_000_000  # bounds the memory of iterative scaling
_MAXENT_TEXT_TOKENS = 1_500_000  # so that text does not drown the timed words


def _vocabulary(material: Material, _: Pack) -> Arrays:
    vocabulary = material.vocabulary
    leaning = np.zeros(len(vocabulary))  # towards a capital inside a sentence
    for document in material.training:
        capitals = np.fromiter((word[0].isupper() for word in document.cased), bool)
        inside = ~shifted(sentence_ends(document), -1, True) & capitals.any()
        np.add.at(leaning, vocabulary.ids(document.tokens)[inside], 2 * capitals[inside] - 1)
    return {"tokens": from_strings(vocabulary.tokens), "lower_case": (leaning < 0).astype(np.uint8)}


def _ngram(material: Material, _: Pack) -> Arrays:
    stream = material.stream(material.training)
    return for_storing(estimate(stream, len(material.vocabulary), material.min_count))


def _reverse(material: Material, _: Pack) -> Arrays:
    stream = shifted(material.stream(material.training, turns=False)[::-1], 1, BOUNDARY)
    return for_storing(estimate(stream, len(material.vocabulary), material.min_count))


def _mebn(material: Material, _: Pack) -> Arrays:
    documents = sample(material.training, _MEBN_TOKENS)
    ids = material.vocabulary.ids(token for document in documents for token in document.tokens)
    ends = np.concatenate([sentence_ends(document) for document in documents])
    return fit_scaling(matching_strings(ids, ends, ends), ends, 3 * material.min_count).arrays


def _marks(material: Material, _: Pack) -> Arrays:
    documents = sample(material.training, _MEBN_TOKENS)
    keys = mark_features(material.vocabulary.ids(t for d in documents for t in d.tokens))
    marks = np.array([mark for document in documents for mark in document.marks])
    ends, least = np.isin(marks, (PERIOD, QUESTION)), 3 * material.min_count
    comma = fit_scaling(keys[~ends], marks[~ends] == COMMA, least)
    question = fit_scaling(keys[ends], marks[ends] == QUESTION, least)
    return nested("comma", comma.arrays) | nested("question", question.arrays)


def _classes(material: Material, _: Pack) -> Arrays:
    stream = material.stream(material.training, turns=False)
    return class_model(stream, len(material.vocabulary), material.min_count)


def _context_marks(material: Material, pack: Pack) -> Arrays:
    documents = sample(material.training, _TAGGED_TOKENS)
    ids = material.vocabulary.ids(token for document in documents for token in document.tokens)
    marks = np.array([mark for document in documents for mark in document.marks])
    classes, ends = pack.classes.of_word[ids], np.isin(marks, (PERIOD, QUESTION))
    least = max(3, len(ids) // 375_000)  # keeps the part within 3 MB
    end = fit_logistic(end_features(ids, classes), ends, least)
    comma = fit_logistic(comma_features(ids, classes, ends)[~ends], marks[~ends] == COMMA, least)
    asks = fit_logistic(question_features(ids, classes, ends)[ends], marks[ends] == QUESTION, 2, 5)
    models = {"end": end, "comma": comma, "question": asks}
    return {key: a for name, m in models.items() for key, a in nested(name, m.arrays).items()}


def _capitals(material: Material, pack: Pack) -> Arrays:
    documents = sample([d for d in material.training if d.cased != d.tokens], _TAGGED_TOKENS)
    tokens = [token for document in documents for token in document.tokens]
    inside = np.concatenate([~shifted(sentence_ends(d), -1, True) for d in documents])
    forms = list(compress((form for document in documents for form in document.cased), inside))
    keys = capital_features(tokens, pack.classes.of_word[material.vocabulary.ids(tokens)])[inside]
    casings = np.fromiter(map(cache(casing_of), forms), np.int64)
    classifier = fit_softmax(keys, casings, UPPER + 1, material.min_count)
    mixed_case = from_strings(mixed_case_forms(forms, least=1))
    return nested("classifier", classifier.arrays) | {"mixed_case": mixed_case}


def _spellings(material: Material, _: Pack) -> Arrays:
    inside_sentences = (
        form
        for documents in material.by_corpus.values()
        for document in documents
        if document.cased != document.tokens
        for form in compress(document.cased, ~shifted(sentence_ends(document), -1, True))
    )
    return {"mixed_case": from_strings(mixed_case_forms(inside_sentences, least=2))}


def _tagger(material: Material, _: Pack) -> Arrays:
    return train_tagger(material.treebank, material.recipe.own_tags)


def _tag_ngrams(material: Material, pack: Pack) -> Arrays:
    documents = sample(material.training, _TAGGED_TOKENS)
    stream, size = material.stream(documents, turns=False), len(material.vocabulary)
    # Cue words are those most often found beside a boundary.
    beside = (shifted(stream, -1) == BOUNDARY) | (shifted(stream, 1) == BOUNDARY)
    counts = np.bincount(stream[beside], minlength=size)[FIRST_FREE_ID:]
    cues = np.argsort(-counts, kind="stable")[:_CUE_WORDS] + FIRST_FREE_ID
    first_cue = FIRST_FREE_ID + len(pack.tagger.tag_names)
    cue_numbers = np.zeros(size, np.uint16)
    cue_numbers[cues] = first_cue + np.arange(len(cues))
    streams: dict[str, list[Array]] = {"tags": [], "cues": []}
    for document in documents:
        tagged = pack.tagger.tag(document.tokens)
        ids, tags = material.vocabulary.ids(document.tokens), tagged.per_token(tagged.tags)
        for name, numbers in (("tags", None), ("cues", cue_numbers)):
            streams[name].append(with_boundaries(tag_symbols(ids, tags, numbers), document))
    arrays: dict[str, Array] = {"cue_numbers": cue_numbers}
    for name, pieces in streams.items():
        model = estimate(np.concatenate(pieces), first_cue + len(cues), material.min_count)
        arrays |= nested(name, for_storing(model))
    return arrays


def _slm(material: Material, pack: Pack) -> Arrays:
    documents = sample(material.training, material.recipe.parsed_tokens)
    head_final = material.recipe.head_final
    return train_structure(gather_trees(pack.tagger, material.treebank, documents, head_final))


def _prosody(material: Material, _: Pack) -> Arrays:
    every = [gaps_of(document) for document in material.timed]
    rows = np.concatenate([prosodic_features(gaps)[:, :TIMING_FEATURES] for gaps in every])
    ends = np.concatenate([sentence_ends(document) for document in material.timed])
    known = np.concatenate([np.isfinite(gaps.pauses) for gaps in every])
    return fit_forest(rows[known], ends[known]).arrays


def _maxent(material: Material, pack: Pack) -> Arrays:
    text = [document for document in material.training if not document.starts]
    documents = material.timed + sample(text, _MAXENT_TEXT_TOKENS)
    keys, ends = [], []
    # The auxiliary model must not have seen what it scores, or it would be trusted too much.
    for fold in (documents[start::3] for start in range(min(3, len(documents)))):
        inside = set(map(id, fold))
        others = [d for d in material.training if id(d) not in inside] or fold
        auxiliary = estimate(material.stream(others), len(material.vocabulary), material.min_count)
        keys += [maxent_keys(pack, gaps_of(document), auxiliary) for document in fold]
        ends += [sentence_ends(document) for document in fold]
    return fit_maxent(np.concatenate(keys), np.concatenate(ends)).arrays


def _grammar(material: Material, pack: Pack) -> Arrays:
    return train_grammar(material.treebank, material.recipe.rules, pack.folder)


def _neural(material: Material, pack: Pack) -> Arrays:
    from models.neural.export import train_neural

    return train_neural(material, pack.folder)


PARTS: dict[str, Callable[[Material, Pack], Arrays]] = {
    "vocabulary": _vocabulary,
    "ngram": _ngram,
    "reverse": _reverse,
    "mebn": _mebn,
    "marks": _marks,
    "classes": _classes,
    "context-marks": _context_marks,
    "capitals": _capitals,
    "spellings": _spellings,
    "tagger": _tagger,
    "tag-ngrams": _tag_ngrams,
    "slm": _slm,
    "prosody": _prosody,
    "maxent": _maxent,
    "grammar": _grammar,
    "neural": _neural,
}


def possible_parts(recipe: Recipe, has_timings: bool, has_capitals: bool = False) -> list[str]:
    needs = dict.fromkeys(("tagger", "tag-ngrams", "slm"), bool(recipe.treebanks))
    needs |= {"prosody": has_timings, "neural": recipe.neural_steps > 0}
    has_network = needs["neural"] or recipe.shared_network
    needs["marks"] = not (has_network or has_capitals)
    needs["context-marks"] = needs["capitals"] = has_capitals and not has_network
    needs["spellings"] = has_capitals and recipe.shared_network
    needs["grammar"] = bool(recipe.treebanks and recipe.rules)
    return [part for part in PARTS if needs.get(part, True)]
