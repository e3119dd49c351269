"""Running a scorer by its name, on the models of a language pack.

A *scorer* is a function of a pack, the gaps and a bias. It returns, for the gap after every token,
the log-odds of a sentence end. The bias (`favour`, in the public functions) is added to every
boundary's log-odds, inside the search where there is one.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from models.arrays import Flags, Floats, Ints, logit, sigmoid
from models.gaps import Gaps
from models.network.offsets import offsets_for
from models.packs.pack import Pack
from models.scorers import bidirectional, hmm, voting
from models.scorers.catalogue import SCORERS
from models.scorers.class_ngram import ClassModel, tag_symbols
from models.scorers.maxent import maxent_features
from models.scorers.ngram import Trigram
from models.scorers.prosody import prosodic_evidence
from models.vocabulary import TURN

ScoreFunction = Callable[[Pack, Gaps, float], Floats]
# A search takes a model, token ids, the candidate gaps and a bias, and returns log-odds.
_Search = Callable[[Trigram, Ints, Flags, float], Floats]

_CLASS_MODEL_WEIGHT = 0.4  # in the HMM's interpolation with the word model
_UNTUNED_PAUSE_OFFSET = 1.5  # a sentence is far likelier to end at a pause than just anywhere
_TURN_EVIDENCE = 3.0  # the log likelihood ratio of a boundary at a change of speaker
_RULE_ODDS = 3.0  # the rules only say yes or no, which counts as plus or minus this


def _search_by_voting(model: Trigram, ids: Ints, candidates: Flags, bias: float) -> Floats:
    return voting.search_by_voting(model, ids.tolist(), candidates.tolist(), bias)


def _search_by_viterbi(model: Trigram, ids: Ints, candidates: Flags, bias: float) -> Floats:
    return hmm.viterbi(model.steps(ids).transitions(candidates, bias))


def _search_by_posterior(model: Trigram, ids: Ints, candidates: Flags, bias: float) -> Floats:
    return hmm.forward_backward(model.steps(ids).transitions(candidates, bias))


def _search_with_turns(
    search: _Search, model: Trigram, ids: Ints, gaps: Gaps, bias: float
) -> Floats:
    """Search with a turn token after each speaker's last word. A boundary may follow that token."""
    turns = gaps.turns & model.knows_turns
    ids_with_turns = np.insert(ids, np.flatnonzero(turns) + 1, TURN)
    gap_positions = np.arange(len(ids)) + turns.cumsum()
    candidates = np.zeros(len(ids_with_turns), bool)
    candidates[gap_positions] = gaps.candidates
    return np.asarray(search(model, ids_with_turns, candidates, bias)[gap_positions])


def _score_ngram(pack: Pack, gaps: Gaps, bias: float, *, search: _Search) -> Floats:
    """Score with the hidden-event trigram on words (Stolcke and Shriberg, 1996)."""
    return _search_with_turns(search, pack.ngram, pack.vocabulary.ids(gaps.tokens), gaps, bias)


def _score_tag_ngram(pack: Pack, gaps: Gaps, bias: float, *, with_cues: bool) -> Floats:
    """Score with the trigram on parts of speech, in which cue words may stand for themselves."""
    tag_trigram, cue_trigram, cue_numbers = pack.tag_ngrams
    tagged = pack.tagger.tag(gaps.tokens)
    ids = pack.vocabulary.ids(gaps.tokens)
    symbols = tag_symbols(ids, tagged.per_token(tagged.tags), cue_numbers if with_cues else None)
    model = cue_trigram if with_cues else tag_trigram
    return _search_with_turns(_search_by_viterbi, model, symbols, gaps, bias)


def _score_both_directions(pack: Pack, ids: Ints, candidates: Flags) -> tuple[Floats, Floats]:
    """Return the log-odds of the normal n-gram, and those of the reverse one."""
    normal_odds = bidirectional.score_left_to_right(pack.ngram, ids, candidates)
    reverse_odds = bidirectional.score_right_to_left(pack.reverse, ids, candidates)
    return normal_odds, reverse_odds


