"""A translation as others get it. This is the only way from a stored translation to an output.

It is a `PublicTranscript` whose words are the translated ones, with the times, speakers, paragraphs
and headings of the original. So every writer, and the breaking of cues, serves it unchanged.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple, Self

from core.base.errors import InputError
from core.redaction.applying import MUTED
from core.redaction.public import PublicTranscript, redact
from core.redaction.riders import muted_words_in
from core.transcript import prose
from core.transcript.abbreviations import attach_abbreviation_periods
from core.transcript.languages import language_name
from core.transcript.model import NEW_CUE, SOUND, Transcript, Word, share_time
from core.transcript.speakers import remove_speaker_names
from core.translation.dividing import count_characters, divide_words
from core.translation.freshness import Pairing, pair_units, translated_languages
from core.translation.labels import machine_label, native_name
from models.text import ends_sentence, split_words, tokens_of

_LONG_PAUSE_S = 1.0  # no translated word is stretched across one
_LEAST_SECRET_LETTERS = 3  # a shorter word is in the other language by chance
_GREEK_QUESTION_MARK = ";"


class AlignedUnit(NamedTuple):
    """A unit's words in the original, and in the translation."""

    original: range
    translated: range
    is_left_out: bool  # it has no fresh translation, and `[…]` stands for it


@dataclass(frozen=True)
class PublicTranslation:
    """A talk in another language, beside its original. Neither has anything that was removed."""

    original: PublicTranscript
    translated: PublicTranscript
    units: tuple[AlignedUnit, ...]
    label: str  # "Machine translation" in its language; empty once the lecturer has gone through it

    @property
    def language(self) -> str:
        return self.translated.language

    @property
    def title(self) -> str:
        """Its name in a player's menu, such as "Deutsch (Maschinelle Übersetzung)"."""
        name = native_name(self.language)
        return f"{name} ({self.label})" if self.label else name

    @property
    def is_empty(self) -> bool:
        """Whether all of it is left out."""
        return all(unit.is_left_out for unit in self.units)

    def without_names(self) -> Self:
        return replace(
            self,
            original=replace(self.original, words=remove_speaker_names(self.original).words),
            translated=replace(self.translated, words=remove_speaker_names(self.translated).words),
        )

    def with_label(self, as_paragraph: bool) -> Self:
        """Open the text with the label: as a paragraph, or else within the first sentence."""
        if not (self.label and self.units):
            return self
        words = self.translated.words
        label = Word(f"[{self.label}]", words[0].start, words[0].start, role=SOUND)
        if as_paragraph:
            label = label._replace(space="\n")
        else:
            label = label._replace(speaker=words[0].speaker)
        units = [
            unit._replace(translated=range(unit.translated.start + 1, unit.translated.stop + 1))
            for unit in self.units
        ]
        if not as_paragraph:
            units[0] = AlignedUnit(units[0].original, range(units[0].translated.stop), False)
        translated = replace(self.translated, words=(label, *words))
        return replace(self, translated=translated, units=tuple(units))

    def unit_at(self, word: Word) -> AlignedUnit:
        """Return the unit of a word of the original, which may be a filler that this one lacks."""
        words = self.original.words
        index = bisect_left(
            self.units, _place_of(word), key=lambda unit: _place_of(words[unit.original[-1]])
        )
        return self.units[min(index, len(self.units) - 1)]

    def counterpart_of(self, shown: PublicTranscript, index: int) -> int:
        """Return the index of the translated word that opens the unit of a text's word."""
        return self.unit_at(shown.words[index]).translated.start

    def sentence_texts(self, shown: PublicTranscript, sentences: Iterable[range]) -> list[str]:
        """Return the translation of each of a text's sentences, or "" where it is left out."""
        texts = []
        for unit, group in groupby(sentences, lambda span: self.unit_at(shown.words[span.start])):
            shares = [count_characters(shown.words[span.start : span.stop]) for span in group]
            if unit.is_left_out:
                texts += [""] * len(shares)
                continue
            words = self.translated.words[unit.translated.start : unit.translated.stop]
            for part in divide_words(words, shares, self.language):
                span = unit.translated[part.start : part.stop]
                texts.append(prose.text_of(self.translated, span) or "…")
        return texts


def _place_of(word: Word) -> tuple[float, ...]:
    """Return a key that rises from word to word, also where an aside takes no time of its own."""
    return (word.start or 0.0, word.end or 0.0, *word.spoken_at)


