"""The scorers that a user can choose, each of which rates gaps as sentence ends.

This module imports nothing heavy, so that `--help` can list them.
"""

from typing import NamedTuple


class ScorerSpec(NamedTuple):
    """What a scorer is called, what it needs, and how it treats pauses."""

    title: str  # as the user sees it
    parts: tuple[str, ...] = ()  # the files of a language pack that it needs
    at_pauses: bool = False  # by default, only pauses are candidates for a sentence end
    hears_pauses: bool = False  # it uses the length of a pause as evidence
    searches: bool = False  # a bias changes its search, not only its threshold


SCORERS = {
    "auto": ScorerSpec("Automatic", hears_pauses=True),
    "pauses": ScorerSpec("Pauses alone", at_pauses=True, hears_pauses=True),
    "ngram": ScorerSpec("N-gram voting", ("ngram",), at_pauses=True, searches=True),
    "ngram-viterbi": ScorerSpec("N-gram, Viterbi", ("ngram",), searches=True),
    "ngram-posterior": ScorerSpec("N-gram, forward-backward", ("ngram",), searches=True),
    "ngram-tags": ScorerSpec("N-gram on parts of speech", ("tag-ngrams",), searches=True),
    "ngram-cues": ScorerSpec("N-gram on tags and cue words", ("tag-ngrams",), searches=True),
    "reverse": ScorerSpec("Reverse n-gram", ("reverse",)),
    "bidirectional": ScorerSpec("Bidirectional n-gram", ("ngram", "reverse")),
    "mebn": ScorerSpec("Maxent-weighted bidirectional", ("ngram", "reverse", "mebn")),
    "slm": ScorerSpec("Structured language model", ("slm",), at_pauses=True, searches=True),
    "hmm": ScorerSpec("HMM with prosody", ("ngram", "classes"), hears_pauses=True, searches=True),
    "maxent": ScorerSpec("Maximum entropy with prosody", ("maxent",), hears_pauses=True),
    "hmm-maxent": ScorerSpec("HMM and maximum entropy", ("classes", "maxent"), hears_pauses=True),
    "rules": ScorerSpec("Rules (Chinese)", ("grammar",)),
    "neural": ScorerSpec("Neural network", ("neural",), hears_pauses=True),
}