def _score_reverse(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    ids = pack.vocabulary.ids(gaps.tokens)
    return bidirectional.score_right_to_left(pack.reverse, ids, gaps.candidates) + bias


def _score_bidirectional(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    ids = pack.vocabulary.ids(gaps.tokens)
    normal_odds, reverse_odds = _score_both_directions(pack, ids, gaps.candidates)
    return normal_odds + reverse_odds + bias


def _score_mebn(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    """Score with the maximum-entropy-weighted bidirectional n-gram (Liu and Zong, 2003)."""
    weights = pack.mebn
    ids = pack.vocabulary.ids(gaps.tokens)
    normal_odds, reverse_odds = _score_both_directions(pack, ids, gaps.candidates)
    return bidirectional.score_mebn(weights, ids, normal_odds, reverse_odds) + bias


def _score_slm(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    """Score by probabilistic voting with the structured language model (Mori et al., 2002).

    That model reads words, which in Chinese and Japanese span several tokens. Where the candidates
    are pauses, each of them ends a word.
    """
    word_ends = pack.tagger.word_ends(gaps.tokens) | (gaps.candidates & gaps.at_pauses)
    tagged = pack.tagger.tag(gaps.tokens, word_ends)
    ids = pack.slm.ids(tagged.words, tagged.tags.tolist())
    log_odds = np.full(len(word_ends), hmm.NO_BOUNDARY_ODDS)
    log_odds[word_ends] = voting.search_by_voting(
        pack.slm, ids, gaps.candidates[word_ends].tolist(), bias
    )
    return log_odds


def interpolate_with_classes(
    words: Trigram, classes: ClassModel, ids: Ints
) -> hmm.StepProbabilities:
    """Interpolate a word model with a class model, to give the HMM's language model."""
    return words.steps(ids).mixed(classes.steps(ids), _CLASS_MODEL_WEIGHT)


def _score_hmm(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    """Score with the HMM of Liu et al. (2004), which observes prosody and changes of speaker."""
    steps = interpolate_with_classes(pack.ngram, pack.classes, pack.vocabulary.ids(gaps.tokens))
    from_prosody = np.nan_to_num(prosodic_evidence(gaps, *pack.forests))
    from_turns = np.where(gaps.turns, _TURN_EVIDENCE, 0.0)
    transitions = steps.transitions(gaps.candidates, from_prosody + from_turns + bias)
    return hmm.forward_backward(transitions)


def maxent_keys(pack: Pack, gaps: Gaps, auxiliary: Trigram) -> Ints:
    """Return the maximum-entropy model's hashed features, shaped [tokens, templates].

    The posteriors of the `auxiliary` language model are among them.
    """
    ids = pack.vocabulary.ids(gaps.tokens)
    syntax = None
    if pack.has("tagger"):
        tagged = pack.tagger.tag(gaps.tokens)
        chunks = pack.tagger.chunks(tagged.tags)
        syntax = (tagged.per_token(tagged.tags), tagged.per_token(chunks))
    every_gap = np.ones(len(ids), bool)
    return maxent_features(
        words=ids,
        syntax=syntax,
        turns=gaps.turns,
        language_model_odds=_search_by_posterior(auxiliary, ids, every_gap, bias=0.0),
        prosodic_evidence=prosodic_evidence(gaps, *pack.forests),
        classes=pack.classes.of_word[ids],
    )


def _score_maxent(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    """Score with the maximum-entropy model of Liu et al. (2004)."""
    return pack.maxent.scores(maxent_keys(pack, gaps, pack.ngram)) + bias


def _score_hmm_maxent(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    """Average the posteriors of the HMM and of the maximum-entropy model."""
    hmm_posteriors = sigmoid(score_gaps("hmm", pack, gaps))
    maxent_posteriors = sigmoid(score_gaps("maxent", pack, gaps))
    return logit((hmm_posteriors + maxent_posteriors) / 2) + bias


def _score_rules(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    """Score with the Chinese rules of Zong and Ren (2003)."""
    return np.where(pack.rules.split(gaps.tokens, gaps.turns), _RULE_ODDS, -_RULE_ODDS) + bias


def _score_neural(pack: Pack, gaps: Gaps, bias: float) -> Floats:
    return pack.neural.predict(gaps.tokens, gaps.pauses).end_odds + bias


_SCORES: dict[str, ScoreFunction] = {
    "ngram": partial(_score_ngram, search=_search_by_voting),
    "ngram-viterbi": partial(_score_ngram, search=_search_by_viterbi),
    "ngram-posterior": partial(_score_ngram, search=_search_by_posterior),
    "ngram-tags": partial(_score_tag_ngram, with_cues=False),
    "ngram-cues": partial(_score_tag_ngram, with_cues=True),
    "reverse": _score_reverse,
    "bidirectional": _score_bidirectional,
    "mebn": _score_mebn,
    "slm": _score_slm,
    "hmm": _score_hmm,
    "maxent": _score_maxent,
    "hmm-maxent": _score_hmm_maxent,
    "rules": _score_rules,
    "neural": _score_neural,
}


def available_scorers(pack: Pack | None) -> list[str]:
    """Return the names of the scorers that need no pack, or whose parts this pack has."""
    return [
        name
        for name, scorer in SCORERS.items()
        if not scorer.parts or (pack and pack.has(*scorer.parts))
    ]


def _tuned_offset(name: str, pack: Pack, gaps: Gaps) -> float:
    """Return what is added to a scorer's log-odds, so that F1 peaks at 0 on this kind of input."""
    if name == "neural" and pack.shares_network:
        return offsets_for(pack.language).ends
    offsets = pack.offsets.get(name, {})
    if gaps.condition in offsets:
        return offsets[gaps.condition]
    lacks_pause_evidence = gaps.at_pauses and not SCORERS[name].hears_pauses
    pause_offset = _UNTUNED_PAUSE_OFFSET if lacks_pause_evidence else 0.0
    return offsets.get("text", 0.0) + pause_offset


def score_gaps(name: str, pack: Pack, gaps: Gaps, favour: float = 0.0) -> Floats:
    """Return the named scorer's log-odds of a sentence end after each token. Above 0 means one.

    The pack's tuned offset is included, and `favour` is a further bias in log-odds.
    """
    log_odds = _SCORES[name](pack, gaps, favour + _tuned_offset(name, pack, gaps))
    return np.where(gaps.candidates, log_odds, hmm.NO_BOUNDARY_ODDS)


def restrict_to_pauses(gaps: Gaps, threshold_s: float) -> Gaps:
    """Return the same gaps, with only longer pauses and changes of speaker left as candidates."""
    is_long_pause = np.round(np.nan_to_num(gaps.pauses), 3) > threshold_s
    return replace(gaps, candidates=gaps.candidates & (is_long_pause | gaps.turns), at_pauses=True)
