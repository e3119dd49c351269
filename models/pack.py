"""A language pack: the trained models of one language, in one folder.

The folder holds the manifest `pack.json`, and one `.npz` file for each *part*. A part is one
model, such as "ngram" or "tagger", and is loaded when it is first used.
"""

import json
import zlib
from collections.abc import Callable
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from zipfile import BadZipFile

from models.arrays import Array, read_arrays, to_strings, within
from models.capitals import CapitalModel
from models.classes import ClassModel
from models.context_marks import ContextMarks
from models.errors import PackError
from models.linear import Linear
from models.marks import MarkModel
from models.ngram import Trigram
from models.prosody import Forest
from models.rules.splitter import Splitter
from models.slm.model import StructuredModel
from models.tagger import Tagger
from models.vocabulary import Vocabulary

if TYPE_CHECKING:
    from models.neural.predictor import Predictor

VERSION = 1  # of the pack format
MANIFEST = "pack.json"
Part = TypeVar("Part")


class Pack:
    """The models in a pack's folder. One that is missing or damaged raises `PackError` on use."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            manifest = json.loads((folder / MANIFEST).read_text("utf-8-sig"))
            if manifest["version"] > VERSION:
                raise PackError(f"{folder}: this language pack needs a newer Pausemark")
            self.language = str(manifest["language"])
            # Whether the pack uses the shipped multilingual network.
            self.shares_network = manifest.get("shared_network") is True
            # What is added to each scorer's log-odds, by kind of input: text, timed or pauses.
            self.offsets: dict[str, dict[str, float]] = {
                scorer: {condition: float(offset) for condition, offset in by_condition.items()}
                for scorer, by_condition in manifest["offsets"].items()
            }
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise PackError(f"{folder}: not a language pack (no readable {MANIFEST})") from error

    def has(self, *parts: str) -> bool:
        """Tell whether the pack has all of these parts.

        The shipped network counts as the part "neural" of a pack that shares it.
        """
        return all(
            (part == "neural" and self.shares_network) or (self.folder / f"{part}.npz").exists()
            for part in parts
        )

    def _load(self, part: str, build: Callable[[dict[str, Array]], Part]) -> Part:
        """Read a part's file, and build its model from the arrays."""
        path = self.folder / f"{part}.npz"
        try:
            return build(read_arrays(path))
        except (OSError, ValueError, KeyError, EOFError, BadZipFile, zlib.error) as error:
            raise PackError(f"{path}: this part of the language pack is damaged") from error

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The tokens that the pack knows, with the ids that its word models use."""
        return self._load("vocabulary", lambda arrays: Vocabulary(to_strings(arrays["tokens"])))

    @cached_property
    def lower_case(self) -> frozenset[str]:
        """The words that usually have no capital inside a sentence."""
        is_lower_case = self._load("vocabulary", lambda arrays: arrays["lower_case"])
        return frozenset(compress(self.vocabulary.tokens, is_lower_case))

    @cached_property
    def ngram(self) -> Trigram:
        """The hidden-event trigram on words."""
        return self._load("ngram", Trigram)

    @cached_property
    def reverse(self) -> Trigram:
        """The trigram that reads words from right to left."""
        return self._load("reverse", Trigram)

    @cached_property
    def mebn(self) -> Linear:
        """The weights of the maximum-entropy-weighted bidirectional n-gram."""
        return self._load("mebn", Linear)

    @cached_property
    def marks(self) -> MarkModel:
        """The classifiers of commas and question marks that see only the nearest tokens."""
        return self._load("marks", MarkModel)

    @cached_property
    def context_marks(self) -> ContextMarks:
        """The classifiers of all marks, which also see word classes and the sentence's opening."""
        return self._load("context-marks", ContextMarks)

    @cached_property
    def capitals(self) -> CapitalModel:
        """The truecaser of a pack that has no network."""
        return self._load("capitals", CapitalModel)

    @cached_property
    def classes(self) -> ClassModel:
        """The induced word classes, and the trigram on them."""
        return self._load("classes", ClassModel)

    @cached_property
    def tagger(self) -> Tagger:
        """The word segmenter, part-of-speech tagger and chunker."""
        return self._load("tagger", Tagger)

    @cached_property
    def tag_ngrams(self) -> tuple[Trigram, Trigram, Array]:
        """The trigram on tags, the one on tags and cue words, and each word's cue number."""

        def build(arrays: dict[str, Array]) -> tuple[Trigram, Trigram, Array]:
            tag_trigram = Trigram(within("tags", arrays))
            cue_trigram = Trigram(within("cues", arrays))
            return tag_trigram, cue_trigram, arrays["cue_numbers"]

        return self._load("tag-ngrams", build)

    @cached_property
    def slm(self) -> StructuredModel:
        """The structured language model."""
        return self._load("slm", StructuredModel)

    @cached_property
    def forests(self) -> tuple[Forest | None, Forest | None]:
        """The prosody trees for timings alone, and for timings with pitch and energy."""
        timing_forest = self._load("prosody", Forest) if self.has("prosody") else None
        pitch_forest = self._load("pitch", Forest) if self.has("pitch") else None
        return timing_forest, pitch_forest

    @cached_property
    def maxent(self) -> Linear:
        """The maximum-entropy model of sentence ends, on words and prosody."""
        return self._load("maxent", Linear)

    @cached_property
    def rules(self) -> Splitter:
        """The rule-based splitter of Chinese utterances."""
        return self._load("grammar", lambda arrays: Splitter(arrays, self.folder, self.tagger))

    @cached_property
    def neural(self) -> "Predictor":
        """The punctuation network: the shipped one if the pack shares it, or else its own."""
        from models.multilingual.predictor import MultilingualPredictor
        from models.neural.predictor import Predictor, read_spellings

        if self.shares_network:
            spellings = self._load("spellings", read_spellings) if self.has("spellings") else {}
            return MultilingualPredictor(spellings=spellings)
        return self._load("neural", lambda arrays: Predictor(arrays, self.folder / "neural.onnx"))
