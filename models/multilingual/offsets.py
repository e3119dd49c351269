"""What is added to the shipped network's log-odds in each language, so that F1 peaks at 0."""

import json
from functools import cache
from typing import Any, NamedTuple

import resources

WEIGHTS_FILE = resources.FOLDER / "vote.json"
ANY_LANGUAGE = "*"


class Offsets(NamedTuple):
    ends: float = 0.0
    commas: float = 0.0
    questions: float = 0.0


@cache
def stored_vote() -> Any:
    return json.loads(WEIGHTS_FILE.read_text("utf-8"))


def offsets_for(language: str) -> Offsets:
    """Those that were not measured share one set."""
    known = stored_vote()["languages"]
    return Offsets(*known.get(language, known[ANY_LANGUAGE]))
