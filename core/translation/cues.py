"""The subtitles of a translation: in its language alone, or under the original's."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from core.redaction.cues import published_cues
from core.subtitles.rules import Cue, CueRules
from core.transcript import prose
from core.transcript.direction import with_direction_mark
from core.transcript.languages import is_right_to_left
from core.transcript.model import NEW_CUE, Transcript, Word
from core.translation.dividing import count_characters, divide_words
from core.translation.public import AlignedUnit, PublicTranslation

_LABEL_MS = 3000


def translated_cues(translation: PublicTranslation, rules: CueRules) -> list[Cue]:
    """Return the cues of the translated sentences. One that is left out has none."""
    return _with_label(translation, rules, _make_translated_cues)


def bilingual_cues(translation: PublicTranslation, rules: CueRules) -> list[Cue]:
    """Return cues that have the original above its translation, each in half of the lines."""
    return _with_label(translation, rules, _make_bilingual_cues)


def _with_label(
    translation: PublicTranslation,
    rules: CueRules,
    make: Callable[[PublicTranslation, CueRules], list[Cue]],
) -> list[Cue]:
    """Open a machine translation with its label, in a cue of its own if there is time for one."""
    cues = make(translation, rules)
    if not (cues and translation.label):
        return cues
    end_ms = cues[0].start_ms - rules.gap_ms
    label = f"[{translation.label}]"
    if end_ms < 1000 * max(rules.min_seconds, len(label) / rules.characters_per_second):
        return make(translation.with_label(as_paragraph=False), rules)
    lines = tuple(textwrap.wrap(label, rules.line_length))
    return [Cue(max(end_ms - _LABEL_MS, 0), end_ms, lines, words=range(0)), *cues]


def _make_translated_cues(translation: PublicTranslation, rules: CueRules) -> list[Cue]:
    left_out = {unit.translated.start for unit in translation.units if unit.is_left_out}
    cues = published_cues(translation.translated, rules)
    return [cue for cue in cues if cue.asides or cue.words.start not in left_out]


def _make_bilingual_cues(translation: PublicTranslation, rules: CueRules) -> list[Cue]:
    """In each unit the longer text *leads*: it is broken into cues, and the other is fitted in."""
    leading_words: list[Word] = []
    unit_by_word: list[AlignedUnit] = []
    for unit in translation.units:
        talk, span = _sides(translation, unit)[0]
        words = [
            word._replace(language=word.language or talk.language, cue_break="", cue_start=None)
            for word in talk.words[span.start : span.stop]
        ]
        words = [word._replace(cue_stop=None, short_cue=None) for word in words]
        words[-1] = words[-1]._replace(cue_break=NEW_CUE)
        leading_words += words
        unit_by_word += [unit] * len(words)
    leading = replace(translation.translated, words=tuple(leading_words))
    half_rules = replace(rules, lines=max(rules.lines // 2, 1))
    leading_cues = published_cues(leading, half_rules, with_names=False)

    # Only in a language that runs from the right can a line's first letter often mislead.
    language = max(translation.original.language, leading.language, key=is_right_to_left)
    cues = []
    for unit, group in groupby(leading_cues, lambda cue: unit_by_word[cue.words.start]):
        unit_cues = list(group)
        talk, span = _sides(translation, unit)[1]
        shares = [
            count_characters(leading_words[cue.words.start : cue.words.stop]) for cue in unit_cues
        ]
        room = rules.line_length * half_rules.lines
        parts = divide_words(talk.words[span.start : span.stop], shares, talk.language, room)
        for cue, part in zip(unit_cues, parts, strict=True):
            main_count = len(cue.lines) - len(cue.asides)
            texts = [
                " ".join(cue.lines[:main_count]),
                prose.text_of(talk, span[part.start : part.stop]),
            ]
            if talk is translation.original:
                texts.reverse()
            if texts[0] == texts[1]:  # as with "[MUSIC]"
                texts.pop()
            texts[0] = prose.speaker_label(leading_words, cue.words.start) + texts[0]
            marked = (with_direction_mark(line, language) for line in _wrap(texts, rules))
            lines = (*marked, *cue.lines[main_count:])
            cues.append(replace(cue, lines=lines, words=unit.translated, asides=()))
    return cues


def _sides(translation: PublicTranslation, unit: AlignedUnit) -> list[tuple[Transcript, range]]:
    """Return the unit's words in both languages, the leading ones first."""
    sides: list[tuple[Transcript, range]] = [
        (translation.translated, range(0) if unit.is_left_out else unit.translated),
        (translation.original, unit.original),
    ]
    return sorted(sides, key=lambda side: -len(prose.text_of(*side)))


def _wrap(texts: Sequence[str], rules: CueRules) -> list[str]:
    """Return the texts as lines. The one that was fitted in may need a line more."""
    wrapper = textwrap.TextWrapper(
        rules.line_length, break_long_words=False, break_on_hyphens=False
    )
    return [line for text in texts for line in wrapper.wrap(text)]
