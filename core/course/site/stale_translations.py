"""Whether a translation that is online has gone stale, and so must leave like anything removed.

A cut or a mute withdraws a talk in any case. This finds the rest: a sentence whose ends were moved,
and a translation that the lecturer deleted.
"""

from contextlib import suppress

from core.base.errors import InputError
from core.course.record import Course
from core.course.site.manifest import TalkEntry
from core.course.site.plan import TalkPlan
from core.course.site.signatures import signature_of
from core.importers import readers
from core.transcript.model import Transcript
from core.translation.freshness import translated_languages
from core.translation.units import find_units


def sentences_signature(words: Transcript) -> str:
    """Return the signature of where the units of translation begin and end."""
    units = find_units(words)
    return signature_of([f"{unit.basis.start:.2f} {unit.basis.end:.2f}" for unit in units])


def has_stale_translation(
    online: TalkEntry, talk: TalkPlan, course: Course, open_words: Transcript | None
) -> bool:
    """Compare the talk online with its present words. If those are not known, nothing is stale."""
    is_built_from_them = talk.stamp is not None and talk.stamp == online.stamp
    if is_built_from_them or not online.card.translations:
        return False
    words = talk.words.unpack() if talk.words else open_words or _saved_words(talk, course)
    if words is None or words.heard_until is not None:
        return False
    languages = translated_languages(words)
    is_deleted = any(language not in languages for language, _ in online.card.translations)
    return is_deleted or sentences_signature(words) != online.sentences


def _saved_words(talk: TalkPlan, course: Course) -> Transcript | None:
    if document := course.present(talk.lecture.document):
        with suppress(InputError, OSError):
            return readers.read(document).transcript
    return None
