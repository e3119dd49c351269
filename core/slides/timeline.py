"""Where slides and chapters lie in a talk.

Their places are *moments*: times on the heard clock, which no edit, cut or shift changes. Words
without times are taken to be all of one length.
"""

from bisect import bisect_left
from collections.abc import Sequence

from core.redaction.applying import word_time_map
from core.redaction.clocks import media_edits, recording_clock, word_clock
from core.redaction.public import PublicTranscript
from core.redaction.time_map import TimeMap
from core.transcript import prose
from core.transcript.model import Transcript

NOMINAL_WORD_S = 0.4  # the length that is assumed for a word without times
MIN_VISIBLE_S = 3.0  # for which students must see a slide in the video


def moment_of(transcript: Transcript, index: int) -> float:
    """Return the moment at which a word starts."""
    start = transcript.words[index].start
    return index * NOMINAL_WORD_S if start is None else word_clock(transcript).to_heard(start)


def moment_after(transcript: Transcript, index: int) -> float:
    """Return the moment at which a word ends."""
    end = transcript.words[index].end
    return (index + 1) * NOMINAL_WORD_S if end is None else word_clock(transcript).to_heard(end)


class Visibility:
    """Knows which parts of the recording students cannot see, because they are cut or hidden."""

    def __init__(self, transcript: Transcript) -> None:
        edits = media_edits(transcript)
        self.clock = recording_clock(transcript)
        self.hidden = edits.hidden  # on that clock, as is `unseen`
        self.unseen = TimeMap([*edits.cuts, *edits.hidden])

    def seconds_seen(self, start: float, end: float) -> float:
        """Return for how long students see the picture between two moments."""
        parts = self.unseen.kept_within(self.clock.of_heard(start), self.clock.of_heard(end))
        return sum(part_end - part_start for part_start, part_end in parts)


def _nearest_index(sorted_times: Sequence[float], seconds: float) -> int:
    following = bisect_left(sorted_times, seconds)
    neighbours = range(max(following - 1, 0), min(following + 1, len(sorted_times)))
    return min(neighbours, key=lambda index: abs(sorted_times[index] - seconds))


class PublicTimeline:
    """Converts between a talk's moments and its published sentences. There must be some."""

    def __init__(self, transcript: Transcript, public: PublicTranscript) -> None:
        self.public = public
        self.sentences = prose.all_sentence_spans(public.words)
        self._word_clock = word_clock(transcript)
        self._time_map = word_time_map(transcript)
        # The published words may lack fillers, so each stands for a little more than one word.
        self._untimed_word_s = NOMINAL_WORD_S * len(transcript.words) / len(public.words)
        self._sentence_times = [self._time_of(span.start) for span in self.sentences]

    def _time_of(self, index: int) -> float:
        start = self.public.words[index].start
        return index * self._untimed_word_s if start is None else start

    def public_time(self, moment: float) -> float:
        """Return a moment on the clock of the published words."""
        return self._time_map(self._word_clock.of_heard(moment))

    def sentence_near(self, moment: float) -> range:
        """Return the sentence that starts nearest to a moment."""
        return self.sentences[_nearest_index(self._sentence_times, self.public_time(moment))]

    def moments_of(self, sentence: range) -> tuple[float, float]:
        """Return when a published sentence starts and ends."""
        end = self.public.words[sentence[-1]].end
        if end is None:
            end = sentence.stop * self._untimed_word_s
        start = self._time_map.back(self._time_of(sentence.start))
        end = max(self._time_map.back(end, is_end=True), start)
        return self._word_clock.to_heard(start), self._word_clock.to_heard(end)
