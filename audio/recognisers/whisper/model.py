"""A Whisper model's tokenizer, encoder, decoder and output layer are joined for greedy decoding.

Decoding departs from plain greedy search in two ways, both of which follow the cross-attention. It
stops at a loop, and it rejects an end of text while someone is still speaking.
"""

import threading
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from audio.dsp.voice_activity import has_speech
from audio.recogniser import RecognisedWord
from audio.recognisers.onnx_graph import Array
from audio.recognisers.whisper.alignment import align_tokens, find_attended_time
from audio.recognisers.whisper.decoder import (
    DECODER_BATCH_SIZE,
    CrossAttentionCache,
    Decoder,
    DecoderInput,
    DecoderOutput,
    read_token_embeddings,
    truncate_cache,
)
from audio.recognisers.whisper.encoder import Encoder
from audio.recognisers.whisper.model_folder import open_whisper_weights, read_config_with_defaults
from audio.recognisers.whisper.output_layer import OutputLayer, TopTokens
from audio.recognisers.whisper.speculative_decoding import DraftProposer
from audio.recognisers.whisper.tokenizer import (
    MAX_TOKENS,
    WhisperTokenizer,
    WordTokenSpan,
    punctuation_log_odds,
    token_budget,
)
from audio.samples import SAMPLE_RATE, SAMPLES_PER_FRAME, Samples

_MAX_REJECTED_ENDS = 2  # in one chunk
_LAST_WORD_S = 0.7  # allowed for the last word itself
_MIN_REMAINING_S = 0.8  # of audio after it, for an end of text to be rejected
_MAX_LOOP_PERIOD = 23  # tokens in a repeated phrase
_MIN_LOOP_COPIES = 4  # of that phrase, before it may be a loop
_MIN_LOOP_TOKENS = 24  # in all the copies together
_MIN_S_PER_TOKEN = 0.08  # a repetition that is faster was not spoken
_TOKENS_TO_LOCATE = 3  # whose attention is pooled to tell a time
_MIN_AUDIO_FRAMES = 8  # shorter audio is aligned as if it had this many


@dataclass
class DecodingResult:
    """This is the result of decoding one chunk."""

    prompt: list[int]
    tokens: list[int]  # without the prompt and the end of text
    chances: TopTokens  # the top tokens at each position, and at the end of the text
    past: list[Array]  # the decoder's self-attention cache
    spellings: list[WordTokenSpan]  # each word's span of tokens
    words: list[RecognisedWord]
    states: Array  # the hidden state that predicted each token, and the end of the text


class DecodingRequest(NamedTuple):
    """This asks for one chunk to be decoded."""

    samples: Samples
    cross_attention_cache: CrossAttentionCache  # of those samples
    language: str
    prompt: list[int]
    draft: Sequence[int] = ()  # tokens that are expected, for speculative decoding


class _ForwardRequest(NamedTuple):
    """A chunk's decoding loop asks for its next forward pass with this."""

    decoder_input: DecoderInput
    first_scored_row: int  # the predictions after earlier tokens, a prompt's, are not needed


_ForwardResult = tuple[DecoderOutput, TopTokens]


def _count_repeating_tokens(tokens: list[int]) -> int:
    """Return how many of the last tokens repeat one phrase, or 0 if too few do to be a loop."""
    for period in range(1, _MAX_LOOP_PERIOD + 1):
        length = max(_MIN_LOOP_COPIES * period, _MIN_LOOP_TOKENS)
        if len(tokens) < length:
            break
        last_token_repeats = tokens[-1] == tokens[-1 - period]  # a quick test first
        if last_token_repeats and tokens[-length:-period] == tokens[period - length :]:
            return length
    return 0


def _has_speech_after_word(samples: Samples, word_start: float) -> bool:
    remaining = samples[int((word_start + _LAST_WORD_S) * SAMPLE_RATE) :]
    return len(remaining) >= _MIN_REMAINING_S * SAMPLE_RATE and has_speech(remaining)


