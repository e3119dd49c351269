"""A recipe: the data and settings from which a pack, or the multilingual network, is trained."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from models.errors import PackError


@dataclass(frozen=True)
class Corpus:
    """One file of punctuated training text. The fields are the keys of its entry in a recipe."""

    path: Path
    share: float = 1.0  # how much of it the n-gram and linear models read
    turns: bool = False  # each line is another speaker's turn
    neural_weight: float = 0.0  # its weight in the network's training mix


@dataclass(frozen=True)
class Recipe:
    """What to train, and on what. The fields are the keys of a recipe's TOML file."""

    language: str
    corpora: tuple[Corpus, ...]
    treebanks: tuple[Path, ...] = ()  # CoNLL-U files, for the tagger and the parser
    credits: tuple[str, ...] = ()
    licence: str = ""
    own_tags: bool = False  # use the treebank's XPOS column, not the universal tags
    head_final: bool = False  # every word depends on a later one, as in Japanese
    rules: Path | None = None  # a folder with rules.txt, verbs.txt and words.txt
    parsed_tokens: int = 3_000_000  # so much text is parsed for the structured language model
    neural_steps: int = 0  # the network's training steps; with 0, a pack trains none
    neural_styles: tuple[str, ...] = ()  # the corpora whose habits of punctuation it follows
    neural_start: Path | None = None  # a pretrained encoder's folder; by default all-MiniLM-L6-v2
    neural_layers: int = 6  # how many of that encoder's layers are kept
    min_count: int = 0  # rarer n-grams are dropped; by default it follows the amount of text
    shared_network: bool = False  # the pack uses the shipped multilingual network
    # The rest is for the multilingual network, whose corpora lie in a folder for each language.
    neural_frozen: int = 0  # how many of its first layers are not trained
    # A larger pretrained encoder to distil. Without one, it learns from the corpora's own marks.
    teacher_start: Path | None = None
    teacher_steps: int = 0
    neural_batch: int = 640  # word pieces in a step
    size_power: float = 0.0  # a corpus's weight is multiplied by its size to this power
    language_weights: tuple[tuple[str, float], ...] = ()  # and by its language's, 1 by default
    english_share: float | None = None  # of all the weight
    # Punctuated texts. If no `neural_styles` are named, those that suit these texts are chosen.
    style_references: tuple[Path, ...] = ()


def _expand_pattern(data_folder: Path, pattern: str) -> list[Path]:
    """Return the files that match a pattern, in which `*` stands for any part of a name.

    A pattern that matches nothing is returned as a path, and is reported when that is read.
    """
    matches = sorted(data_folder.glob(pattern)) if "*" in pattern else []
    return matches or [data_folder / pattern]


def read_recipe(path: Path, data: Path) -> Recipe:
    """Read a TOML recipe whose corpora, treebanks and encoders lie under the folder `data`.

    Only the folder of "rules" is relative to the recipe itself.
    """
    try:
        fields = tomllib.loads(path.read_text("utf-8-sig"))
        fields["corpora"] = tuple(
            Corpus(**corpus | {"path": file})
            for corpus in fields["corpora"]
            for file in _expand_pattern(data, corpus["path"])
        )
        fields["treebanks"] = tuple(data / name for name in fields.get("treebanks", ()))
        fields["style_references"] = tuple(
            file
            for pattern in fields.get("style_references", ())
            for file in _expand_pattern(data, pattern)
        )
        fields["language_weights"] = tuple(dict(fields.get("language_weights", {})).items())
        if "rules" in fields:
            fields["rules"] = path.parent / fields["rules"]
        for key in fields.keys() & {"neural_start", "teacher_start"}:
            fields[key] = data / fields[key]
        return Recipe(**fields)
    except (ValueError, KeyError, TypeError) as error:
        raise PackError(f"{path}: not a valid recipe ({error})") from error
