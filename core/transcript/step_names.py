"""Naming what an edit did, for Undo and Redo: "Typing “Euler”", "Cut", "Subtitle Change"."""

from collections.abc import Mapping, Sequence
from operator import attrgetter, ne

from core.transcript.changes import count_common_ends
from core.transcript.model import CUT, HIDE, MUTE, Transcript, Word
from models.text import join_words

_MAX_QUOTED_CHARACTERS = 24
_UNNAMED = "Change"
_NAMES_OF_EDIT_KINDS = {CUT: "Cut", MUTE: "Mute", HIDE: "Hide Picture"}
# In each table, the first entry with a field that differs gives the name.
_NAMES_BY_TRANSCRIPT_FIELDS = {
    "Change of Language": ("language", "variant"),
    "Sentence Settings": ("tuning",),
    "Shift Times": ("shift", "stretch"),
}
_NAMES_BY_WORD_FIELDS = {
    "Heading": ("heading",),
    "Change of Speaker": ("speaker",),
    "Paragraph Change": ("paragraph", "space"),
    "Shortening": ("short_cue",),
    "Subtitle Change": ("cue_break", "cue_start", "cue_stop"),
    "Keeping a Filler": ("disfluency",),
}
_NAMES_IF_WORDS_STAY = {
    "Dropping a Chapter": ("dropped_chapters",),
    "Confirming a Sound": ("sounds",),
    "Choice of Recording": ("recording",),
}


def name_step(before: Transcript, after: Transcript) -> str:
    """Return the name of the edit that led from one transcript to the other."""
    if before.edits != after.edits:
        return _name_redaction(before, after)
    if before.slide_choices != after.slide_choices:
        return _name_slide_choice(before, after)
    if name := _first_differing(_NAMES_BY_TRANSCRIPT_FIELDS, [before], [after]):
        return name
    head, tail = count_common_ends(before.words, after.words)
    old = before.words[head : len(before.words) - tail]
    new = after.words[head : len(after.words) - tail]
    return (
        _name_typing(old, new)
        or _name_mark(old, new)
        or _first_differing(_NAMES_BY_WORD_FIELDS, old, new)
        or _first_differing(_NAMES_IF_WORDS_STAY, [before], [after])
        or _name_confirmation(old, new)
    )


def name_replacing(old_text: str) -> str:
    """Return the name of a step that replaces a text in many places."""
    return f"Replacing {quoted(old_text)}"


def quoted(text: str) -> str:
    """Return a text in quotes, shortened to fit a menu."""
    if len(text) > _MAX_QUOTED_CHARACTERS:
        text = text[: _MAX_QUOTED_CHARACTERS - 1].rstrip() + "…"
    return f"“{text}”"


def _first_differing(
    names: Mapping[str, tuple[str, ...]],
    old: Sequence[object],
    new: Sequence[object],
) -> str:
    for name, fields in names.items():
        values_of = attrgetter(*fields)
        if any(map(ne, map(values_of, old), map(values_of, new))):
            return name
    return ""


def _name_redaction(before: Transcript, after: Transcript) -> str:
    def seconds_of(transcript: Transcript, kind: str) -> float:
        return sum(edit.end - edit.start for edit in transcript.edits if edit.kind == kind)

    for kind, name in _NAMES_OF_EDIT_KINDS.items():
        if seconds_of(after, kind) > seconds_of(before, kind):
            return name
    return "Restore"


def _name_slide_choice(before: Transcript, after: Transcript) -> str:
    def count_dropped(transcript: Transcript) -> int:
        return sum(choice.is_dropped for choice in transcript.slide_choices)

    if count_dropped(after) == count_dropped(before):
        return "Slide Change"
    return "Dropping a Slide" if count_dropped(after) > count_dropped(before) else "Restore"


def _name_typing(old: Sequence[Word], new: Sequence[Word]) -> str:
    old_texts = [word.form or word.text for word in old]
    new_texts = [word.form or word.text for word in new]
    head, tail = count_common_ends(old_texts, new_texts, ne)
    if typed := new_texts[head : len(new_texts) - tail]:
        return f"Typing {quoted(join_words(typed))}"
    if deleted := old_texts[head : len(old_texts) - tail]:
        return f"Deleting {quoted(join_words(deleted))}"
    return ""


def _name_mark(old: Sequence[Word], new: Sequence[Word]) -> str:
    for old_word, new_word in zip(old, new, strict=True):
        if (old_word.mark, old_word.tail) != (new_word.mark, new_word.tail):
            return f"the Mark after {quoted(new_word.form or new_word.text)}"
    return ""


def _name_confirmation(old: Sequence[Word], new: Sequence[Word]) -> str:
    for old_word, new_word in zip(old, new, strict=True):
        if (old_word.spelled, old_word.decided) != (new_word.spelled, new_word.decided):
            return f"Confirming {quoted(new_word.form or new_word.text)}"
    return _UNNAMED
