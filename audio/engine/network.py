"""A Whisper model's encoder, decoder and output layer, with greedy decoding."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from audio.engine.alignment import time_attended, token_times
from audio.engine.decoder import STREAMS, Decoder, Pass, Sound, Step, shortened
from audio.engine.encoder import Encoder
from audio.engine.graph import Array
from audio.engine.output import Chances, OutputLayer
from audio.engine.speculation import Speculator
from audio.recogniser import HeardWord
from audio.signal import FRAME, RATE, Samples
from audio.voice import has_speech
from audio.whisper_folder import weights_in, working_config
from audio.whisper_text import MAX_TOKENS, Script, Spelling, mark_odds, token_budget

_MAX_REFUSALS = 2  # of an end of text, in one chunk
_WORD_S = 0.7  # allowed for the last word itself
_MIN_REST_S = 0.8  # of speech after it, for an end to be refused
_LONGEST_LOOP = 24  # tokens in a repeated phrase
_LOOP_REPEATS = 4  # of that phrase, before it counts as a loop
_LOOP_TOKENS = 24  # and at least so many tokens in all
_LEAST_S_PER_TOKEN = 0.08


@dataclass
class Decoding:
    """The arrays have a row for each token, and one for the end of the text."""

    prompt: list[int]
    tokens: list[int]
    chances: Chances
    past: list[Array]
    spellings: list[Spelling]
    words: list[HeardWord]
    states: Array


class Request(NamedTuple):
    samples: Samples
    sound: Sound
    language: str
    prompt: list[int]
    draft: Sequence[int] = ()


def _repeated_tokens(tokens: list[int]) -> int:
    """How many of the last ones are a loop's, if any."""
    for size in range(1, _LONGEST_LOOP):
        reach = max(_LOOP_REPEATS * size, _LOOP_TOKENS)
        if len(tokens) < reach:
            break
        if tokens[-1] == tokens[-1 - size] and tokens[-reach:-size] == tokens[size - reach :]:
            return reach
    return 0


def _is_looping(tokens: list[int], attention: list[Array], sound: Sound, frames: int) -> bool:
    """A speaker's own repetition takes time, so the attention moves on with it."""
    if not (reach := _repeated_tokens(tokens)):
        return False
    then, now = (
        time_attended(np.stack(attention[at - 3 : at or None]), sound.sizes, frames)
        for at in (3 - reach, 0)
    )
    return now - then < reach * _LEAST_S_PER_TOKEN


def _speech_follows(samples: Samples, word_start: float) -> bool:
    rest = samples[int((word_start + _WORD_S) * RATE) :]
    return len(rest) >= _MIN_REST_S * RATE and has_speech(rest)


