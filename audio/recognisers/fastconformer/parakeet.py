"""Parakeet TDT as a recogniser."""

from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path

from audio.recogniser import RecognisedWord
from audio.recognisers.fastconformer.boosting import HotwordGraph
from audio.recognisers.fastconformer.encoder import FastConformerEncoder, Frames
from audio.recognisers.fastconformer.search import TransducerSearch
from audio.recognisers.fastconformer.transducer import Transducer
from audio.recognisers.fastconformer.vocabulary import PieceVocabulary
from audio.recognisers.fastconformer.words import WordReader
from audio.samples import Samples


class ParakeetRecogniser:
    """The converted Parakeet model in a folder. Several threads may use it at once.

    Encoding is nearly all of the work. Whoever keeps a chunk's frames can decode it again with
    other hotwords at little cost.
    """

    can_derail = False

    def __init__(self, folder: Path) -> None:
        self.encoder = FastConformerEncoder(folder)
        self.transducer = Transducer(folder)
        self.vocabulary = PieceVocabulary(folder)
        self._hotword_graph = lru_cache(maxsize=2)(partial(HotwordGraph, self.vocabulary))

    def detect_language(self, samples: Samples) -> str | None:
        """Return None, since the model never says which language it found."""
        return None

    def encode(self, samples: Samples) -> Frames:
        """Return the frames that `decode` takes."""
        return self.transducer.project(self.encoder.encode(samples))

    def decode(
        self, frames: Frames, language: str, terms: Sequence[str] = ()
    ) -> list[RecognisedWord]:
        """Return the words in the language's own script, with the terms as hotwords."""
        search = TransducerSearch(
            transducer=self.transducer,
            vocabulary=self.vocabulary,
            frames=frames,
            suppressed=self.vocabulary.suppressed_for(language),
            hotwords=self._hotword_graph(tuple(terms)) if terms else None,
        )
        path = search.best_path()
        return WordReader(self.vocabulary, search).read(path)

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[RecognisedWord]:
        return self.decode(self.encode(samples), language, terms)
