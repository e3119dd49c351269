"""Measure the recall and precision of chapters at the joins between lectures.

The words of dev/lectures-text are punctuated first. They are joined whole, and as excerpts
from their middles, which have no greeting or farewell to help. A join is found if a chapter starts
within two sentences of it. The lectures' own changes of topic are not labelled, so a chapter that
starts at one counts as wrong, and the precision is a lower bound. Beside it stands the most that
so many chapters could reach, and what they would reach at even distances.
"""

import random
from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from benchmarks import dev
from core.punctuation.sentence_ends import punctuate
from core.slides.chapters.suggesting import find_chapters
from core.slides.timeline import NOMINAL_WORD_S
from core.transcript import prose
from core.transcript.model import Transcript, Tuning, Word

ROUNDS = 8
LECTURES_JOINED = 5
EXCERPT_WORDS = (900, 2500)  # least and most
TOLERANCE_SENTENCES = 2


def draw_excerpt(talk: Transcript, rng: random.Random) -> tuple[Word, ...]:
    """Return some whole sentences that start in the talk's first half."""
    starts = [span.start for span in prose.all_sentence_spans(talk.words)]
    first = rng.randrange(len(starts) // 2)
    last = min(bisect_left(starts, starts[first] + rng.randint(*EXCERPT_WORDS)), len(starts) - 1)
    return talk.words[starts[first] : starts[last]]


class Scores(NamedTuple):
    """A row of the table. All but the last are percentages."""

    recall: float
    precision: float
    best_precision: float  # if every join were found
    even_precision: float  # of as many boundaries at even distances
    chapter_minutes: float


def count_found(joins: list[int], boundaries: list[int]) -> int:
    """Count the joins with a boundary nearby. They lie far apart, so none can serve two."""
    return sum(
        any(abs(join - boundary) <= TOLERANCE_SENTENCES for boundary in boundaries)
        for join in joins
    )


def evaluate(talks: list[Transcript], is_whole: bool) -> Scores:
    rng = random.Random(0)
    found_count = 0
    evenly_found_count = 0
    boundary_count = 0
    total_s = 0.0
    for _ in range(ROUNDS):
        parts = [
            talk.words if is_whole else draw_excerpt(talk, rng)
            for talk in rng.sample(talks, LECTURES_JOINED)
        ]
        words = tuple(word for part in parts for word in part)
        starts = [span.start for span in prose.all_sentence_spans(words)]
        joins = [bisect_left(starts, index) for index in accumulate(map(len, parts[:-1]))]
        chapters = find_chapters(Transcript(words))
        boundaries = [bisect_left(starts, index) for index, _ in chapters if index > 0]
        step = len(words) / (len(boundaries) + 1)
        even = [bisect_left(starts, step * (number + 1)) for number in range(len(boundaries))]
        found_count += count_found(joins, boundaries)
        evenly_found_count += count_found(joins, even)
        boundary_count += len(boundaries)
        total_s += NOMINAL_WORD_S * len(words)
    join_count = ROUNDS * (LECTURES_JOINED - 1)
    return Scores(
        recall=100 * found_count / join_count,
        precision=100 * found_count / boundary_count,
        best_precision=100 * min(join_count / boundary_count, 1),
        even_precision=100 * evenly_found_count / boundary_count,
        chapter_minutes=total_s / 60 / (boundary_count + ROUNDS),
    )


def main() -> None:
    examples = dev.load(dev.arguments(__doc__).parse_args().data, "lectures-text")
    talks = [punctuate(replace(example.words, tuning=Tuning())) for example in examples]
    dev.print_head(
        ["Joined", "Recall, %", "Precision, %", "At best", "Evenly spaced", "Minutes a chapter"]
    )
    dev.print_row("whole lectures", *evaluate(talks, is_whole=True))
    dev.print_row("excerpts", *evaluate(talks, is_whole=False))


if __name__ == "__main__":
    main()
