"""The beam search over Canary's text decoder, which favours the terms that a text should have.

A plain bonus for a term would put it at the start of the sentence, where it pays soonest. So, as in
grid beam search (Hokamp and Liu, 2017), hypotheses compete in *banks*: only with those that have as
many terms, and that are likewise within a term or not. Each bank finds its likeliest text, and a
finished text pays a penalty for each term that it lacks.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.recognisers.fastconformer.text_decoder import (
    NO_PARENT,
    CrossAttentionCache,
    DecoderFeed,
    Floats,
    TextDecoder,
    TokenTree,
)
from audio.recognisers.fastconformer.vocabulary import PieceVocabulary
from audio.translator import WantedTerm

_PRUNING_MARGIN = 6.0  # in log probability, behind the best hypothesis
_KEPT_BANKS = 4  # by each of two measures, which bounds the work on a sentence full of terms
_LOOP_REPEATS = 3
_LONGEST_LOOP_TOKENS = 30
_WORD_START = re.compile(r"(?<!\w)\S")


class SearchOptions(NamedTuple):
    """A width of 1, with no terms, is greedy decoding."""

    width: int  # hypotheses in each bank
    term_bonus: float = 0.0  # the log probability that is worth giving up for a term
    forbids_loops: bool = False


class SearchTask(NamedTuple):
    """This is what one search starts from."""

    sound: CrossAttentionCache
    prompt: Sequence[int]
    end_token: int
    suppressed: NDArray[np.intp]
    max_tokens: int
    terms: Sequence[WantedTerm] = ()


class _Hypothesis(NamedTuple):
    tokens: tuple[int, ...]  # after the prompt
    text: str  # in lower case
    parent: int  # the node under which its last token is to be fed
    log_probability: float
    missing_terms: tuple[WantedTerm, ...]
    begun_share: float = 0.0  # how much of a missing term its text ends in


def _ends_in_loop(tokens: tuple[int, ...]) -> bool:
    longest = min(len(tokens) // _LOOP_REPEATS, _LONGEST_LOOP_TOKENS)
    return any(
        tokens[-length * _LOOP_REPEATS :] == tokens[-length:] * _LOOP_REPEATS
        for length in range(2, longest + 1)
    )


def _count_begun_letters(text: str, form: str) -> int:
    """Count the letters of an unfinished form that a text ends in, from the start of a word."""
    tail_start = max(len(text) - len(form) + 1, 0)
    for word_start in _WORD_START.finditer(text, tail_start):
        if form.startswith(text[word_start.start() :]):
            return len(text) - word_start.start()
    return 0


def _forms_of(terms: Sequence[WantedTerm]) -> list[str]:
    return [form.lower() for term in dict.fromkeys(terms) for form in term.forms]


class TextSearch:
    """This is one search. `run_searches` advances several together."""

    def __init__(
        self, task: SearchTask, vocabulary: PieceVocabulary, options: SearchOptions
    ) -> None:
        self._task = task
        self._vocabulary = vocabulary
        self._options = options
        self._tree = TokenTree()
        self._beam = [_Hypothesis((), "", NO_PARENT, 0.0, self._find_missing_terms(""))]
        self._finished: list[_Hypothesis] = []

    @property
    def is_done(self) -> bool:
        return not self._beam

    def results(self) -> list[tuple[int, ...]]:
        """Return the tokens of each finished text, the best first."""
        ranked = sorted(self._finished, key=self._final_score, reverse=True)
        return [hypothesis.tokens for hypothesis in ranked]

    def feed(self) -> DecoderFeed:
        """Return what the decoder is to read next: the prompt, or each hypothesis's last token."""
        if self._tree.size:
            tokens = [hypothesis.tokens[-1] for hypothesis in self._beam]
            parents = [hypothesis.parent for hypothesis in self._beam]
        else:
            tokens = list(self._task.prompt)
            parents = [NO_PARENT, *range(len(tokens) - 1)]
        return DecoderFeed(self._task.sound, self._tree, tokens, parents, len(self._beam))

    def advance(self, logits: Floats) -> None:
        """Extend the beam by the decoder's answer to `feed`."""
        logits[:, self._task.suppressed] = -np.inf
        logits -= logits.max(axis=1, keepdims=True)
        log_probabilities = logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))
        first_node = self._tree.size - len(self._beam)
        candidates = [
            candidate
            for row, hypothesis in enumerate(self._beam)
            for candidate in self._extend(hypothesis, first_node + row, log_probabilities[row])
        ]
        self._beam = []
        for hypothesis in self._select(candidates):
            if hypothesis.tokens[-1] == self._task.end_token:
                self._finished.append(hypothesis._replace(tokens=hypothesis.tokens[:-1]))
            elif len(hypothesis.tokens) >= self._task.max_tokens:
                self._finished.append(hypothesis)
            else:
                self._beam.append(hypothesis)
        best_score = max(map(self._final_score, self._finished), default=-np.inf)
        self._beam = [live for live in self._beam if self._mean_score(live, 0.0) > best_score]

    def _extend(
        self, hypothesis: _Hypothesis, node: int, log_probabilities: Floats
    ) -> Iterator[_Hypothesis]:
        """Yield the hypothesis with each of its likeliest tokens, and each that spells a term."""
        count = min(self._options.width + self._options.forbids_loops, len(log_probabilities))
        likeliest = np.argpartition(log_probabilities, -count)[-count:].tolist()
        floor = log_probabilities.max() - self._options.term_bonus - _PRUNING_MARGIN
        for token in sorted({*likeliest, *self._term_tokens(hypothesis)}):
            tokens = (*hypothesis.tokens, token)
            is_forbidden = self._options.forbids_loops and _ends_in_loop(tokens)
            if is_forbidden or log_probabilities[token] < floor:
                continue
            is_end = token == self._task.end_token
            text = hypothesis.text + ("" if is_end else self._vocabulary.pieces[token].lower())
            missing = self._find_missing_terms(text)
            shares = [_count_begun_letters(text, form) / len(form) for form in _forms_of(missing)]
            yield _Hypothesis(
                tokens=tokens,
                text=text,
                parent=node,
                log_probability=hypothesis.log_probability + float(log_probabilities[token]),
                missing_terms=missing,
                begun_share=0.0 if is_end else max(shares, default=0.0),
            )

    def _find_missing_terms(self, text: str) -> tuple[WantedTerm, ...]:
        """Return each term as many times as the text still lacks it."""
        terms = self._task.terms
        return tuple(term for term in terms for _ in range(term.times - term.count_in(text)))

    def _term_tokens(self, hypothesis: _Hypothesis) -> Iterator[int]:
        """Yield the tokens that begin a missing term, or that spell more of one."""
        text = hypothesis.text
        for form in _forms_of(hypothesis.missing_terms):
            begun = _count_begun_letters(text, form)
            rests = [f" {form}"]
            if begun or not text[-1:].isalnum():  # as after the apostrophe of "l'élan"
                rests.append(form[begun:])
            for rest in rests:
                for length in range(1, len(rest) + 1):
                    yield from self._vocabulary.spelling(rest[:length])

    def _select(self, candidates: Sequence[_Hypothesis]) -> list[_Hypothesis]:
        """Return the best hypotheses of each bank that is worth going on with."""
        bonus = self._options.term_bonus

        def score(hypothesis: _Hypothesis) -> float:
            lacking = len(hypothesis.missing_terms) - hypothesis.begun_share
            return hypothesis.log_probability - bonus * lacking

        ranked = sorted(candidates, key=score, reverse=True)
        banks: dict[tuple[int, bool], list[_Hypothesis]] = defaultdict(list)
        for candidate in ranked:
            bank = banks[len(candidate.missing_terms), candidate.begun_share > 0]
            is_near = not bank or score(candidate) > score(bank[0]) - _PRUNING_MARGIN
            if is_near and len(bank) < self._options.width:
                bank.append(candidate)
        # Beside the best banks, the likeliest stay, since their terms may yet come by themselves.
        likeliest = sorted(banks, key=lambda key: -banks[key][0].log_probability)
        kept = dict.fromkeys([*list(banks)[:_KEPT_BANKS], *likeliest[:_KEPT_BANKS]])
        return [hypothesis for key in kept for hypothesis in banks[key]]

    def _mean_score(self, hypothesis: _Hypothesis, penalty: float) -> float:
        """Return the log probability of an average token, since a sum would favour omissions."""
        return (hypothesis.log_probability - penalty) / (len(hypothesis.tokens) + 1)

    def _final_score(self, hypothesis: _Hypothesis) -> float:
        penalty = self._options.term_bonus * len(hypothesis.missing_terms)
        return self._mean_score(hypothesis, penalty)


def run_searches(decoder: TextDecoder, searches: Sequence[TextSearch]) -> None:
    """Run the searches to their ends. Each step of the decoder serves all that still go on."""
    while running := [search for search in searches if not search.is_done]:
        answers = decoder.step([search.feed() for search in running])
        for search, logits in zip(running, answers, strict=True):
            search.advance(logits)
