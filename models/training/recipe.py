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
    neural_styles: tuple[str, ...] = ()  # the corpora whose habits the shipped network follows
    neural_start: Path | None = None  # a pretrained MiniLM's folder; by default all-MiniLM-L6-v2
    neural_layers: int = 6  # how many of its layers are kept
    min_count: int = 0  # rarer n-grams are dropped; by default it follows the amount of text
    neural_frozen: int = 0  # how many of the multilingual network's layers stay as they came


def read_recipe(path: Path, data: Path) -> Recipe:
    """Read a TOML recipe whose corpora and treebanks lie under `data`."""
    try:
        table = tomllib.loads(path.read_text("utf-8-sig"))
        table["corpora"] = tuple(Corpus(**c | {"path": data / c["path"]}) for c in table["corpora"])
        table["treebanks"] = tuple(data / name for name in table.get("treebanks", ()))
        if "rules" in table:
            table["rules"] = path.parent / table["rules"]
        if "neural_start" in table:
            table["neural_start"] = data / table["neural_start"]
        return Recipe(**table)
    except (ValueError, KeyError, TypeError) as error:
        raise PackError(f"{path}: not a valid recipe ({error})") from error
