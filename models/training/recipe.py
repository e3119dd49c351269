"""What a pack is built from."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from models.errors import PackError


@dataclass(frozen=True)
class Corpus:
    path: Path
    share: float = 1.0  # of its documents that the counting models read
    turns: bool = False  # each line is another speaker's
    neural_weight: float = 0.0  # its weight in the network's mix


@dataclass(frozen=True)
class Recipe:
    language: str
    corpora: tuple[Corpus, ...]
    treebanks: tuple[Path, ...] = ()
    credits: tuple[str, ...] = ()
    licence: str = ""
    own_tags: bool = False  # the treebank's XPOS column, not the universal tags
    head_final: bool = False
    rules: Path | None = None  # a folder with rules.txt, verbs.txt and words.txt
    parsed_tokens: int = 3_000_000
    neural_steps: int = 0
    neural_styles: tuple[str, ...] = ()  # the corpora whose habits the network follows
    neural_start: Path | None = None  # a pretrained encoder's folder; by default all-MiniLM-L6-v2
    neural_layers: int = 6  # how many of its layers are kept
    min_count: int = 0  # rarer n-grams are dropped; by default it follows the amount of text
    shared_network: bool = False  # the shipped network judges the wording for this pack
    # The rest is for the multilingual network, whose corpora lie in a folder for each language.
    neural_frozen: int = 0  # how many of its layers stay as they came
    teacher_start: Path | None = None  # without a teacher, it learns from the corpora's own marks
    teacher_steps: int = 0
    neural_batch: int = 640  # word pieces in a step
    size_power: float = 0.0  # a corpus's weight is multiplied by its size to this power
    language_weights: tuple[tuple[str, float], ...] = ()  # and by its language's, 1 by default
    english_share: float | None = None  # of all the weight
    style_references: tuple[Path, ...] = ()  # if no styles are named, those that suit these serve


def _files(data: Path, pattern: str) -> list[Path]:
    """A `*` stands for any part of a name. What is missing is told when it is read."""
    return (sorted(data.glob(pattern)) if "*" in pattern else []) or [data / pattern]


def read_recipe(path: Path, data: Path) -> Recipe:
    """Read a TOML recipe whose corpora and treebanks lie under `data`."""
    try:
        table = tomllib.loads(path.read_text("utf-8-sig"))
        table["corpora"] = tuple(
            Corpus(**corpus | {"path": file})
            for corpus in table["corpora"]
            for file in _files(data, corpus["path"])
        )
        table["treebanks"] = tuple(data / name for name in table.get("treebanks", ()))
        table["style_references"] = tuple(
            file for name in table.get("style_references", ()) for file in _files(data, name)
        )
        table["language_weights"] = tuple(dict(table.get("language_weights", {})).items())
        if "rules" in table:
            table["rules"] = path.parent / table["rules"]
        for start in table.keys() & {"neural_start", "teacher_start"}:
            table[start] = data / table[start]
        return Recipe(**table)
    except (ValueError, KeyError, TypeError) as error:
        raise PackError(f"{path}: not a valid recipe ({error})") from error
