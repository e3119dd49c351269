"""The words that a page or a caption says in its own voice, in the talk's language."""

import datetime
import tomllib
from collections.abc import Mapping
from functools import cache

import resources
from core.transcript.languages import VARIANTS

Wording = Mapping[str, str]


@cache
def _read_tables() -> dict[str, dict[str, str]]:
    tables = tomllib.loads((resources.FOLDER / "page/wording.toml").read_text("utf-8"))
    return {code: {**table, "language": code} for code, table in tables.items()}


def wording_for(language: str) -> Wording:
    """Return the wording in a language, or else in English. Its "language" says which."""
    code = "zh-Hant" if language in VARIANTS else language
    return _read_tables().get(code, _read_tables()["en"])


def format_date(date: datetime.date, language: str) -> str:
    """Write a date out, in the language that `wording_for` gives."""
    from babel import dates

    locale = wording_for(language)["language"].replace("-", "_")
    return dates.format_date(date, "long", locale)
