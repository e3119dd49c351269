"""The table of scorers. Each gives, for the gap after every token, the log-odds of a sentence end.

`favour` is added to every boundary's log-odds, inside the search where there is one.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from models import bidirectional, chain, voting
from models.arrays import Flags, Floats, Ints, logit, sigmoid
from models.catalogue import SCORERS
from models.classes import ClassModel, tag_symbols
from models.gaps import Gaps
from models.maxent import maxent_features
from models.multilingual.offsets import offsets_for
from models.ngram import Trigram
from models.pack import Pack
from models.prosody import prosodic_evidence
from models.vocabulary import TURN

Score = Callable[[Pack, Gaps, float], Floats]
_Search = Callable[[Trigram, Ints, Flags, float], Floats]

_CLASS_SHARE = 0.4
_UNTUNED_PAUSE_OFFSET = 1.5  # a sentence is far likelier to end at a pause than just anywhere
_TURN_EVIDENCE = 3.0
_RULE_ODDS = 3.0


def _by_voting(model: Trigram, ids: Ints, candidates: Flags, favour: float) -> Floats:
    return voting.vote(model, ids.tolist(), candidates.tolist(), favour)


def _by_viterbi(model: Trigram, ids: Ints, candidates: Flags, favour: float) -> Floats:
    return chain.viterbi(model.steps(ids).transitions(candidates, favour))


def _by_posterior(model: Trigram, ids: Ints, candidates: Flags, favour: float) -> Floats:
    return chain.forward_backward(model.steps(ids).transitions(candidates, favour))


def _search(search: _Search, model: Trigram, ids: Ints, gaps: Gaps, favour: float) -> Floats:
    """Search with a turn tag after each speaker's last word; a boundary may follow the tag."""
    turns = gaps.turns & model.knows_turns
    places = np.arange(len(ids)) + turns.cumsum()
    tagged = np.insert(ids, np.flatnonzero(turns) + 1, TURN)
    candidates = np.zeros(len(tagged), bool)
    candidates[places] = gaps.candidates
    return np.asarray(search(model, tagged, candidates, favour)[places])


def _ngram(search: _Search, pack: Pack, gaps: Gaps, favour: float) -> Floats:
    return _search(search, pack.ngram, pack.vocabulary.ids(gaps.tokens), gaps, favour)


def _tag_ngram(with_cues: bool, pack: Pack, gaps: Gaps, favour: float) -> Floats:
    on_tags, on_cues, cue_numbers = pack.tag_ngrams
    tagged = pack.tagger.tag(gaps.tokens)
    ids, tags = pack.vocabulary.ids(gaps.tokens), tagged.per_token(tagged.tags)
    symbols = tag_symbols(ids, tags, cue_numbers if with_cues else None)
    return _search(_by_viterbi, on_cues if with_cues else on_tags, symbols, gaps, favour)


def _directions(pack: Pack, gaps: Gaps) -> tuple[Ints, Floats, Floats]:
    ids = pack.vocabulary.ids(gaps.tokens)
    normal = bidirectional.left_to_right(pack.ngram, ids, gaps.candidates)
    return ids, normal, bidirectional.right_to_left(pack.reverse, ids, gaps.candidates)


