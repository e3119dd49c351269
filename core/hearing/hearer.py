"""From a chunk to its words, by one hearing or two."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.chunks import Chunk
from audio.engine.ears import BuiltInWhisper, Ear
from audio.listening import Hearing, hear, placed, troubles_in
from audio.recogniser import HeardWord, Recogniser
from audio.signal import FRAMES_PER_S
from audio.terms import squashed
from audio.voice import has_speech
from core.hearing import effort, weighing
from core.hearing.contests import Heard, compared
from core.hearing.effort import Cut
from core.hearing.large_languages import FAIR_WITH_SMALL
from core.hearing.n_best import with_whole_runners_up
from core.hearing.numerals import with_clock_times, with_percent_signs
from core.hearing.passages import Passage, foreign_passages, suspect_spans, with_own_parts
from core.languages import UNKNOWN
from core.transcript import Word
from models.text import is_unspaced, needs_space, split_mark


class Draft(NamedTuple):
    """A chunk's first hearing, and where it found the voice."""

    hearing: Hearing
    voiced: NDArray[np.bool_]
    has_speech: bool = True
    is_hurried: bool = False  # the sound is clear enough to save work on
    suspects: tuple[tuple[int, int], ...] = ()  # frames that may be in another language

    @property
    def text(self) -> str:
        """Spaced as Whisper writes it."""
        spaced = (" " * word.is_spaced + word.text for word in self.hearing.words)
        return "".join(spaced).replace("\xa0", " ").strip()

    def part(self, start: Cut, stop: Cut) -> "Draft":
        """On its own clock. Only a draft without troubles is cut."""
        words = _moved(self.hearing.words[start.words : stop.words], -start.frames)
        hearing = Hearing(words, self.hearing.troubles)
        return self._replace(hearing=hearing, voiced=self.voiced[start.frames : stop.frames])


def _moved(words: Sequence[HeardWord], frames: int) -> list[HeardWord]:
    by = frames / FRAMES_PER_S
    return [replace(w, start=max(w.start + by, 0), end=max(w.end + by, 0)) for w in words]


def words_of(hearing: Hearing, language: str) -> tuple[Word, ...]:
    words = []
    for heard, following in zip(hearing.words, [*hearing.words[1:], None], strict=False):
        text, mark, tail = split_mark(heard.text, following.text if following else "")
        # Thai and its like have spaces only between clauses, which no rule could put back.
        is_joined = (
            following and not following.is_spaced and needs_space(heard.text, following.text)
        )
        words.append(
            Word(
                text,
                round(heard.start, 3),
                round(heard.end, 3),
                confidence=round(min(heard.confidence, 1.0), 4),
                pause=None if heard.pause is None else round(heard.pause, 3),
                source_mark=mark,
                source_odds=None if heard.end_odds is None else round(heard.end_odds, 2),
                tail=tail,
                prosody=heard.prosody or (),
                seam=following is None,
                space="" if is_joined and language != "en" and not is_unspaced(text[-1]) else None,
                alternatives=heard.runners_up,
                source_comma_odds=None if heard.comma_odds is None else round(heard.comma_odds, 1),
            )
        )
    return tuple(with_percent_signs(words) if language == "en" else words)


def tidied(hearing: Hearing, language: str) -> list[HeardWord]:
    words = with_whole_runners_up(hearing.words, language)
    return with_clock_times(words) if language == "en" else words


def aligned(draft: Hearing, second: Hearing, language: str) -> Heard:
    """The larger model leads, so its marks and times stand. A derailed hearing has no vote."""
    sound = [hearing for hearing in (second, draft) if not hearing.troubles]
    lead, other = sound * 2 if len(sound) == 1 else (second, draft)
    return compared(tidied(lead, language), tidied(other, language))