class _GreedySearch:
    """A search holds the tokens chosen so far for one chunk, and decides on each next one.

    The lists other than `tokens` have an entry for each step, including the step that ends it.
    """

    def __init__(
        self, request: DecodingRequest, end_of_text: int, suppressed_first: list[int]
    ) -> None:
        self.tokens: list[int] = []
        self.top_tokens: list[TopTokens] = []
        self.states: list[Array] = []
        self.is_finished = False
        self._attention: list[Array] = []  # each is (alignment heads, encoder frames)
        self._samples = request.samples
        self._frame_sizes = request.cross_attention_cache.sizes
        self._audio_frames = max(len(request.samples) // SAMPLES_PER_FRAME, _MIN_AUDIO_FRAMES)
        self._end_of_text = end_of_text
        self._suppressed_first = suppressed_first
        self._rejected_ends = 0
        self._max_tokens = min(
            token_budget(request.language, len(request.samples) / SAMPLE_RATE),
            MAX_TOKENS - len(request.prompt) - 1,
        )

    def advance(self, top_tokens: TopTokens, attention: Array, state: Array) -> None:
        """Take the decoder's output for one position, and either append a token or finish."""
        self.top_tokens.append(top_tokens)
        self._attention.append(attention)
        self.states.append(state)
        token = self._choose_token(top_tokens.tokens.tolist())
        if token is None or len(self.tokens) == self._max_tokens or self._is_looping():
            self.is_finished = True
        else:
            self.tokens.append(token)

    def align(self) -> list[float]:
        """Return the start time of each step's token, in seconds."""
        return align_tokens(np.stack(self._attention), self._frame_sizes, self._audio_frames)

    def _locate(self, attention: list[Array]) -> float:
        """Return the time in seconds that a few steps attended to."""
        return find_attended_time(np.stack(attention), self._frame_sizes, self._audio_frames)

    def _choose_token(self, ranked_tokens: list[int]) -> int | None:
        """Return the likeliest token that is allowed, or None to end the text."""
        if not self.tokens:
            return next(token for token in ranked_tokens if token not in self._suppressed_first)
        if ranked_tokens[0] != self._end_of_text:
            return ranked_tokens[0]
        if self._rejected_ends == _MAX_REJECTED_ENDS or not self._has_speech_left():
            return None
        self._rejected_ends += 1
        return ranked_tokens[1]

    def _has_speech_left(self) -> bool:
        """Tell whether someone still speaks after the last word.

        That word is timed both by the attention's peaks and by dynamic time warping, and both must
        agree. A stray head can mislead either, and wrongly rejecting the end repeats the text.
        """
        attended_time = self._locate(self._attention[-_TOKENS_TO_LOCATE:-1])
        if not _has_speech_after_word(self._samples, attended_time):
            return False
        aligned_time = self.align()[-_TOKENS_TO_LOCATE:][0]
        return aligned_time <= attended_time or _has_speech_after_word(self._samples, aligned_time)

    def _is_looping(self) -> bool:
        """Tell whether the last tokens are a loop.

        A speaker's own repetition takes time, so the attention moves on with it.
        """
        length = _count_repeating_tokens(self.tokens)
        if not length:
            return False
        start_time = self._locate(self._attention[-length:][:_TOKENS_TO_LOCATE])
        end_time = self._locate(self._attention[-_TOKENS_TO_LOCATE:])
        return end_time - start_time < length * _MIN_S_PER_TOKEN


class WhisperModel:
    """This is a loaded Whisper model. Several threads may decode with it at once.

    Attributes:
        script: The tokenizer.
        encoder: The audio encoder.
        decoder: The text decoder, which gives hidden states.
    """

    def __init__(
        self,
        folder: Path,
        parts: Sequence[Path],
        kept: Sequence[float],
        threads: int = 1,
        exact: bool = False,
    ) -> None:
        """Load the model in a folder. With `exact`, it runs in float32 with no shortcuts.

        `parts` are the files of a model.bin that is split; without them, the folder's weights are
        used. `kept` has the encoder's default keep ratios, and is empty for no token merging.
        """
        weights = open_whisper_weights(folder, parts)
        config = read_config_with_defaults(folder, weights)
        self.script = WhisperTokenizer(folder)
        self.encoder = Encoder(weights, threads, kept, exact)
        self.decoder = Decoder(weights, config["alignment_heads"], threads, exact)
        self._suppressed_first_tokens = config["suppress_ids_begin"]
        self._build_output = partial(
            OutputLayer, weights, never=config["suppress_ids"], threads=threads, exact=exact
        )
        self._output: OutputLayer | None = None
        self._output_lock = threading.Lock()
        embeddings = read_token_embeddings(weights)
        self._start_embedding = embeddings[self.script.special("startoftranscript")].copy()
        language_tokens = list(self.script.languages.values())
        self._language_embeddings = embeddings[language_tokens].astype(np.float32)

    @property
    def output(self) -> OutputLayer:
        """This is the output layer, which turns hidden states into the likeliest tokens.

        It is built only once a text is decoded. A model that just identifies languages so takes
        half the memory, and half the time to load.
        """
        with self._output_lock:
            if self._output is None:
                text_embeddings = self.decoder.embeddings[: self.script.end_of_text + 1]
                self._output = self._build_output(text_embeddings)
            return self._output

    def language_chances(self, sound: CrossAttentionCache) -> dict[str, float]:
        """Return each language's probability, given a chunk's cross-attention cache."""
        all_frames = np.ones((1, len(sound.sizes)), bool)
        return self._identify_languages(sound, all_frames)[0]

    def identify_span_languages(
        self, cache: CrossAttentionCache, spans: Sequence[tuple[int, int]]
    ) -> list[dict[str, float]]:
        """Return the languages' probabilities for each span of 20 ms frames, in one forward pass.

        This is rough, since in the encoder each frame has attended to all the others.
        """
        span_starts, span_ends = np.array(spans).T[..., None]
        frame_ends = cache.sizes.cumsum()
        frame_starts = frame_ends - cache.sizes
        overlaps_span = (frame_ends > span_starts) & (frame_starts < span_ends)
        return self._identify_languages(cache, overlaps_span)

    def _identify_languages(
        self, cache: CrossAttentionCache, frame_masks: Array
    ) -> list[dict[str, float]]:
        """Return the languages' probabilities for each row of (masks, encoder frames)."""
        states = self.decoder.run_first_token(cache, self._start_embedding, frame_masks)
        logits = states @ self._language_embeddings.T
        probabilities = np.exp(logits - np.logaddexp.reduce(logits, axis=1, keepdims=True))
        languages = self.script.languages
        return [dict(zip(languages, row, strict=True)) for row in probabilities.tolist()]

    def decode(
        self,
        samples: Samples,
        sound: CrossAttentionCache,
        language: str,
        prompt: list[int],
        draft: Sequence[int] = (),
    ) -> DecodingResult:
        """Decode one chunk greedily, given its samples and its cross-attention cache, `sound`.

        A `draft` of the expected tokens makes that quicker, and has no other effect.
        """
        request = DecodingRequest(
            samples=samples,
            cross_attention_cache=sound,
            language=language,
            prompt=prompt,
            draft=draft,
        )
        return self.decode_batch([request])[0]

    def decode_batch(self, requests: Sequence[DecodingRequest]) -> list[DecodingResult]:
        """Decode several chunks in shared forward passes. Each gets exactly what it would alone."""
        loops = [self._run_decoding_loop(request) for request in requests]
        pending = {index: next(loop) for index, loop in enumerate(loops)}
        results: dict[int, DecodingResult] = {}
        while pending:
            # Prompts go first and alone, so that all chunks then have one token at a time.
            with_many_tokens = [
                index for index, forward in pending.items() if len(forward.decoder_input.tokens) > 1
            ]
            batch_indices = with_many_tokens[:1] or list(pending)[:DECODER_BATCH_SIZE]
            forward_results = self._run_forward([pending[index] for index in batch_indices])
            for index, forward_result in zip(batch_indices, forward_results, strict=True):
                try:
                    pending[index] = loops[index].send(forward_result)
                except StopIteration as finished:
                    results[index] = finished.value
                    del pending[index]
        return [results[index] for index in range(len(loops))]

    def _run_forward(self, batch: Sequence[_ForwardRequest]) -> list[_ForwardResult]:
        """Run the decoder and the output layer once, for one chunk or for a batch."""
        if len(batch) == 1:
            decoder_input, first_scored_row = batch[0]
            output = self.decoder.run(*decoder_input)
            return [(output, self.output(output.states[first_scored_row:]))]
        outputs = self.decoder.run_batch([forward.decoder_input for forward in batch])
        # The output layer is bound by arithmetic, not by reading, so batching gains it nothing.
        return [(output, self.output(output.states)) for output in outputs]

    def _run_decoding_loop(
        self, request: DecodingRequest
    ) -> Generator[_ForwardRequest, _ForwardResult, DecodingResult]:
        """Decode one chunk, as a coroutine: it yields each forward pass, and is sent the result.

        Tokens that the draft proposes are fed along, and count for as long as the search agrees.
        """
        search = _GreedySearch(request, self.script.end_of_text, self._suppressed_first_tokens)
        proposer = DraftProposer(request.draft, self.script.token_text)
        past = self.decoder.no_past
        new_tokens = request.prompt
        while not search.is_finished:
            proposed = proposer.propose(search.tokens)
            decoder_input = DecoderInput(request.cross_attention_cache, past, new_tokens + proposed)
            first_row = len(new_tokens) - 1
            output, top_tokens = yield _ForwardRequest(decoder_input, first_row)
            for offset, proposed_token in enumerate([*proposed, None]):
                search.advance(
                    top_tokens=TopTokens(*(array[offset] for array in top_tokens)),
                    attention=output.attention[first_row + offset],
                    state=output.states[first_row + offset],
                )
                if search.is_finished or search.tokens[-1] != proposed_token:
                    break
            verified_length = len(request.prompt) + len(search.states) - 1
            past = truncate_cache(output.past, verified_length)
            new_tokens = search.tokens[-1:]
        return self._make_result(request, search, past)

    def _make_result(
        self, request: DecodingRequest, search: _GreedySearch, past: list[Array]
    ) -> DecodingResult:
        """Group a finished search's tokens into words, with their times and confidences."""
        tokens = search.tokens
        top_tokens = TopTokens(*(np.stack(rows) for rows in zip(*search.top_tokens, strict=True)))
        states = np.stack(search.states)
        word_spans = list(self.script.spellings(tokens, request.language))
        times = search.align()
        log_normalisers = top_tokens.log_total  # of the softmax at each position
        probabilities = self._score_tokens(tokens, states, log_normalisers)
        punctuation_odds = self._score_punctuation(states, log_normalisers)
        words = [
            self.script.word(tokens, span, times, probabilities, punctuation_odds)
            for span in word_spans
        ]
        return DecodingResult(
            prompt=request.prompt,
            tokens=tokens,
            chances=top_tokens,
            past=past,
            spellings=word_spans,
            words=words,
            states=states,
        )

    def _score_tokens(
        self, tokens: list[int], states: Array, log_normalisers: Array
    ) -> list[float]:
        """Return the probability of each chosen token, and of the end of the text."""
        chosen_tokens = np.array([*tokens, self.script.end_of_text])[:, None]
        logits = self.output.logits(states, chosen_tokens)[:, 0]
        probabilities: list[float] = np.exp(logits - log_normalisers).tolist()
        return probabilities

    def _score_punctuation(
        self, states: Array, log_normalisers: Array
    ) -> list[tuple[float, float]]:
        """Return the log-odds that a sentence end had at each position, and those of a comma."""

        def total_probabilities(mark_tokens: list[int]) -> Array:
            logits = self.output.logits(states, mark_tokens)
            return np.asarray(np.exp(logits - log_normalisers[:, None]).sum(axis=1))

        end_probabilities = total_probabilities(self.script.ends).tolist()
        comma_probabilities = total_probabilities(self.script.commas).tolist()
        return [
            punctuation_log_odds(end, comma)
            for end, comma in zip(end_probabilities, comma_probabilities, strict=True)
        ]