def _frames_in(samples: Samples) -> int:
    return max(len(samples) // FRAME, 8)


class Network:
    def __init__(
        self,
        folder: Path,
        parts: Sequence[Path],
        kept: Sequence[float],
        threads: int = 1,
        exact: bool = False,
    ) -> None:
        """Without `parts`, the weights are those in the folder."""
        model = weights_in(folder, parts)
        config = working_config(folder, model)
        self.script = Script(folder)
        self.encoder = Encoder(model, threads, kept, exact)
        self.decoder = Decoder(model, config["alignment_heads"], threads, exact)
        self._never_first = config["suppress_ids_begin"]
        written = self.decoder.embeddings[: self.script.end_of_text + 1]
        self.output = OutputLayer(model, written, config["suppress_ids"], threads, exact)

    def language_chances(self, sound: Sound) -> dict[str, float]:
        return self._languages_in(sound, np.ones((1, len(sound.sizes)), bool))[0]

    def languages_between(
        self, sound: Sound, spans: Sequence[tuple[int, int]]
    ) -> list[dict[str, float]]:
        """For spans of frames, all in one pass. It is rough: each frame has heard the others."""
        starts, ends = np.array(spans).T[..., None]
        stops = sound.sizes.cumsum()
        return self._languages_in(sound, (stops > starts) & (stops - sound.sizes < ends))

    def _languages_in(self, sound: Sound, views: Array) -> list[dict[str, float]]:
        start, languages = self.script.special("startoftranscript"), self.script.languages
        states = self.decoder.first_states(sound, start, views)
        logits = states @ self.decoder.embeddings[list(languages.values())].astype(np.float32).T
        chances = np.exp(logits - np.logaddexp.reduce(logits, axis=1, keepdims=True))
        return [dict(zip(languages, row, strict=True)) for row in chances.tolist()]

    def decode(
        self,
        samples: Samples,
        sound: Sound,
        language: str,
        prompt: list[int],
        draft: Sequence[int] = (),
    ) -> Decoding:
        """The likeliest token at each step. A draft makes it quicker, and has no other effect."""
        return self.decode_together([Request(samples, sound, language, prompt, draft)])[0]

    def decode_together(self, requests: Sequence[Request]) -> list[Decoding]:
        """Each gives exactly what it would alone."""
        runs = [self._decoding(*request) for request in requests]
        asked = {number: next(run) for number, run in enumerate(runs)}
        results: dict[int, Decoding] = {}
        while asked:
            # Prompts go first and alone, so that all then have one token at a time.
            long = [number for number, (step, _) in asked.items() if len(step.tokens) > 1]
            numbers = long[:1] or list(asked)[:STREAMS]
            for number, answer in zip(
                numbers, self._answers([asked[n] for n in numbers]), strict=True
            ):
                try:
                    asked[number] = runs[number].send(answer)
                except StopIteration as end:
                    results[number] = end.value
                    del asked[number]
        return [results[number] for number in range(len(runs))]

    def _answers(self, asked: Sequence[tuple[Step, int]]) -> list[tuple[Pass, Chances]]:
        """Each step comes with the first of its rows whose chances are wanted."""
        if len(asked) == 1:
            ((step, first),) = asked
            done = self.decoder.run(*step)
            return [(done, self.output(done.states[first:]))]
        passes = self.decoder.run_together([step for step, _ in asked])
        # The output layer is bound by arithmetic, not by reading, so it gains nothing together.
        return [(one, self.output(one.states)) for one in passes]

    def _decoding(
        self, samples: Samples, sound: Sound, language: str, prompt: list[int], draft: Sequence[int]
    ) -> Generator[tuple[Step, int], tuple[Pass, Chances], Decoding]:
        budget = min(token_budget(language, len(samples) / RATE), MAX_TOKENS - len(prompt) - 1)
        tokens, rows, attention, states = list[int](), list[Chances](), list[Array](), list[Array]()
        choose = self._chooser(samples, sound, tokens, attention)
        guesser = Speculator(draft, self.script.piece)
        past, fed, has_ended = self.decoder.no_past, prompt, False
        while not has_ended:
            guesses = guesser.after(tokens)
            done, chances = yield Step(sound, past, fed + guesses), len(fed) - 1
            for row, guess in enumerate([*guesses, None]):
                rows.append(Chances(*(part[row] for part in chances)))
                attention.append(done.attention[len(fed) - 1 + row])
                states.append(done.states[len(fed) - 1 + row])
                token = choose(rows[-1].tokens.tolist())
                has_ended = (
                    token is None
                    or len(tokens) == budget
                    or _is_looping(tokens, attention, sound, _frames_in(samples))
                )
                if token is None or has_ended:
                    break
                tokens.append(token)
                if token != guess:
                    break
            past, fed = shortened(done.past, len(prompt) + len(rows) - 1), tokens[-1:]
        all_chances, all_states = Chances(*map(np.stack, zip(*rows, strict=True))), np.stack(states)
        spellings = list(self.script.spellings(tokens, language))
        times = token_times(np.stack(attention), sound.sizes, _frames_in(samples))
        steps = self._steps(tokens, all_states, all_chances.log_total)
        words = [self.script.word(tokens, spelling, times, *steps) for spelling in spellings]
        return Decoding(prompt, tokens, all_chances, past, spellings, words, all_states)

    def _chooser(
        self, samples: Samples, sound: Sound, tokens: list[int], attention: list[Array]
    ) -> Callable[[list[int]], int | None]:
        """Picks from the likeliest tokens. The text may not end while someone still speaks."""
        end_of_text, refusals = self.script.end_of_text, list[float]()

        def choose(ranked: list[int]) -> int | None:
            if not tokens:
                return next(token for token in ranked if token not in self._never_first)
            if ranked[0] != end_of_text:
                return ranked[0]
            # A stray head can mislead either clock, and a wrong refusal repeats the text.
            frames = _frames_in(samples)
            reached = time_attended(np.stack(attention[-3:-1]), sound.sizes, frames)
            if len(refusals) == _MAX_REFUSALS or not _speech_follows(samples, reached):
                return None
            aligned = token_times(np.stack(attention), sound.sizes, frames)[-3:][0]
            if aligned > reached and not _speech_follows(samples, aligned):
                return None
            refusals.append(reached)
            return ranked[1]

        return choose

    def _steps(
        self, tokens: list[int], states: Array, log_total: Array
    ) -> tuple[list[float], list[tuple[float, float]]]:
        """Each token's probability, and the log-odds that the marks had in its place."""
        chosen = np.array([*tokens, self.script.end_of_text])[:, None]
        own = np.exp(self.output.logits(states, chosen)[:, 0] - log_total)
        ends, commas = (
            np.exp(self.output.logits(states, marks) - log_total[:, None]).sum(axis=1).tolist()
            for marks in (self.script.ends, self.script.commas)
        )
        return own.tolist(), list(map(mark_odds, ends, commas))
