"""Measure how many joins between lectures get a chapter within two sentences.

The words of dev/lectures-text are punctuated first. They are joined whole, and as excerpts
from their middles, which have no greeting or farewell to help.
"""

import random
from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate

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


def evaluate(talks: list[Transcript], is_whole: bool) -> tuple[float, float]:
    """Return the percentage of joins that are found, and a chapter's mean length in minutes."""
    rng = random.Random(0)
    joins_found = 0
    chapter_count = 0
    total_s = 0.0
    for _ in range(ROUNDS):
        parts = [
            talk.words if is_whole else draw_excerpt(talk, rng)
            for talk in rng.sample(talks, LECTURES_JOINED)
        ]
        words = tuple(word for part in parts for word in part)
        sentence_starts = [span.start for span in prose.all_sentence_spans(words)]
        chapters = find_chapters(Transcript(words))
        boundaries = [bisect_left(sentence_starts, first_word) for first_word, _ in chapters]
        for join_word in accumulate(map(len, parts[:-1])):
            join = bisect_left(sentence_starts, join_word)
            if any(abs(join - boundary) <= TOLERANCE_SENTENCES for boundary in boundaries):
                joins_found += 1
        chapter_count += len(chapters)
        total_s += NOMINAL_WORD_S * len(words)
    return 100 * joins_found / (ROUNDS * (LECTURES_JOINED - 1)), total_s / 60 / chapter_count


def main() -> None:
    examples = dev.load(dev.arguments(__doc__).parse_args().data, "lectures-text")
    talks = [punctuate(replace(example.words, tuning=Tuning())) for example in examples]
    dev.print_head(["Joined", "Joins found, %", "Minutes a chapter"])
    dev.print_row("whole lectures", *evaluate(talks, is_whole=True))
    dev.print_row("excerpts", *evaluate(talks, is_whole=False))


if __name__ == "__main__":
    main()
