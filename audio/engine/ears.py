"""The Whisper recogniser, and `Ear`: one chunk's encoder output, with its decodings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from audio.engine.graph import Array
from audio.engine.network import Decoding, Network, Request
from audio.recogniser import HeardWord
from audio.signal import Samples
from audio.terms import squashed, terms_near, with_terms_from
from audio.whisper_text import Spelling

_LEAST_LOG_CHANCE = -4.6  # 1%; a rarer token is no runner-up
_MAX_RUNNERS_UP = 4  # for each word


class Ear:
    """Listens to one chunk, or parts of it. The chunk is encoded once, however often it is used."""

    can_derail = True

    def __init__(
        self,
        network: Network,
        samples: Samples,
        draft: str = "",
        kept: Sequence[float] = (),
        importance: Array | None = None,
    ) -> None:
        """`draft` is another model's text of the chunk. For the last two, see the encoder."""
        self.network, self._samples, self._draft = network, samples, draft
        self.said = ""  # the text before the chunk
        self._decoded: dict[str, Decoding] = {}
        self.sound = network.decoder.read(network.encoder(samples, kept, importance))

    def _request(self, language: str, retry: bool) -> Request:
        script = self.network.script
        prompt = script.prompt(language, (), retry, self.said)
        return Request(self._samples, self.sound, language, prompt, script.tokens(self._draft))

    @staticmethod
    def decode_ahead(ears: Sequence["Ear"], language: str) -> None:
        """Those of one model, together. Each keeps the result for its first `recognise`."""
        if ears:
            requests = [ear._request(language, retry=False) for ear in ears]
            for ear, heard in zip(ears, ears[0].network.decode_together(requests), strict=True):
                ear._decoded[language] = heard

    def detect_language(self, samples: Samples) -> str | None:
        return BuiltInWhisper(self.network).detect_language(samples)

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[HeardWord]:
        if samples is not self._samples:
            return Ear(self.network, samples).recognise(samples, language, terms, retry)
        network, script = self.network, self.network.script
        heard = None if retry else self._decoded.pop(language, None)
        heard = heard or network.decode(*self._request(language, retry))
        words = [
            self._with_runners_up(word, heard, spelling, language)
            for word, spelling in zip(heard.words, heard.spellings, strict=True)
        ]
        if near := terms_near(words, terms):
            prompt = script.prompt(language, near, said=self.said)
            guided = network.decode(samples, self.sound, language, prompt, heard.tokens)
            words = with_terms_from(words, guided.words, near)
        return words

    def _with_runners_up(
        self, word: HeardWord, heard: Decoding, spelling: Spelling, language: str
    ) -> HeardWord:
        found = {squashed(word.text): ("", 0.0)}
        for log_chance, other in sorted(self._variants(heard, spelling, language), reverse=True):
            if squashed(other) and "\ufffd" not in other:
                found.setdefault(squashed(other), (other, math.exp(log_chance)))
        kept = list(found.values())[1 : _MAX_RUNNERS_UP + 1]
        return replace(
            word, runners_up=tuple(t for t, _ in kept), runner_chances=tuple(c for _, c in kept)
        )

    def _variants(
        self, heard: Decoding, spelling: Spelling, language: str
    ) -> Iterator[tuple[float, str]]:
        """The word with another token at one place, with and without the rest of it.

        Outside English the rest stays: it is often an ending or a particle.
        """
        script, (first, spoken, _) = self.network.script, spelling
        for at in range(first, min(spoken + 1, len(heard.tokens))):
            ranked = zip(
                heard.chances.tokens[at].tolist(), heard.chances.log_chances[at], strict=True
            )
            for token, log_chance in ranked:
                if log_chance < _LEAST_LOG_CHANCE or token >= script.end_of_text:
                    break
                piece = script.text([token])
                # Straight after the word, only a token that lengthens it gives another word.
                if at == spoken and not piece.strip("'")[:1].isalpha():
                    continue
                if token != heard.tokens[at] and any(map(str.isalnum, piece)):
                    before, after = heard.tokens[first:at], heard.tokens[at + 1 : spoken]
                    goes_on = any(map(str.isalpha, script.text(after)[:1]))
                    if language == "en" or not after:
                        yield log_chance, script.text([*before, token]).strip()
                    if goes_on or (after and language != "en"):
                        whole = script.text([*before, token, *after]).strip()
                        yield log_chance - (language == "en"), whole


class BuiltInWhisper:
    can_derail = True

    def __init__(self, network: Network) -> None:
        self.network = network

    def detect_language(self, samples: Samples) -> str | None:
        chances = self.language_chances(samples)
        return max(chances, key=chances.__getitem__, default=None)

    def language_chances(self, samples: Samples) -> dict[str, float]:
        if not self.network.script.is_multilingual:
            return {}
        return self.network.language_chances(Ear(self.network, samples).sound)

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[HeardWord]:
        return Ear(self.network, samples).recognise(samples, language, terms, retry)