def public_translation(
    transcript: Transcript,
    language: str,
    keeps_times: bool = False,
    laid_out: Transcript | None = None,
) -> PublicTranslation:
    """Return the talk in a language, with only the translations that are fresh.

    `keeps_times` is as for `public_transcript`. `laid_out` has the transcript's words with more
    headings and paragraphs, if an output adds some.
    """
    if language not in translated_languages(transcript):
        raise InputError(f"there is no translation into {language_name(language)}")
    pairings = pair_units(transcript, language)
    original, _ = redact(laid_out or transcript, keeps_times)
    all_text = " ".join(pairing.text for pairing in pairings)
    secrets = {word.casefold() for word in muted_words_in(all_text, transcript)}
    words: list[Word] = []
    units = []
    for pairing in pairings:
        span = pairing.unit.public_span
        source = original.words[span.start : span.stop]
        if pairing.is_left_out:
            new_words = _lay_out([Word(MUTED, role=SOUND)], source, language)
        elif pairing.fresh:
            new_words = _lay_out(_translated_words(pairing, secrets), source, language)
        else:
            new_words = [*source[:-1], source[-1]._replace(cue_break=NEW_CUE)]
        translated_span = range(len(words), len(words) + len(new_words))
        units.append(AlignedUnit(span, translated_span, pairing.is_left_out))
        words += new_words
    is_gone_through = all(pairing.is_checked or pairing.is_left_out for pairing in pairings)
    return PublicTranslation(
        original=original,
        translated=replace(original, words=tuple(words), language=language, variant="", terms=()),
        units=tuple(units),
        label="" if is_gone_through else machine_label(language),
    )


def _translated_words(pairing: Pairing, secrets: Set[str]) -> list[Word]:
    """Return the words of a fresh translation, which are shown just as they are written.

    A name that is muted in its sentence is masked, in case that the lecturer left it in.
    """
    removed = {token for text in pairing.unit.basis.removed for token in tokens_of(text)}
    masked = {
        token
        for token in removed
        if len(token) >= _LEAST_SECRET_LETTERS and token.casefold() in secrets
    }
    written = [
        Word(text, source_mark=mark, tail=tail, exact_case=True, exact_mark=True)
        for text, mark, tail in split_words(pairing.text)
    ]
    words = []
    for word in attach_abbreviation_periods(written, pairing.language):
        shown = word._replace(mark=word.source_mark)
        if shown.text.endswith(".") and shown.mark == ".":  # one period does for both
            shown = shown._replace(exact_mark=False)
        if pairing.language == "el" and shown.mark == _GREEK_QUESTION_MARK:
            shown = shown._replace(mark="?", exact_mark=False)
        if not masked.isdisjoint(tokens_of(word.text.replace("’", " ").replace("'", " "))):
            shown = shown._replace(text=MUTED, role=SOUND)
        words.append(shown)
    if MUTED in pairing.unit.text and not any(MUTED in word.text for word in words):
        last = words[-1]
        words[-1] = last._replace(mark="", tail="")
        words.append(last._replace(text=MUTED, role=SOUND))
    return words


def _lay_out(words: Sequence[Word], source: Sequence[Word], language: str) -> list[Word]:
    """Give a unit's translated words the place of its original ones, and a cue of their own."""
    runs = _runs_of_speech(source)
    shares = [count_characters(run) for run in runs]
    timed: list[Word] = []
    for run, span in zip(runs, divide_words(words, shares, language), strict=True):
        timed += _share_time_of(run, words[span.start : span.stop])
    heading = next((word.heading for word in source if word.heading), "")
    timed[0] = timed[0]._replace(heading=heading, cue_start=source[0].cue_start)
    last = source[-1]
    if not timed[-1].mark:
        timed[-1] = timed[-1]._replace(mark=last.mark.strip(), exact_mark=False)
    ends_paragraph = last.paragraph and ends_sentence(last.mark)
    if last.space is not None and (last.paragraph_decided or "\n" in last.space):
        ends_paragraph = "\n" in last.space
    timed[-1] = timed[-1]._replace(
        space="\n" if ends_paragraph else None, cue_break=NEW_CUE, cue_stop=last.cue_stop
    )
    return timed


def _runs_of_speech(words: Sequence[Word]) -> list[Sequence[Word]]:
    """Divide a unit's words at its sentence ends and its long pauses."""
    edges = [
        index
        for index, (word, following) in enumerate(pairwise(words), 1)
        if ends_sentence(word.mark) or (following.start or 0.0) - (word.end or 0.0) >= _LONG_PAUSE_S
    ]
    return [words[start:stop] for start, stop in pairwise([0, *edges, len(words)])]


def _share_time_of(run: Sequence[Word], words: Sequence[Word]) -> list[Word]:
    if not words:
        return []
    first = run[0]
    last = run[-1]
    texts = [word.text for word in words]
    times = share_time(texts, first.start or 0.0, last.end or 0.0)
    aside_times: Sequence[tuple[float, ...]] = [()] * len(words)
    if first.spoken_at and last.spoken_at:
        aside_times = share_time(texts, first.spoken_at[0], last.spoken_at[1])
    return [
        word._replace(start=start, end=end, spoken_at=spoken_at, speaker=first.speaker)
        for word, (start, end), spoken_at in zip(words, times, aside_times, strict=True)
    ]
