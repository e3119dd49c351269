"""Chapters on lectures that were joined: how many joins are found within two sentences.

The words of dev/lectures-text are punctuated by us first. They are joined whole, and as excerpts
from their middles, which have no greeting or farewell to help.
"""

import random
from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate

from benchmarks import dev
from core.punctuation.sentence_ends import punctuate
from core.slides.chapters.suggesting import WORD_S, chapters_in
from core.transcript import prose
from core.transcript.model import Transcript, Tuning

ROUNDS = 8
JOINED = 5


def excerpt(talk: Transcript, chance: random.Random) -> tuple:
    starts = [span.start for span in prose.all_sentence_spans(talk.words)]
    first = chance.randrange(len(starts) // 2)
    last = min(bisect_left(starts, starts[first] + chance.randint(900, 2500)), len(starts) - 1)
    return talk.words[starts[first] : starts[last]]


def figures(talks: list[Transcript], is_whole: bool) -> tuple[float, float]:
    chance, found, chapters, seconds = random.Random(0), 0, 0, 0.0
    for _ in range(ROUNDS):
        parts = [t.words if is_whole else excerpt(t, chance) for t in chance.sample(talks, JOINED)]
        words = tuple(word for part in parts for word in part)
        firsts = [span.start for span in prose.all_sentence_spans(words)]
        starts = [bisect_left(firsts, word) for word, _ in chapters_in(Transcript(words))]
        for join in accumulate(map(len, parts[:-1])):
            found += any(abs(bisect_left(firsts, join) - start) <= 2 for start in starts)
        chapters, seconds = chapters + len(starts), seconds + WORD_S * len(words)
    return 100 * found / (ROUNDS * (JOINED - 1)), seconds / 60 / chapters


def main() -> None:
    examples = dev.load(dev.arguments(__doc__).parse_args().data, "lectures-text")
    talks = [punctuate(replace(example.words, tuning=Tuning())) for example in examples]
    dev.print_head(["Joined", "Joins found, %", "Minutes a chapter"])
    for name, is_whole in (("whole lectures", True), ("excerpts", False)):
        dev.print_row(name, *figures(talks, is_whole))


if __name__ == "__main__":
    main()
