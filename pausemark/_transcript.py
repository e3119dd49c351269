"""A transcript as programs read it."""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from core.redaction.public import PublicTranscript, public_transcript
from core.subtitles.rules import CueRules
from core.transcript import model, prose
from pausemark._errors import explained


class Word(NamedTuple):
    """Times are in seconds, and None where the words came without them."""

    text: str  # as it is written, with its capital and the mark after it
    start: float | None
    end: float | None
    confidence: float | None  # the probability that it was heard right
    speaker: str


class Sentence(NamedTuple):
    text: str
    start: float | None
    end: float | None
    speaker: str
    words: tuple[Word, ...]


class Cue(NamedTuple):
    text: str  # its lines, with "\n" between them
    start: float
    end: float


class Slide(NamedTuple):
    start: float | None
    page: int | None  # from 1; None if it is in no deck
    title: str


class Chapter(NamedTuple):
    title: str
    start: float | None


class Transcript:
    """It never changes. `transcribe`, `punctuate` and `open` give one."""

    def __init__(self, inner: model.Transcript, name: str = "") -> None:
        self._inner = inner
        self.title: str = inner.title or name
        self.language: str = inner.variant or inner.language
        self.recording: Path | None = inner.recording
        self.notices: tuple[str, ...] = inner.notices

    def __repr__(self) -> str:
        return f"<Transcript {self.title!r}: {len(self._inner.words)} words, {self.language}>"

    @cached_property
    def _shown(self) -> PublicTranscript:
        """As in every export: without what is cut or muted, and timed for the cut copy."""
        return public_transcript(self._inner)

    @cached_property
    def text(self) -> str:
        """With a blank line between paragraphs."""
        return prose.as_prose(self._shown)

    @cached_property
    def words(self) -> tuple[Word, ...]:
        pairs = zip(prose.written(self._shown), self._shown.words, strict=True)
        return tuple(Word(text, w.start, w.end, w.confidence, w.speaker) for text, w in pairs)

    @cached_property
    def sentences(self) -> tuple[Sentence, ...]:
        def sentence(span: range) -> Sentence:
            own, text = self.words[span.start : span.stop], prose.text_of(self._shown, span)
            return Sentence(text, own[0].start, own[-1].end, own[0].speaker, own)

        return tuple(map(sentence, prose.all_sentence_spans(self._shown.words)))

    @cached_property
    def slides(self) -> tuple[Slide, ...]:
        """Those found in the video, or placed by their words. A video is searched at first use."""
        from core.slides.placing import place_slides

        with explained(self.recording or ""):
            found = place_slides(self._inner, self._shown)
        return tuple(Slide(own.start, own.page and own.page.number, own.title) for own in found)

    @cached_property
    def chapters(self) -> tuple[Chapter, ...]:
        """Its headings."""
        return tuple(Chapter(w.heading, w.start) for w in self._shown.words if w.heading)

    @cached_property
    def cues(self) -> tuple[Cue, ...]:
        """The subtitles, by the default rules. There are none if the words have no times."""
        from core.redaction.cues import published_cues

        cues = published_cues(self._shown, CueRules()) if self._shown.timed else []
        return tuple(Cue("\n".join(c.lines), c.start_ms / 1000, c.end_ms / 1000) for c in cues)
