"""Whisper is offered as a recogniser here, for any audio or for one chunk that is encoded once.

Beyond the model's greedy decoding, it gives each word its n-best alternatives, and decodes a second
time with hotwords in the prompt if some word resembles one.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from audio.recogniser import RecognisedWord
from audio.recognisers.hotwords import merge_hotwords, select_hotwords, spelling_key
from audio.recognisers.onnx_graph import Array
from audio.recognisers.whisper.model import DecodingRequest, DecodingResult, WhisperModel
from audio.recognisers.whisper.tokenizer import REPLACEMENT_CHARACTER, WordTokenSpan
from audio.samples import Samples

_MIN_ALTERNATIVE_LOG_PROBABILITY = -4.6  # 1%; a rarer token gives no alternative word
_MAX_ALTERNATIVES = 4  # for each word
# In English, an alternative that keeps the word's later tokens loses this much log-probability.
_KEPT_SUFFIX_PENALTY = 1


class EncodedChunk:
    """An encoded chunk keeps one chunk's encoder output, so that it can be decoded many times.

    It is itself a recogniser. Given other samples than the chunk's, such as a half of it, it
    encodes those anew.

    Attributes:
        network: The Whisper model.
        sound: The chunk's cross-attention cache.
        said: The text before the chunk. A caller may set it, and it then becomes the prompt.
    """

    can_derail = True  # Whisper can hallucinate, loop or skip speech

    def __init__(
        self,
        network: WhisperModel,
        samples: Samples,
        draft: str = "",
        keep_ratios: Sequence[float] = (),
        importance: Array | None = None,
    ) -> None:
        """Encode the samples.

        `draft` is another model's text of the chunk, for speculative decoding. `kept` and
        `importance` steer the encoder's token merging: they are the share of the frames that each
        layer gets, and how much the detail in each 20 ms matters.
        """
        self.network = network
        self.said = ""
        self._samples = samples
        self._draft = draft
        self._batched_results: dict[str, DecodingResult] = {}  # by language
        self.sound = network.decoder.read(network.encoder(samples, keep_ratios, importance))

    def _make_request(self, language: str, without_prompt: bool) -> DecodingRequest:
        tokenizer = self.network.script
        return DecodingRequest(
            samples=self._samples,
            cross_attention_cache=self.sound,
            language=language,
            prompt=tokenizer.prompt(language, is_bare=without_prompt, said=self.said),
            draft=tokenizer.tokens(self._draft),
        )

    @staticmethod
    def decode_in_batch(chunks: Sequence["EncodedChunk"], language: str) -> None:
        """Decode chunks of one model in a batch. Each keeps the result for its next `recognise`."""
        if not chunks:
            return
        requests = [chunk._make_request(language, without_prompt=False) for chunk in chunks]
        results = chunks[0].network.decode_batch(requests)
        for chunk, result in zip(chunks, results, strict=True):
            chunk._batched_results[language] = result

    def detect_language(self, samples: Samples) -> str | None:
        """Return the code of the likeliest language, or None if the model knows only English."""
        return WhisperRecogniser(self.network).detect_language(samples)

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[RecognisedWord]:
        """Transcribe the samples, with `terms` as hotwords. A `retry` has no prompt."""
        if samples is not self._samples:
            return EncodedChunk(self.network, samples).recognise(samples, language, terms, retry)
        result = None if retry else self._batched_results.pop(language, None)
        if result is None:
            result = self.network.decode(*self._make_request(language, without_prompt=retry))
        word_spans = result.spellings  # where each word lies among the tokens
        words = [
            self._add_alternatives(word, result, span, language)
            for word, span in zip(result.words, word_spans, strict=True)
        ]

        hotwords = select_hotwords(words, terms)
        if not hotwords:
            return words
        prompt = self.network.script.prompt(language, hotwords, said=self.said)
        biased = self.network.decode(samples, self.sound, language, prompt, draft=result.tokens)
        return merge_hotwords(words, biased.words, hotwords)

    def _add_alternatives(
        self, word: RecognisedWord, result: DecodingResult, span: WordTokenSpan, language: str
    ) -> RecognisedWord:
        """Return a copy of the word with its n-best alternatives, its runners-up.

        They differ from it, and from each other, in more than case and punctuation.
        """
        seen_keys = {spelling_key(word.text)}
        texts = []
        probabilities = []
        candidates = sorted(self._generate_alternatives(result, span, language), reverse=True)
        for log_probability, text in candidates:
            key = spelling_key(text)
            if key and key not in seen_keys and REPLACEMENT_CHARACTER not in text:
                seen_keys.add(key)
                texts.append(text)
                probabilities.append(math.exp(log_probability))
        return replace(
            word,
            runners_up=tuple(texts[:_MAX_ALTERNATIVES]),
            runner_chances=tuple(probabilities[:_MAX_ALTERNATIVES]),
        )

    def _generate_alternatives(
        self, result: DecodingResult, span: WordTokenSpan, language: str
    ) -> Iterator[tuple[float, str]]:
        """Yield the log-probability and text of the word with one of its tokens substituted.

        In English, that comes with and without the word's later tokens. In other languages they
        always stay, since they are often an ending or a particle.
        """
        tokenizer = self.network.script
        word_start, letters_end, _ = span
        is_english = language == "en"
        for position in range(word_start, min(letters_end + 1, len(result.tokens))):
            prefix = result.tokens[word_start:position]
            suffix = result.tokens[position + 1 : letters_end]
            for token, log_probability in self._find_substitutes(result, position, letters_end):
                if is_english or not suffix:
                    yield log_probability, tokenizer.text([*prefix, token]).strip()
                if not suffix:
                    continue
                with_suffix = tokenizer.text([*prefix, token, *suffix]).strip()
                if not is_english:
                    yield log_probability, with_suffix
                elif tokenizer.text(suffix)[:1].isalpha():
                    yield log_probability - _KEPT_SUFFIX_PENALTY, with_suffix

    def _find_substitutes(
        self, result: DecodingResult, position: int, letters_end: int
    ) -> Iterator[tuple[int, float]]:
        """Yield the other likely tokens at a position in a word, with their log-probabilities."""
        tokenizer = self.network.script
        top_tokens = result.chances.tokens[position].tolist()
        log_probabilities = result.chances.log_chances[position]
        for token, log_probability in zip(top_tokens, log_probabilities, strict=True):
            if log_probability < _MIN_ALTERNATIVE_LOG_PROBABILITY or token >= tokenizer.end_of_text:
                break
            text = tokenizer.text([token])
            # Straight after the word, only a token that lengthens it gives another word.
            if position == letters_end and not text.strip("'")[:1].isalpha():
                continue
            if token != result.tokens[position] and any(character.isalnum() for character in text):
                yield token, log_probability


class WhisperRecogniser:
    """This recogniser runs a loaded Whisper model, its `network`, on any audio of up to 30 s."""

    can_derail = True  # Whisper can hallucinate, loop or skip speech

    def __init__(self, network: WhisperModel) -> None:
        self.network = network

    def detect_language(self, samples: Samples) -> str | None:
        """Return the code of the likeliest language, or None if the model knows only English."""
        probabilities = self.language_chances(samples)
        if not probabilities:
            return None
        return max(probabilities, key=lambda language: probabilities[language])

    def language_chances(self, samples: Samples) -> dict[str, float]:
        """Return each language's probability, or nothing if the model knows only English."""
        if not self.network.script.is_multilingual:
            return {}
        return self.network.language_chances(EncodedChunk(self.network, samples).sound)

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[RecognisedWord]:
        """Transcribe the samples, with `terms` as hotwords. A `retry` has no prompt."""
        return EncodedChunk(self.network, samples).recognise(samples, language, terms, retry)


class Whisper(WhisperRecogniser):
    """This Whisper recogniser loads its model from a folder, and merges no encoder frames."""

    def __init__(self, folder: Path, workers: int, threads: int) -> None:
        """Load the model. Any number of `workers` may share it; each uses up to `threads` cores."""
        super().__init__(WhisperModel(folder, parts=(), kept=(), threads=threads))
