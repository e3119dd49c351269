"""A chunk's hypotheses: the draft, two of them aligned, and their words for the transcript."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.dsp.dereverberation import WpeFilter
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import Hypothesis
from audio.samples import FRAMES_PER_S
from core.asr.decoding.compute_budget import SplitPoint
from core.asr.decoding.confusion_network import Heard, compared, spaced
from core.asr.decoding.n_best import with_whole_runners_up
from core.asr.numerals import with_clock_times, with_percent_signs
from core.transcript.model import Word
from models.text import is_unspaced, needs_space, split_mark


class Draft(NamedTuple):
    """A chunk's first hearing, and where it found the voice."""

    hearing: Hypothesis
    voiced: NDArray[np.bool_]
    has_speech: bool = True
    is_clear_english: bool = False
    suspects: tuple[tuple[int, int], ...] = ()  # frames that may be in another language
    is_voted: bool = False  # its words are tidied, and have calibrated confidences
    room: WpeFilter | None = None  # by which its echo was taken out

    @property
    def text(self) -> str:
        return spaced(self.hearing.words).replace("\xa0", " ")

    def part(self, start: SplitPoint, stop: SplitPoint) -> "Draft":
        """On its own clock. Only a draft without troubles is cut."""
        words = moved(self.hearing.words[start.words : stop.words], -start.frames)
        hearing = Hypothesis(words, self.hearing.troubles)
        return self._replace(hearing=hearing, voiced=self.voiced[start.frames : stop.frames])


def moved(words: Sequence[RecognisedWord], frames: int) -> list[RecognisedWord]:
    by = frames / FRAMES_PER_S
    return [replace(w, start=max(w.start + by, 0), end=max(w.end + by, 0)) for w in words]


def words_of(hearing: Hypothesis, language: str) -> tuple[Word, ...]:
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


def tidied(hearing: Hypothesis, language: str) -> list[RecognisedWord]:
    words = with_whole_runners_up(hearing.words, language)
    return with_clock_times(words) if language == "en" else words


def aligned(draft: Hypothesis, second: Hypothesis, language: str) -> Heard:
    """The larger model leads, so its marks and times stand. A derailed hearing has no vote."""
    sound = [hearing for hearing in (second, draft) if not hearing.troubles]
    lead, other = sound * 2 if len(sound) == 1 else (second, draft)
    return compared(tidied(lead, language), tidied(other, language))
