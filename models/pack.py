"""A language pack: a folder with `pack.json` and one file for each part, loaded when first used."""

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

VERSION = 1
MANIFEST = "pack.json"
Part = TypeVar("Part")


class Pack:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            manifest = json.loads((folder / MANIFEST).read_text("utf-8-sig"))
            if manifest["version"] > VERSION:
                raise PackError(f"{folder}: this language pack needs a newer Pausemark")
            self.language = str(manifest["language"])
            self.shares_network = manifest.get("shared_network") is True
            self.offsets: dict[str, dict[str, float]] = {
                scorer: {condition: float(offset) for condition, offset in tuned.items()}
                for scorer, tuned in manifest["offsets"].items()
            }
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise PackError(f"{folder}: not a language pack (no readable {MANIFEST})") from error

    def has(self, *parts: str) -> bool:
        """The shipped network counts as the part `neural` of a pack that shares it."""
        return all(
            (part == "neural" and self.shares_network) or (self.folder / f"{part}.npz").exists()
            for part in parts
        )

    def _load(self, part: str, build: Callable[[dict[str, Array]], Part]) -> Part:
        path = self.folder / f"{part}.npz"
        try:
            return build(read_arrays(path))
        except (OSError, ValueError, KeyError, EOFError, BadZipFile, zlib.error) as error:
            raise PackError(f"{path}: this part of the language pack is damaged") from error

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return self._load("vocabulary", lambda arrays: Vocabulary(to_strings(arrays["tokens"])))

    @cached_property
    def lower_case(self) -> frozenset[str]:
        """The words that usually have no capital inside a sentence."""
        flags = self._load("vocabulary", lambda arrays: arrays["lower_case"])
        return frozenset(compress(self.vocabulary.tokens, flags))

    @cached_property
    def ngram(self) -> Trigram:
        return self._load("ngram", Trigram)

    @cached_property
    def reverse(self) -> Trigram:
        return self._load("reverse", Trigram)

    @cached_property
    def mebn(self) -> Linear:
        return self._load("mebn", Linear)

    @cached_property
    def marks(self) -> MarkModel:
        return self._load("marks", MarkModel)

    @cached_property
    def context_marks(self) -> ContextMarks:
        return self._load("context-marks", ContextMarks)

    @cached_property
    def capitals(self) -> CapitalModel:
        return self._load("capitals", CapitalModel)

    @cached_property
    def classes(self) -> ClassModel:
        return self._load("classes", ClassModel)

    @cached_property
    def tagger(self) -> Tagger:
        return self._load("tagger", Tagger)

    @cached_property
    def tag_ngrams(self) -> tuple[Trigram, Trigram, Array]:
        """The trigram on tags, the one on tags and cue words, and each word's cue number."""
        return self._load(
            "tag-ngrams",
            lambda a: (Trigram(within("tags", a)), Trigram(within("cues", a)), a["cue_numbers"]),
        )

    @cached_property
    def slm(self) -> StructuredModel:
        return self._load("slm", StructuredModel)

    @cached_property
    def forests(self) -> tuple[Forest | None, Forest | None]:
        """The prosody trees for timings alone, and for timings with pitch and energy."""
        timings, sound = (
            self._load(part, Forest) if self.has(part) else None for part in ("prosody", "pitch")
        )
        return timings, sound

    @cached_property
    def maxent(self) -> Linear:
        return self._load("maxent", Linear)

    @cached_property
    def rules(self) -> Splitter:
        return self._load("grammar", lambda arrays: Splitter(arrays, self.folder, self.tagger))

    @cached_property
    def neural(self) -> "Predictor":
        from models.multilingual.predictor import MultilingualPredictor
        from models.neural.predictor import Predictor, spellings_in

        if self.shares_network:
            spellings = self._load("spellings", spellings_in) if self.has("spellings") else {}
            return MultilingualPredictor(spellings=spellings)
        return self._load("neural", lambda arrays: Predictor(arrays, self.folder / "neural.onnx"))
