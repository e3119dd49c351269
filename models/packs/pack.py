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

from models.arrays import Array, decode_strings, read_arrays, select_prefix
from models.errors import PackError
from models.linear import LinearClassifier
from models.marking.capitals import CapitalModel
from models.marking.context_marks import ContextMarkModel
from models.marking.string_marks import StringMarkModel
from models.scorers.chinese_rules.splitter import UtteranceSplitter
from models.scorers.class_ngram import ClassModel
from models.scorers.ngram import Trigram
from models.scorers.prosody import ProsodyForest
from models.scorers.slm.model import StructuredLanguageModel
from models.scorers.tagger import Tagger
from models.vocabulary import Vocabulary

if TYPE_CHECKING:
    from models.network.predictor import Predictor

PACK_VERSION = 1  # of the pack format
PACK_MANIFEST = "pack.json"
PackPart = TypeVar("PackPart")


class Pack:
    """The models in a pack's folder. One that is missing or damaged raises `PackError` on use."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            manifest = json.loads((folder / PACK_MANIFEST).read_text("utf-8-sig"))
            if manifest["version"] > PACK_VERSION:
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
            raise PackError(
                f"{folder}: not a language pack (no readable {PACK_MANIFEST})"
            ) from error

    def has(self, *parts: str) -> bool:
        """Tell whether the pack has all of these parts.

        The shipped network counts as the part "neural" of a pack that shares it.
        """
        return all(
            (part == "neural" and self.shares_network) or (self.folder / f"{part}.npz").exists()
            for part in parts
        )

    def _load(self, part: str, build: Callable[[dict[str, Array]], PackPart]) -> PackPart:
        """Read a part's file, and build its model from the arrays."""
        path = self.folder / f"{part}.npz"
        try:
            return build(read_arrays(path))
        except (OSError, ValueError, KeyError, EOFError, BadZipFile, zlib.error) as error:
            raise PackError(f"{path}: this part of the language pack is damaged") from error

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The tokens that the pack knows, with the ids that its word models use."""
        return self._load("vocabulary", lambda arrays: Vocabulary(decode_strings(arrays["tokens"])))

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
    def mebn(self) -> LinearClassifier:
        """The weights of the maximum-entropy-weighted bidirectional n-gram."""
        return self._load("mebn", LinearClassifier)

    @cached_property
    def marks(self) -> StringMarkModel:
        """The classifiers of commas and question marks that see only the nearest tokens."""
        return self._load("marks", StringMarkModel)

    @cached_property
    def context_marks(self) -> ContextMarkModel:
        """The classifiers of all marks, which also see word classes and the sentence's opening."""
        return self._load("context-marks", ContextMarkModel)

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
            tag_trigram = Trigram(select_prefix("tags", arrays))
            cue_trigram = Trigram(select_prefix("cues", arrays))
            return tag_trigram, cue_trigram, arrays["cue_numbers"]

        return self._load("tag-ngrams", build)

    @cached_property
    def slm(self) -> StructuredLanguageModel:
        """The structured language model."""
        return self._load("slm", StructuredLanguageModel)

    @cached_property
    def forests(self) -> tuple[ProsodyForest | None, ProsodyForest | None]:
        """The prosody trees for timings alone, and for timings with pitch and energy."""
        timing_forest = self._load("prosody", ProsodyForest) if self.has("prosody") else None
        pitch_forest = self._load("pitch", ProsodyForest) if self.has("pitch") else None
        return timing_forest, pitch_forest

    @cached_property
    def maxent(self) -> LinearClassifier:
        """The maximum-entropy model of sentence ends, on words and prosody."""
        return self._load("maxent", LinearClassifier)

    @cached_property
    def rules(self) -> UtteranceSplitter:
        """The rule-based splitter of Chinese utterances."""
        return self._load(
            "grammar", lambda arrays: UtteranceSplitter(arrays, self.folder, self.tagger)
        )

    @cached_property
    def neural(self) -> "Predictor":
        """The punctuation network: the shipped one if the pack shares it, or else its own."""
        from models.network.multilingual import MultilingualPredictor
        from models.network.predictor import Predictor, read_spellings

        if self.shares_network:
            spellings = self._load("spellings", read_spellings) if self.has("spellings") else {}
            return MultilingualPredictor(spellings=spellings)
        return self._load("neural", lambda arrays: Predictor(arrays, self.folder / "neural.onnx"))