def _reverse(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    ids = pack.vocabulary.ids(gaps.tokens)
    return bidirectional.right_to_left(pack.reverse, ids, gaps.candidates) + favour


def _bidirectional(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    _, normal, reverse = _directions(pack, gaps)
    return normal + reverse + favour


def _mebn(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    return bidirectional.weighted(pack.mebn, *_directions(pack, gaps)) + favour


def _slm(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    ends = pack.tagger.word_ends(gaps.tokens) | (gaps.candidates & gaps.at_pauses)
    tagged = pack.tagger.tag(gaps.tokens, ends)
    ids = pack.slm.ids(tagged.words, tagged.tags.tolist())
    log_odds = np.full(len(ends), chain.NEVER)
    log_odds[ends] = voting.vote(pack.slm, ids, gaps.candidates[ends].tolist(), favour)
    return log_odds


def mixed_steps(words: Trigram, classes: ClassModel, ids: Ints) -> chain.Steps:
    return words.steps(ids).mixed(classes.steps(ids), _CLASS_SHARE)


def _hmm(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    steps = mixed_steps(pack.ngram, pack.classes, pack.vocabulary.ids(gaps.tokens))
    heard = np.nan_to_num(prosodic_evidence(gaps, *pack.forests)) + _TURN_EVIDENCE * gaps.turns
    return chain.forward_backward(steps.transitions(gaps.candidates, heard + favour))


def maxent_keys(pack: Pack, gaps: Gaps, auxiliary: Trigram) -> Ints:
    ids = pack.vocabulary.ids(gaps.tokens)
    syntax = None
    if pack.has("tagger"):
        tagged = pack.tagger.tag(gaps.tokens)
        syntax = tagged.per_token(tagged.tags), tagged.per_token(pack.tagger.chunks(tagged.tags))
    by_words = _by_posterior(auxiliary, ids, np.ones(len(ids), bool), 0.0)
    heard = prosodic_evidence(gaps, *pack.forests)
    return maxent_features(ids, pack.classes.of_word[ids], syntax, gaps.turns, heard, by_words)


def _maxent(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    return pack.maxent.scores(maxent_keys(pack, gaps, pack.ngram)) + favour


def _hmm_maxent(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    halves = [sigmoid(score(name, pack, gaps)) for name in ("hmm", "maxent")]
    return logit((halves[0] + halves[1]) / 2) + favour


def _rules(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    return np.where(pack.rules.split(gaps.tokens, gaps.turns), _RULE_ODDS, -_RULE_ODDS) + favour


def _neural(pack: Pack, gaps: Gaps, favour: float) -> Floats:
    return pack.neural.predict(gaps.tokens, gaps.pauses).end_odds + favour


_SCORES: dict[str, Score] = {
    "ngram": partial(_ngram, _by_voting),
    "ngram-viterbi": partial(_ngram, _by_viterbi),
    "ngram-posterior": partial(_ngram, _by_posterior),
    "ngram-tags": partial(_tag_ngram, False),
    "ngram-cues": partial(_tag_ngram, True),
    "reverse": _reverse,
    "bidirectional": _bidirectional,
    "mebn": _mebn,
    "slm": _slm,
    "hmm": _hmm,
    "maxent": _maxent,
    "hmm-maxent": _hmm_maxent,
    "rules": _rules,
    "neural": _neural,
}


def available(pack: Pack | None) -> list[str]:
    return [name for name, s in SCORERS.items() if not s.parts or (pack and pack.has(*s.parts))]


def _offset(name: str, pack: Pack, gaps: Gaps) -> float:
    tuned = pack.offsets.get(name, {})
    if name == "neural" and pack.shares_network:
        return offsets_for(pack.language).ends
    if gaps.condition in tuned:
        return tuned[gaps.condition]
    untuned = _UNTUNED_PAUSE_OFFSET * (gaps.at_pauses and not SCORERS[name].hears_pauses)
    return tuned.get("text", 0.0) + untuned


def score(name: str, pack: Pack, gaps: Gaps, favour: float = 0.0) -> Floats:
    """Above 0 means a sentence end. The pack's tuned offset is included."""
    log_odds = _SCORES[name](pack, gaps, favour + _offset(name, pack, gaps))
    return np.where(gaps.candidates, log_odds, chain.NEVER)


def at_pauses(gaps: Gaps, threshold_s: float) -> Gaps:
    """The same gaps, with only pauses and changes of speaker as candidates."""
    long_enough = np.round(np.nan_to_num(gaps.pauses), 3) > threshold_s
    return replace(gaps, candidates=gaps.candidates & (long_enough | gaps.turns), at_pauses=True)
