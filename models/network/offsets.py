"""The shipped network's calibration for each language, and the file of fitted weights."""

import json
from functools import cache
from typing import Any, NamedTuple

import resources

WEIGHTS_FILE = resources.FOLDER / "vote.json"
ANY_LANGUAGE = "*"  # the key of the offsets for languages that were not measured


class LanguageOffsets(NamedTuple):
    """What is added to the network's log-odds of each mark, so that its F1 peaks at 0."""

    ends: float = 0.0
    commas: float = 0.0
    questions: float = 0.0


@cache
def load_fusion_weights() -> Any:
    """Load the fitted weights of score fusion.

    "weights" holds those for sentence ends, "commas" those for commas, and "languages" the offsets.
    """
    return json.loads(WEIGHTS_FILE.read_text("utf-8"))


def offsets_for(language: str) -> LanguageOffsets:
    """Return a language's offsets. The languages that were not measured share one set."""
    by_language = load_fusion_weights()["languages"]
    return LanguageOffsets(*by_language.get(language, by_language[ANY_LANGUAGE]))