class Hearer:
    def __init__(
        self,
        first: Recogniser,
        second: BuiltInWhisper | Callable[[], BuiltInWhisper | None] | None,
        language: str,
        terms: Sequence[str],
        may_hurry: bool = False,
    ) -> None:
        """A function in place of `second` waits for it, and gives None if it did not load."""
        # Other languages lose more by a shortcut, and the draft's errors are many there anyway.
        self._may_hurry = may_hurry and language == "en"
        self._first, self._language, self._terms = first, language, terms
        self._second = (lambda: second) if isinstance(second, BuiltInWhisper) else second
        self._keys = {squashed(term) for term in terms}

    @property
    def hears_twice(self) -> bool:
        return self._second is not None

    def draft(self, chunk: Chunk) -> Draft:
        chunk = replace(chunk, voiced=chunk.voiced.copy())
        if not has_speech(chunk.samples):
            return Draft(Hearing(), chunk.voiced, has_speech=False)
        if not isinstance(self._first, BuiltInWhisper):
            return Draft(hear(self._first, chunk, self._language, self._terms), chunk.voiced)
        network, is_hurried = (
            self._first.network,
            self._may_hurry and effort.is_clear(chunk.samples),
        )
        kept = effort.draft_shares(network.encoder.layers) if is_hurried else ()
        ear = Ear(network, chunk.samples, kept=kept)
        suspects = suspect_spans(ear, chunk, self._language)
        hearing = hear(ear, chunk, self._language, self._terms)
        return Draft(hearing, chunk.voiced, True, is_hurried, suspects)

    def passages(self, chunk: Chunk, draft: Draft) -> list[Passage]:
        """Those in another language."""
        if not (draft.suspects and isinstance(self._first, BuiltInWhisper)):
            return []
        judge = (self._second and self._second()) or self._first
        return list(foreign_passages(chunk, draft.suspects, self._language, self._first, judge))

    def in_parts(self, chunk: Chunk, passages: Sequence[Passage]) -> tuple[list[Word], list[float]]:
        """The words and troubles of a chunk with such passages, each part heard by itself."""
        words, troubles = list[Word](), list[float]()
        for start, stop, tag in with_own_parts(passages, len(chunk.voiced), self._language):
            language, part = self._language if tag == UNKNOWN else tag, chunk.part(start, stop)
            hearer = Hearer(self._first, self._second, language, self._terms)
            hearing = hearer.finished(part, hearer.draft(part), str)
            own = "" if tag == self._language else tag
            words += (word._replace(language=own) for word in words_of(hearing, language))
            troubles += hearing.troubles or [part.start] * (bool(own) and not hearing.words)
        return words, troubles

    def _judged(self, draft: Draft) -> Hearing:
        kind = "whisper" if self._first.can_derail else "vosk"
        judged = weighing.alone(tidied(draft.hearing, self._language), self._language == "en")
        weights = weighing.weights_for(self._language if kind == "whisper" else "en")
        words = weighing.calibrated(judged, weights["confidence"][kind])
        return Hearing(words, draft.hearing.troubles)

    def as_drafted(self, chunk: Chunk, draft: Draft) -> Hearing:
        return placed(self._judged(draft), replace(chunk, voiced=draft.voiced))

    def second_hypothesis(self, chunk: Chunk, draft: Draft, said: Callable[[], str]) -> Hearing:
        """`said` waits for the text of the chunk before, so it is asked as late as can be."""
        second = self._second and self._second()
        assert second
        network, text = second.network, f" {draft.text}"
        if draft.is_hurried:
            judged = self._judged(draft)
            kept = effort.second_shares(network.encoder.layers, judged)
            ear = Ear(network, chunk.samples, text, kept, effort.care(judged, len(chunk.voiced)))
        else:
            ear = Ear(network, chunk.samples, text)
        # Elsewhere the draft may be in a wrong script, which the larger model would follow.
        ear.said = said() if self._language in FAIR_WITH_SMALL else ""
        return hear(ear, replace(chunk, voiced=draft.voiced), self._language, self._terms)

    def compare(self, chunk: Chunk, draft: Draft, said: Callable[[], str]) -> Heard:
        return aligned(draft.hearing, self.second_hypothesis(chunk, draft, said), self._language)

    def finished(self, chunk: Chunk, draft: Draft, said: Callable[[], str]) -> Hearing:
        first, last = Cut(0, 0), Cut(len(draft.hearing.words), len(draft.voiced))
        span: tuple[Cut, Cut] | None = first, last
        if draft.is_hurried and self._second:
            span = effort.doubtful_span(draft.hearing.words, self._judged(draft), draft.voiced)
        if not (span and draft.has_speech and self._second and self._second()):
            return self.as_drafted(chunk, draft)
        start, stop = span
        before, within, after = (draft.part(*cuts) for cuts in pairwise([first, *span, last]))
        part = chunk if span == (first, last) else chunk.part(start.frames, stop.frames)
        heard = self.compare(part, within, lambda: f"{said()} {before.text}".strip())
        voted = weighing.voted(heard, self._language, self._keys)
        words = [
            *self._judged(before).words,
            *_moved(voted, start.frames),
            *_moved(self._judged(after).words, stop.frames),
        ]
        chunk = replace(chunk, voiced=draft.voiced)
        troubles = troubles_in(_in_order(words), chunk)
        return placed(Hearing(words, troubles), chunk)


def _in_order(words: list[HeardWord]) -> list[HeardWord]:
    """Words from the second hearing bring its times, which may cross the first's."""
    for before, word in pairwise(words):
        word.start = max(word.start, before.start)
        word.end = max(word.end, word.start)
        before.end = min(before.end, word.start)
    return words
