"""The pairs of languages between which a talk can be translated."""

from audio.store.model_specs import CANARY_LANGUAGES
from core.base.errors import InputError
from core.transcript.languages import language_name

_ENGLISH = "en"
_FROM_ENGLISH = tuple(sorted(CANARY_LANGUAGES - {_ENGLISH}))
# The model takes all of its languages into English. Only these were tried, and found good enough.
_INTO_ENGLISH = ("es", "fr", "it", "pt")


def target_languages(source: str) -> tuple[str, ...]:
    """Return the codes of the languages that speech in this one is translated into."""
    if source == _ENGLISH:
        return _FROM_ENGLISH
    return (_ENGLISH,) if source in _INTO_ENGLISH else ()


def check_pair(source: str | None, target: str) -> None:
    """Raise InputError unless the pair is offered. With no source, any that is offered will do."""
    sources = [source] if source else [_ENGLISH, *_INTO_ENGLISH]
    if any(target in target_languages(each) for each in sources):
        return
    if source == target:
        raise InputError(f"the talk is in {language_name(target)} already")
    origin = f"from {language_name(source)} " if source else ""
    offered = f"from English into {', '.join(_FROM_ENGLISH)}"
    offered += f", and into English from {', '.join(_INTO_ENGLISH)}"
    raise InputError(
        f"translation {origin}into {language_name(target)} is not offered; it is {offered}"
    )
