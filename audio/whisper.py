"""Whisper on CTranslate2, for the models that users add: greedy, with no timestamp tokens."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import ctranslate2
import numpy as np
from numpy.typing import NDArray

from audio.recogniser import HeardWord
from audio.signal import FRAMES_PER_S, RATE, Samples
from audio.spectrogram import HOP, WINDOW_ROWS, log_mel
from audio.terms import terms_near, with_terms_from
from audio.whisper_folder import stored_config, working_config
from audio.whisper_text import MAX_TOKENS, Script, mark_odds, token_budget

_MOST_AT_ONCE = MAX_TOKENS // 2  # CTranslate2 generates at most half of max_length
_Step = tuple[float, tuple[float, float]]


def _model_in(folder: Path, **options: Any) -> Any:
    config = working_config(folder)
    with ExitStack() as opened:
        if config != stored_config(folder):  # a folder that is used in place is never changed
            paths = [folder / "model.bin", *folder.glob("vocabulary.*")]
            files = {path.name: opened.enter_context(path.open("rb")) for path in paths}
            options["files"] = files | {"config.json": json.dumps(config).encode()}
        return ctranslate2.models.Whisper(str(folder), compute_type="int8", **options)


class Whisper:
    can_derail = True

    def __init__(self, folder: Path, workers: int, threads: int) -> None:
        self._model = _model_in(folder, inter_threads=workers, intra_threads=threads)
        self._script = Script(folder)

    def detect_language(self, samples: Samples) -> str | None:
        chances = self.language_chances(samples)
        return max(chances, key=chances.__getitem__, default=None)

    def language_chances(self, samples: Samples) -> dict[str, float]:
        if not self._model.is_multilingual:
            return {}
        (ranked,) = self._model.detect_language(self._encode(samples))
        return {token.strip("<|>"): chance for token, chance in ranked}

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[HeardWord]:
        encoded, prompt = self._encode(samples), self._script.prompt
        words = self._decode(encoded, len(samples), language, prompt(language, is_bare=retry))
        if near := terms_near(words, terms):
            guided = self._decode(encoded, len(samples), language, prompt(language, near))
            words = with_terms_from(words, guided, near)
        return words

    def _decode(self, encoded: Any, size: int, language: str, prompt: list[int]) -> list[HeardWord]:
        script, budget = self._script, token_budget(language, size / RATE)
        length = 2 * min(max(budget, len(prompt)), _MOST_AT_ONCE)
        tokens, steps = self._generate(encoded, prompt, {"beam_size": 1, "max_length": length})
        if not tokens:
            return []
        times = self._align(encoded, script.opening(language), tokens, size)
        chances, odds = zip(*steps, strict=True)
        return [
            script.word(tokens, spelling, times, chances, odds)
            for spelling in script.spellings(tokens, language)
        ]

    def _generate(
        self, encoded: Any, prompt: list[int], options: dict[str, int]
    ) -> tuple[list[int], list[_Step]]:
        """The text tokens, and the chances at each step. The large logits are freed on return."""
        (result,) = self._model.generate(encoded, [prompt], return_logits_vocab=True, **options)
        end_of_text = self._script.end_of_text
        chosen = [*result.sequences_ids[0], end_of_text]
        chances = [
            self._chances(token, np.asarray(logits))
            for token, logits in zip(chosen, result.logits[0], strict=False)
            if token <= end_of_text
        ]
        return [token for token in chosen if token < end_of_text], chances

    def _encode(self, samples: Samples) -> Any:
        features = np.ascontiguousarray(log_mel(samples, self._model.n_mels, WINDOW_ROWS).T[None])
        return self._model.encode(ctranslate2.StorageView.from_array(features))

    def _align(self, encoded: Any, opening: list[int], tokens: list[int], size: int) -> list[float]:
        """The time at which each token starts, and at which the last one ends."""
        (aligned,) = self._model.align(encoded, opening, [tokens], max(size // HOP, 16))
        token_at, frame_at = np.array(aligned.alignments).T
        firsts = np.searchsorted(token_at, np.arange(len(tokens) + 1)).clip(max=len(frame_at) - 1)
        return list((frame_at[firsts] / FRAMES_PER_S).tolist())

    def _chances(self, token: int, logits: NDArray[np.float32]) -> _Step:
        """The chosen token's probability, and the log-odds that the marks had in its place."""
        chances = np.exp(np.maximum(logits - logits.max(), -30))
        chances /= chances.sum()
        ends, commas = (float(chances[at].sum()) for at in (self._script.ends, self._script.commas))
        return float(chances[token]), mark_odds(ends, commas)
