"""Training each part of a language pack. A part is one model, stored as one file of named arrays.

Each trainer takes the training data and the pack as it stands, and returns those arrays. It may use
the pack's parts that come before its own in `PART_TRAINERS`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import compress

import numpy as np

from models.arrays import Array, Flags, Ints, add_prefix, encode_strings, shifted
from models.marking.capitals import UPPER, capital_features, casing_of, mixed_case_forms
from models.marking.context_marks import comma_features, end_features, question_features
from models.marking.string_marks import mark_features
from models.packs.pack import Pack
from models.scorers.bidirectional import matching_strings
from models.scorers.class_ngram import FIRST_FREE_ID, tag_symbols
from models.scorers.prosody import TIMING_FEATURE_COUNT, prosodic_features
from models.scoring import maxent_keys
from models.text import COMMA, PERIOD, QUESTION
from models.training.classifiers import (
    fit_forest,
    fit_iterative_scaling,
    fit_logistic,
    fit_maxent,
    fit_softmax,
)
from models.training.corpus import TrainingDocument
from models.training.data import (
    TrainingData,
    gaps_of,
    insert_boundaries,
    sample_documents,
    sentence_ends,
)
from models.training.grammar import train_grammar
from models.training.kneser_ney import estimate_trigram, round_trigram
from models.training.recipe import Recipe
from models.training.slm import gather_trees, train_structured_model
from models.training.tagging import train_tagger
from models.training.word_classes import train_class_model
from models.vocabulary import BOUNDARY

Arrays = Mapping[str, Array]
_CUE_WORD_COUNT = 150
_MAX_TAGGED_TOKENS = 3_000_000  # tagging more only takes time
_MAX_SCALING_TOKENS = 12_000_000  # bounds the memory of iterative scaling
_MAX_MAXENT_TEXT_TOKENS = 1_500_000  # so that text does not drown the timed words
_MAXENT_FOLDS = 3
_STRING_COUNT_FACTOR = 3  # a matching string must be so many times as frequent as an n-gram
# A context feature must occur so often, and once in so many tokens. That keeps its part in 3 MB.
_MIN_CONTEXT_COUNT = 3
_TOKENS_PER_CONTEXT_COUNT = 375_000


def _all_tokens(documents: Sequence[TrainingDocument]) -> list[str]:
    return [token for document in documents for token in document.tokens]


def _all_marks(documents: Sequence[TrainingDocument]) -> Array:
    return np.array([mark for document in documents for mark in document.marks])


def _all_sentence_ends(documents: Sequence[TrainingDocument]) -> Flags:
    return np.concatenate([sentence_ends(document) for document in documents])


def _is_inside_sentence(document: TrainingDocument) -> Flags:
    """Tell which tokens open no sentence. Only their capitals say something about the word."""
    return ~shifted(sentence_ends(document), -1, fill=True)


def _train_vocabulary(material: TrainingData, _: Pack) -> Arrays:
    """List the tokens, and note which usually have no capital inside a sentence."""
    vocabulary = material.vocabulary
    capital_balance = np.zeros(len(vocabulary))  # uses with a capital, minus those without
    for document in material.training:
        has_capital = np.fromiter((token[0].isupper() for token in document.cased), bool)
        if has_capital.any():
            is_inside = _is_inside_sentence(document)
            ids = vocabulary.ids(document.tokens)[is_inside]
            np.add.at(capital_balance, ids, np.where(has_capital[is_inside], 1, -1))
    return {
        "tokens": encode_strings(vocabulary.tokens),
        "lower_case": (capital_balance < 0).astype(np.uint8),
    }


def _train_ngram(material: TrainingData, _: Pack) -> Arrays:
    """Train the hidden-event trigram on words."""
    stream = material.stream(material.training)
    return round_trigram(estimate_trigram(stream, len(material.vocabulary), material.min_count))


def _train_reverse_ngram(material: TrainingData, _: Pack) -> Arrays:
    """Train a trigram on the mirrored text."""
    mirrored = material.stream(material.training, turns=False)[::-1]
    stream = shifted(mirrored, 1, BOUNDARY)  # moves the first boundary to the end
    return round_trigram(estimate_trigram(stream, len(material.vocabulary), material.min_count))


def _train_mebn(material: TrainingData, _: Pack) -> Arrays:
    """Train the weights of the maximum-entropy-weighted bidirectional n-gram."""
    documents = sample_documents(material.training, _MAX_SCALING_TOKENS)
    ids = material.vocabulary.ids(_all_tokens(documents))
    ends = _all_sentence_ends(documents)
    min_count = _STRING_COUNT_FACTOR * material.min_count
    return fit_iterative_scaling(matching_strings(ids, ends, ends), ends, min_count).arrays


def _train_marks(material: TrainingData, _: Pack) -> Arrays:
    """Train the classifiers of commas and question marks that see only the nearest tokens."""
    documents = sample_documents(material.training, _MAX_SCALING_TOKENS)
    keys = mark_features(material.vocabulary.ids(_all_tokens(documents)))
    marks = _all_marks(documents)
    ends = np.isin(marks, (PERIOD, QUESTION))
    min_count = _STRING_COUNT_FACTOR * material.min_count
    comma_model = fit_iterative_scaling(keys[~ends], marks[~ends] == COMMA, min_count)
    question_model = fit_iterative_scaling(keys[ends], marks[ends] == QUESTION, min_count)
    return add_prefix("comma", comma_model.arrays) | add_prefix("question", question_model.arrays)


def _train_classes(material: TrainingData, _: Pack) -> Arrays:
    """Induce word classes, and train a trigram on them."""
    stream = material.stream(material.training, turns=False)
    return train_class_model(stream, len(material.vocabulary), material.min_count)


def _train_context_marks(material: TrainingData, pack: Pack) -> Arrays:
    """Train the classifiers of sentence ends, commas and question marks that see word classes."""
    documents = sample_documents(material.training, _MAX_TAGGED_TOKENS)
    ids = material.vocabulary.ids(_all_tokens(documents))
    classes = pack.classes.of_word[ids]
    marks = _all_marks(documents)
    ends = np.isin(marks, (PERIOD, QUESTION))
    min_count = max(_MIN_CONTEXT_COUNT, len(ids) // _TOKENS_PER_CONTEXT_COUNT)
    end_model = fit_logistic(end_features(ids, classes), ends, min_count)
    comma_model = fit_logistic(
        comma_features(ids, classes, ends)[~ends], marks[~ends] == COMMA, min_count
    )
    question_model = fit_logistic(
        question_features(ids, classes, ends)[ends], marks[ends] == QUESTION, min_count=2, passes=5
    )
    return (
        add_prefix("end", end_model.arrays)
        | add_prefix("comma", comma_model.arrays)
        | add_prefix("question", question_model.arrays)
    )


def _train_capitals(material: TrainingData, pack: Pack) -> Arrays:
    """Train the truecaser, on the documents that have capitals."""
    with_capitals = [
        document for document in material.training if document.cased != document.tokens
    ]
    documents = sample_documents(with_capitals, _MAX_TAGGED_TOKENS)
    tokens = _all_tokens(documents)
    classes = pack.classes.of_word[material.vocabulary.ids(tokens)]
    is_inside = np.concatenate([_is_inside_sentence(document) for document in documents])
    keys = capital_features(tokens, classes)[is_inside]
    all_spellings = (spelling for document in documents for spelling in document.cased)
    spellings = list(compress(all_spellings, is_inside))
    casings = np.fromiter(map(cache(casing_of), spellings), np.int64)
    classifier = fit_softmax(keys, casings, classes=UPPER + 1, min_count=material.min_count)
    mixed_case = encode_strings(mixed_case_forms(spellings, least=1))
    return add_prefix("classifier", classifier.arrays) | {"mixed_case": mixed_case}


def _train_spellings(material: TrainingData, _: Pack) -> Arrays:
    """Collect spellings such as "iPhone", for a pack whose capitals the shipped network gives."""
    spellings = (
        spelling
        for documents in material.by_corpus.values()
        for document in documents
        if document.cased != document.tokens
        for spelling in compress(document.cased, _is_inside_sentence(document))
    )
    return {"mixed_case": encode_strings(mixed_case_forms(spellings, least=2))}


def _train_tagger(material: TrainingData, _: Pack) -> Arrays:
    return train_tagger(material.treebank, material.recipe.own_tags)


def _find_cue_words(stream: Ints, vocabulary_size: int) -> Ints:
    """Return the ids of the words that most often stand beside a sentence boundary."""
    is_beside_boundary = (shifted(stream, -1) == BOUNDARY) | (shifted(stream, 1) == BOUNDARY)
    counts = np.bincount(stream[is_beside_boundary], minlength=vocabulary_size)[FIRST_FREE_ID:]
    return np.argsort(-counts, kind="stable")[:_CUE_WORD_COUNT] + FIRST_FREE_ID


def _train_tag_ngrams(material: TrainingData, pack: Pack) -> Arrays:
    """Train a trigram on parts of speech, and one in which cue words stand for themselves."""
    documents = sample_documents(material.training, _MAX_TAGGED_TOKENS)
    vocabulary = material.vocabulary
    cue_words = _find_cue_words(material.stream(documents, turns=False), len(vocabulary))
    first_cue_symbol = FIRST_FREE_ID + len(pack.tagger.tag_names)
    symbol_count = first_cue_symbol + len(cue_words)
    cue_numbers = np.zeros(len(vocabulary), np.uint16)
    cue_numbers[cue_words] = np.arange(first_cue_symbol, symbol_count)
    tag_streams = []
    cue_streams = []
    for document in documents:
        tagged = pack.tagger.tag(document.tokens)
        tags = tagged.per_token(tagged.tags)
        ids = vocabulary.ids(document.tokens)
        tag_streams.append(insert_boundaries(tag_symbols(ids, tags, cue_numbers=None), document))
        cue_streams.append(insert_boundaries(tag_symbols(ids, tags, cue_numbers), document))
    arrays: dict[str, Array] = {"cue_numbers": cue_numbers}
    for name, streams in (("tags", tag_streams), ("cues", cue_streams)):
        trigram = estimate_trigram(np.concatenate(streams), symbol_count, material.min_count)
        arrays |= add_prefix(name, round_trigram(trigram))
    return arrays


def _train_slm(material: TrainingData, pack: Pack) -> Arrays:
    """Train the structured language model, on the treebank and on automatically parsed text."""
    documents = sample_documents(material.training, material.recipe.parsed_tokens)
    trees = gather_trees(pack.tagger, material.treebank, documents, material.recipe.head_final)
    return train_structured_model(trees)


def _train_prosody(material: TrainingData, _: Pack) -> Arrays:
    """Train the prosody trees that need only word times."""
    all_gaps = [gaps_of(document) for document in material.timed]
    rows = np.concatenate([prosodic_features(gaps)[:, :TIMING_FEATURE_COUNT] for gaps in all_gaps])
    ends = _all_sentence_ends(material.timed)
    has_pause = np.concatenate([np.isfinite(gaps.pauses) for gaps in all_gaps])
    return fit_forest(rows[has_pause], ends[has_pause]).arrays


def _train_maxent(material: TrainingData, pack: Pack) -> Arrays:
    """Train the maximum-entropy model of sentence ends.

    Its features include the posteriors of an auxiliary trigram. That trigram must not have seen
    what it scores, or it would be trusted too much. So each fold gets one trained without it.
    """
    untimed = [document for document in material.training if not document.starts]
    documents = material.timed + sample_documents(untimed, _MAX_MAXENT_TEXT_TOKENS)
    keys = []
    ends = []
    for fold_number in range(min(_MAXENT_FOLDS, len(documents))):
        fold = documents[fold_number::_MAXENT_FOLDS]
        fold_ids = {id(document) for document in fold}
        outside_fold = [document for document in material.training if id(document) not in fold_ids]
        stream = material.stream(outside_fold or fold)
        auxiliary = estimate_trigram(stream, len(material.vocabulary), material.min_count)
        keys += [maxent_keys(pack, gaps_of(document), auxiliary) for document in fold]
        ends += [sentence_ends(document) for document in fold]
    return fit_maxent(np.concatenate(keys), np.concatenate(ends)).arrays


def _train_grammar(material: TrainingData, pack: Pack) -> Arrays:
    return train_grammar(material.treebank, material.recipe.rules, pack.folder)


def _train_network(material: TrainingData, pack: Pack) -> Arrays:
    from models.training.finetuning.export import train_pack_network

    return train_pack_network(material, pack.folder)


PART_TRAINERS: dict[str, Callable[[TrainingData, Pack], Arrays]] = {
    "vocabulary": _train_vocabulary,
    "ngram": _train_ngram,
    "reverse": _train_reverse_ngram,
    "mebn": _train_mebn,
    "marks": _train_marks,
    "classes": _train_classes,
    "context-marks": _train_context_marks,
    "capitals": _train_capitals,
    "spellings": _train_spellings,
    "tagger": _train_tagger,
    "tag-ngrams": _train_tag_ngrams,
    "slm": _train_slm,
    "prosody": _train_prosody,
    "maxent": _train_maxent,
    "grammar": _train_grammar,
    "neural": _train_network,
}


def possible_parts(recipe: Recipe, has_timings: bool, has_capitals: bool = False) -> list[str]:
    """Return the parts that a recipe and its data call for, in the order of their training."""
    has_treebank = bool(recipe.treebanks)
    trains_network = recipe.neural_steps > 0
    has_network = trains_network or recipe.shared_network
    # A part that is not listed here is always trained.
    is_wanted = {
        "marks": not has_capitals and not has_network,
        "context-marks": has_capitals and not has_network,
        "capitals": has_capitals and not has_network,
        "spellings": has_capitals and recipe.shared_network,
        "tagger": has_treebank,
        "tag-ngrams": has_treebank,
        "slm": has_treebank,
        "prosody": has_timings,
        "grammar": has_treebank and recipe.rules is not None,
        "neural": trains_network,
    }
    return [part for part in PART_TRAINERS if is_wanted.get(part, True)]
