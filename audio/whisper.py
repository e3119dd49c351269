"""Whisper on CTranslate2, one chunk at a time: greedy, with no timestamp tokens."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import ctranslate2
import numpy as np
from faster_whisper.feature_extractor import FeatureExtractor
from numpy.typing import NDArray
from tokenizers import Tokenizer, decoders, pre_tokenizers
from tokenizers.models import WordPiece

from audio.errors import AudioError
from audio.recogniser import HeardWord
from audio.signal import RATE, Samples, audible
from audio.speech_models import whisper_vocabulary
from audio.terms import terms_near, with_terms_from

_WINDOW_S, _FEATURES_PER_S, _ALIGNED_PER_S = 30, 100, 50
_MAX_PROMPT_TOKENS, _TOKENS_PER_S = 120, 9
# A punctuated prompt keeps Whisper punctuating.
_PROMPTS = {"en": "Hello, and welcome. Let's begin.", "zh": "你好，欢迎。我们开始吧。"}
_UNSPACED_LANGUAGES = {"zh", "ja", "yue"}
_END_TOKEN = re.compile(r"[%)\"'\]]*[.?!]+[)\"']*|ãĢĤ")  # the last is 。 in the vocabulary's bytes


def _tokenizer_in(folder: Path) -> Tokenizer:
    if (folder / "tokenizer.json").exists():
        return Tokenizer.from_str((folder / "tokenizer.json").read_text("utf-8"))
    # The converter leaves that file out by default. Longest matches do well enough for prompts.
    pieces = {piece: token for token, piece in enumerate(whisper_vocabulary(folder))}
    tokenizer = Tokenizer(WordPiece(pieces, unk_token="?", continuing_subword_prefix=""))
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokenizer.decoder = decoders.ByteLevel()
    return tokenizer


class Whisper:
    can_derail = True

    def __init__(self, folder: Path, workers: int, threads: int) -> None:
        self._tokenizer = _tokenizer_in(folder)
        self._model = ctranslate2.models.Whisper(
            str(folder), compute_type="int8", inter_threads=workers, intra_threads=threads
        )
        self._features = FeatureExtractor(feature_size=self._model.n_mels)
        self._end_of_text = self._special("endoftext")
        vocabulary = self._tokenizer.get_vocab()
        self._ends = sorted(
            token for text, token in vocabulary.items() if _END_TOKEN.fullmatch(text)
        )

    def detect_language(self, samples: Samples) -> str | None:
        if not self._model.is_multilingual:
            return None
        return str(self._model.detect_language(self._encode(samples))[0][0][0].strip("<|>"))

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[HeardWord]:
        encoded = self._encode(samples)
        words = self._decode(
            encoded, len(samples), language, [] if retry else self._context(language)
        )
        if near := terms_near(words, terms):
            guided = self._decode(encoded, len(samples), language, self._context(language, near))
            words = with_terms_from(words, guided, near)
        return words

    def _decode(
        self, encoded: Any, size: int, language: str, context: list[int]
    ) -> list[HeardWord]:
        opening = [self._special("startoftranscript")]
        if self._model.is_multilingual:
            opening += [self._special(language), self._special("transcribe")]
        prompt = [*context, *opening, self._special("notimestamps")]
        budget = 12 + round(_TOKENS_PER_S * size / RATE)
        # CTranslate2 generates at most half of max_length.
        options = {"beam_size": 1, "max_length": min(448, 2 * max(budget, len(prompt)))}
        tokens, chances = self._generate(encoded, prompt, options)
        if not tokens:
            return []
        times = self._align(encoded, opening, tokens, size)
        words = []
        for first, spoken, last in self._word_spans(tokens, language in _UNSPACED_LANGUAGES):
            text = self._tokenizer.decode(tokens[first:last]).strip()
            confidence = min(chance for chance, _ in chances[first:spoken])
            odds = max((odds for _, odds in chances[spoken : last + 1]), default=None)
            if any(character.isalnum() for character in text):
                words.append(HeardWord(text, times[first], times[spoken], confidence, odds))
        return words

    def _generate(
        self, encoded: Any, prompt: list[int], options: dict[str, int]
    ) -> tuple[list[int], list[tuple[float, float]]]:
        """The text tokens, and the chances at each step. The large logits are freed on return."""
        (result,) = self._model.generate(encoded, [prompt], return_logits_vocab=True, **options)
        chosen = [*result.sequences_ids[0], self._end_of_text]
        chances = [
            self._chances(token, np.asarray(logits))
            for token, logits in zip(chosen, result.logits[0], strict=False)
            if token <= self._end_of_text
        ]
        return [token for token in chosen if token < self._end_of_text], chances

    def _special(self, name: str) -> int:
        token = self._tokenizer.token_to_id(f"<|{name}|>")
        if token is None:
            raise AudioError(f"this Whisper model does not know '{name}'")
        return int(token)

    def _ids(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(text, add_special_tokens=False).ids)

    def _context(self, language: str, terms: Sequence[str] = ()) -> list[int]:
        listed = self._ids(f" {', '.join(terms)}")[:_MAX_PROMPT_TOKENS] if terms else []
        greeting = self._ids(" " + _PROMPTS[language]) if language in _PROMPTS else []
        tokens = [*listed, *self._ids("."), *greeting] if listed else greeting
        return [self._special("startofprev"), *tokens] if tokens else []

    def _encode(self, samples: Samples) -> Any:
        padded = np.pad(audible(samples), (0, _WINDOW_S * RATE - len(samples)))
        features = self._features(padded)[None, :, : _WINDOW_S * _FEATURES_PER_S]
        view = ctranslate2.StorageView.from_array(np.ascontiguousarray(features, np.float32))
        return self._model.encode(view)

    def _align(self, encoded: Any, opening: list[int], tokens: list[int], size: int) -> list[float]:
        """The time at which each token starts, and at which the last one ends."""
        frames = max(size * _FEATURES_PER_S // RATE, 16)
        (aligned,) = self._model.align(encoded, opening, [tokens], frames)
        token_at, frame_at = np.array(aligned.alignments).T
        firsts = np.searchsorted(token_at, np.arange(len(tokens) + 1)).clip(max=len(frame_at) - 1)
        return list((frame_at[firsts] / _ALIGNED_PER_S).tolist())

    def _chances(self, token: int, logits: NDArray[np.float32]) -> tuple[float, float]:
        """The chosen token's probability, and the log-odds that a sentence end had in its place."""
        weights = np.exp(np.maximum(logits - logits.max(), -30))
        total, end = float(weights.sum()), float(weights[self._ends].sum())
        floor = 1e-5 * total
        return float(weights[token]) / total, math.log(
            (end + floor) / (max(total - end, 0) + floor)
        )

    def _word_spans(self, tokens: list[int], unspaced: bool) -> Iterator[tuple[int, int, int]]:
        """Each word's first token, the token after its letters, and the token after its marks."""
        first = spoken = piece_start = 0
        previous = ""
        for index in range(1, len(tokens) + 1):
            piece = self._tokenizer.decode(tokens[piece_start:index])
            if piece.endswith("\ufffd") and index < len(tokens) and index - piece_start < 4:
                continue  # a character split over several tokens
            has_letters = any(character.isalnum() for character in piece)
            is_own_word = unspaced and has_letters and not (previous + piece).isascii()
            if spoken > first and (piece.startswith(" ") or is_own_word):
                yield first, spoken, piece_start
                first = piece_start
            if has_letters:
                spoken = index
            piece_start, previous = index, piece
        if spoken > first:
            yield first, spoken, len(tokens)
