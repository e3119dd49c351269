"""A transcript as programs read it."""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from core.redaction.public import PublicTranscript, public_transcript
from core.subtitles.rules import CueRules
from core.transcript import model, prose
from pausemark._errors import explain_errors


class Word(NamedTuple):
    """A word. Times are in seconds, and None where the words came without them."""

    text: str  # as it is written, with its capital and the mark after it
    start: float | None
    end: float | None
    confidence: float | None  # the probability that it was recognised correctly
    speaker: str


class Sentence(NamedTuple):
    """A sentence, from the start of its first word to the end of its last."""

    text: str
    start: float | None
    end: float | None
    speaker: str
    words: tuple[Word, ...]


class Cue(NamedTuple):
    """A subtitle, and the seconds at which it comes and goes."""

    text: str  # its lines, with "\n" between them
    start: float
    end: float


class Slide(NamedTuple):
    """A slide, and the second at which the talk reaches it."""

    start: float | None
    page: int | None  # from 1; None if it is in no deck
    title: str


class Chapter(NamedTuple):
    """A heading, and the second at which its first word is said."""

    title: str
    start: float | None


class TranslatedSentence(NamedTuple):
    """A sentence in another language, or a few short ones, with the times of the original."""

    text: str  # "[…]" if it is left out
    original: str
    start: float | None
    end: float | None


class Transcript:
    """A punctuated talk, which never changes. `transcribe`, `punctuate` and `open` give one.

    It reads as an export does: without what is cut or muted, without recognised fillers and
    stutters, and timed for the cut copy.
    """

    def __init__(self, inner: model.Transcript, name: str = "") -> None:
        self._inner = inner
        self.title: str = inner.title or name
        self.language: str = inner.variant or inner.language
        self.recording: Path | None = inner.recording
        self.notices: tuple[str, ...] = inner.notices

    def __repr__(self) -> str:
        return f"<Transcript {self.title!r}: {len(self._inner.words)} words, {self.language}>"

    @cached_property
    def _public(self) -> PublicTranscript:
        return public_transcript(self._inner)

    @cached_property
    def text(self) -> str:
        """The whole text, with a blank line between paragraphs."""
        return prose.as_prose(self._public)

    @cached_property
    def words(self) -> tuple[Word, ...]:
        """The words, in order."""
        texts = prose.render_words(self._public)
        return tuple(
            Word(
                text=text,
                start=word.start,
                end=word.end,
                confidence=word.confidence,
                speaker=word.speaker,
            )
            for text, word in zip(texts, self._public.words, strict=True)
        )

    @cached_property
    def sentences(self) -> tuple[Sentence, ...]:
        """The sentences, in order."""
        return tuple(map(self._sentence_at, prose.all_sentence_spans(self._public.words)))

    @cached_property
    def slides(self) -> tuple[Slide, ...]:
        """The slides found in the video, or placed by their words. The first use searches."""
        from core.slides.placing import place_slides

        with explain_errors(self.recording or ""):
            placed = place_slides(self._inner, self._public)
        return tuple(
            Slide(slide.start, slide.page.number if slide.page else None, slide.title)
            for slide in placed
        )

    @cached_property
    def chapters(self) -> tuple[Chapter, ...]:
        """The headings, in order."""
        return tuple(
            Chapter(word.heading, word.start) for word in self._public.words if word.heading
        )

    @cached_property
    def cues(self) -> tuple[Cue, ...]:
        """The subtitles, by the default rules. There are none if the words have no times."""
        from core.redaction.cues import published_cues

        cues = published_cues(self._public, CueRules()) if self._public.timed else []
        return tuple(
            Cue("\n".join(cue.lines), cue.start_ms / 1000, cue.end_ms / 1000) for cue in cues
        )

    @cached_property
    def translations(self) -> dict[str, tuple[TranslatedSentence, ...]]:
        """The sentences in each language that the talk is translated into, by its code."""
        from core.translation.freshness import translated_languages

        return {code: self._sentences_in(code) for code in translated_languages(self._inner)}

    def _sentences_in(self, language: str) -> tuple[TranslatedSentence, ...]:
        from core.translation.public import public_translation

        translation = public_translation(self._inner, language)
        words = translation.original.words
        return tuple(
            TranslatedSentence(
                text=prose.text_of(translation.translated, unit.translated),
                original=prose.text_of(translation.original, unit.original),
                start=words[unit.original[0]].start,
                end=words[unit.original[-1]].end,
            )
            for unit in translation.units
        )

    def _sentence_at(self, span: range) -> Sentence:
        words = self.words[span.start : span.stop]
        return Sentence(
            text=prose.text_of(self._public, span),
            start=words[0].start,
            end=words[-1].end,
            speaker=words[0].speaker,
            words=words,
        )
