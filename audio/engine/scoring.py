"""How likely a model finds a text, and other readings of parts of it, all in one pass."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from audio.engine.decoder import Sound
from audio.engine.ears import Ear
from audio.engine.network import Network

_WORDS_AFTER = 2  # a wrong reading often shows only in how badly the next words follow it


class Branch(NamedTuple):
    start: int
    stop: int
    words: Sequence[str]  # in place of those from start to stop


def _spelled(network: Network, words: Sequence[str]) -> list[list[int]]:
    return [network.script.tokens(f" {word}") for word in words]


def gains(ear: Ear, words: Sequence[str], branches: Sequence[Branch]) -> list[float]:
    """How much the log probability of the English words rises by taking each branch."""
    if not branches:
        return []
    network, sound, script = ear.network, ear.sound, ear.network.script
    prompt = script.prompt("en", said=ear.said)
    spelled = [*_spelled(network, words), [script.end_of_text]]
    edges = np.cumsum([len(prompt), *map(len, spelled)]).tolist()
    tokens = [*prompt, *(token for word in spelled for token in word)]
    parents = list(range(-1, len(tokens) - 1))
    # Branches that begin alike share their nodes.
    nodes = {pair: node for node, pair in enumerate(zip(parents, tokens, strict=True))}
    paths = []
    for start, stop, instead in branches:
        at, path = edges[start] - 1, []
        for word in (*_spelled(network, instead), *spelled[stop : stop + _WORDS_AFTER]):
            for token in word:
                if (at, token) not in nodes:
                    nodes[at, token] = len(tokens)
                    tokens.append(token)
                    parents.append(at)
                path.append(at := nodes[at, token])
        paths.append(path)
    chances = _log_chances(network, sound, tokens, parents, len(prompt))
    return [
        float(
            chances[path].sum()
            - chances[edges[start] : edges[min(stop + _WORDS_AFTER, len(spelled))]].sum()
        )
        for path, (start, stop, _) in zip(paths, branches, strict=True)
    ]


def _log_chances(
    network: Network, sound: Sound, tokens: list[int], parents: list[int], first: int
) -> np.ndarray:
    """Of each node from `first` on, given its ancestors. Leaves need not be fed."""
    fed = sorted(set(parents[1:]))
    row_of = {node: row for row, node in enumerate(fed)}
    sees = np.eye(len(fed), dtype=bool)
    for row, node in enumerate(fed[1:], 1):
        sees[row] |= sees[row_of[parents[node]]]
    decoder = network.decoder
    states = decoder.run(sound, decoder.no_past, [tokens[node] for node in fed], sees).states
    states = states[first - 1 :]
    rows = [row_of[parent] - (first - 1) for parent in parents[first:]]
    logits = network.output.logits(states[rows], np.array(tokens[first:])[:, None])[:, 0]
    return np.concatenate([np.zeros(first), logits - network.output(states).log_total[rows]])
