"""Canary as a translator. It translates a sentence's sound, and never reads its text."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from audio.recognisers.fastconformer.encoder import FastConformerEncoder
from audio.recognisers.fastconformer.text_decoder import CrossAttentionCache, TextDecoder
from audio.recognisers.fastconformer.text_search import (
    SearchOptions,
    SearchTask,
    TextSearch,
    run_searches,
)
from audio.recognisers.fastconformer.vocabulary import PieceVocabulary
from audio.samples import SAMPLE_RATE, SAMPLES_PER_FRAME, Samples, split_into_frames
from audio.translator import Sentence, WantedTerm

END_PIECE = "<|endoftext|>"
_UNKNOWN_PIECE = "<unk>"  # stands for quotation marks and brackets, which the vocabulary lacks
_FIRST_SEARCH = SearchOptions(width=3, term_bonus=12.0)
_SECOND_SEARCH = SearchOptions(width=6, term_bonus=20.0, forbids_loops=True)
# Which part of a divided sentence has a term is not known, so it must nearly fit by itself.
_TERM_BONUS_IN_PARTS = 6.0
_MAX_PART_SAMPLES = 30 * SAMPLE_RATE
_PAUSE_FRAMES = 15  # of 20 ms; a long sentence is divided where so many are quietest
_SPARE_TOKENS = 20
_MAX_TOKENS_PER_FRAME = 1.5


def prompt_pieces(source: str, target: str) -> list[str]:
    """Return the prompt with which the model was trained.

    NeMo tokenises its template as text, so SentencePiece puts a space before it. transformers
    leaves that out, and then half of a German sentence may stay German.
    """
    controls = (
        f"startofcontext startoftranscript emo:undefined {source} {target} "
        "pnc noitn notimestamp nodiarize"
    )
    return [" ", *(f"<|{control}|>" for control in controls.split())]


def divide_sound(sound: Samples) -> list[Samples]:
    """Divide a sound at its quietest places, into parts that the encoder can take."""
    if len(sound) <= _MAX_PART_SAMPLES:
        return [sound] if len(sound) else []  # the model would invent a text for no sound
    power = (split_into_frames(sound) ** 2).mean(axis=1)
    smoothed = np.convolve(power, np.ones(_PAUSE_FRAMES), "same")
    earliest = len(power) // 4
    cut = (earliest + int(smoothed[earliest:-earliest].argmin())) * SAMPLES_PER_FRAME
    return [*divide_sound(sound[:cut]), *divide_sound(sound[cut:])]


class CanaryTranslator:
    """The converted Canary model in a folder. Several threads may use it at once."""

    def __init__(self, folder: Path) -> None:
        self.encoder = FastConformerEncoder(folder)
        self.decoder = TextDecoder(folder)
        self.vocabulary = PieceVocabulary(folder)
        self._tokens = {piece: token for token, piece in enumerate(self.vocabulary.pieces)}

    def translate(
        self, sentences: Sequence[Sentence], retry: bool = False
    ) -> list[dict[str, list[str]]]:
        """Encode each sentence once, and then decode all of them into one language at a time."""
        options = _SECOND_SEARCH if retry else _FIRST_SEARCH
        parts = [
            [self.encode(part) for part in divide_sound(sentence.sound)] for sentence in sentences
        ]
        results: list[dict[str, list[str]]] = [{} for _ in sentences]
        for target in sorted({target for sentence in sentences for target in sentence.targets}):
            searches = {
                number: self._start_searches(sentence, parts[number], target, options)
                for number, sentence in enumerate(sentences)
                if target in sentence.targets
            }
            run_searches(self.decoder, [search for each in searches.values() for search in each])
            for number, part_searches in searches.items():
                by_rank = zip(*(search.results() for search in part_searches), strict=False)
                results[number][target] = [self.text_of(*tokens) for tokens in by_rank]
        return results

    def _start_searches(
        self,
        sentence: Sentence,
        parts: Sequence[CrossAttentionCache],
        target: str,
        options: SearchOptions,
    ) -> list[TextSearch]:
        if len(parts) > 1:
            options = options._replace(term_bonus=_TERM_BONUS_IN_PARTS)
        terms = sentence.targets[target]
        return [
            self.start_search(part, sentence.language, target, options, terms) for part in parts
        ]

    def encode(self, sound: Samples) -> CrossAttentionCache:
        return self.decoder.read(self.encoder.encode(sound))

    def start_search(
        self,
        sound: CrossAttentionCache,
        source: str,
        target: str,
        options: SearchOptions,
        terms: Sequence[WantedTerm] = (),
    ) -> TextSearch:
        allowed_controls = [self._tokens[END_PIECE], self._tokens[_UNKNOWN_PIECE]]
        frame_count = sound[0].keys.shape[1]
        task = SearchTask(
            sound=sound,
            prompt=[self._tokens[piece] for piece in prompt_pieces(source, target)],
            end_token=self._tokens[END_PIECE],
            suppressed=np.setdiff1d(self.vocabulary.suppressed_for(target), allowed_controls),
            max_tokens=_SPARE_TOKENS + math.ceil(_MAX_TOKENS_PER_FRAME * frame_count),
            terms=terms,
        )
        return TextSearch(task, self.vocabulary, options)

    def text_of(self, *parts: Sequence[int]) -> str:
        """Return the text of the tokens of a sentence's parts."""
        pieces = self.vocabulary.pieces
        text = " ".join("".join(pieces[token] for token in tokens) for tokens in parts)
        return " ".join(text.replace(_UNKNOWN_PIECE, "").split())
