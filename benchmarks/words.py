"""The vote on words, cross-validated by speaker. With --fit, its weights are then stored."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from rapidfuzz.distance import Levenshtein
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression

from audio.recogniser import HeardWord
from benchmarks import dev
from benchmarks.hearings import Talk, hearings
from benchmarks.judging import errors, percent, plain, right_texts
from core.hearing import weighing
from core.hearing.weighing import Features, Judged

FOLDS = 5
EXTRA_WORD = 0.25  # of a missed one: captioners leave out false starts
LIKELIHOOD_SHARE, DECAY, MAX_COST = 0.3, 0.5, 8
Chunks = list[list[Judged]]


def contests_of(talk: Talk) -> Iterator[tuple[list[Features], np.ndarray]]:
    """Each reading's features, and what choosing it costs in errors."""
    texts = [[word.text for word in heard.words] for heard in talk.chunks]
    tokens = [plain(" ".join(chunk)) for chunk in texts]
    places = np.full(sum(map(len, tokens)) + 1, len(talk.reference))
    for step in Levenshtein.opcodes(talk.reference, [token for chunk in tokens for token in chunk]):
        within = step.src_start + np.arange(step.dest_end - step.dest_start)
        places[step.dest_start : step.dest_end] = within.clip(max=step.src_end)
    edges = places[np.cumsum([0, *map(len, tokens)])]
    for heard, own, start, stop in zip(talk.chunks, texts, edges, edges[1:], strict=False):
        for contest in heard.contests:
            before, after = own[: contest.start], own[contest.stop :]
            counts = (
                errors(
                    talk.reference[start:stop],
                    plain(" ".join([*before, *(w.text for w in r.words), *after])),
                )
                for r in contest.readings
            )
            costs = np.array([c["missed"] + EXTRA_WORD * (c["wer"] - c["missed"]) for c in counts])
            if np.ptp(costs):
                yield (
                    weighing.reading_features(heard, contest),
                    (costs - costs.min()).clip(max=MAX_COST),
                )


def fit_readings(contests: Sequence[tuple[list[Features], np.ndarray]]) -> Features:
    """For the least expected cost, with some likelihood to keep the shares honest."""
    names, most = list(contests[0][0][0]), max(len(costs) for _, costs in contests)
    rows, costs = (
        np.zeros((len(contests), most, len(names))),
        np.full((len(contests), most), np.nan),
    )
    for number, (features, own) in enumerate(contests):
        rows[number, : len(own)] = [[row[name] for name in names] for row in features]
        costs[number, : len(own)] = own
    is_real, is_best, costs = ~np.isnan(costs), costs == 0, np.nan_to_num(costs)

    def loss(weights: np.ndarray) -> float:
        totals = np.where(is_real, rows @ weights, -np.inf)
        shares = np.exp(totals - np.logaddexp.reduce(totals, axis=1, keepdims=True))
        surprise = -np.log((shares * is_best).sum(axis=1) + 0.01).sum()
        return (shares * costs).sum() + LIKELIHOOD_SHARE * surprise + DECAY * weights @ weights

    return dict(zip(names, minimize(loss, np.zeros(len(names))).x.round(3).tolist(), strict=True))


def fit_confidence(talks: Sequence[tuple[Sequence[str], Chunks]]) -> Features:
    rows, is_right = [], []
    for reference, chunks in talks:
        texts = [one.word.text for chunk in chunks for one in chunk]
        wrong = right_texts(reference, texts)
        rows += [r for chunk in chunks for r in weighing.with_neighbours(chunk)]
        is_right += [index not in wrong for index in range(len(texts))]
    names = list(rows[0])
    model = LogisticRegression(max_iter=500).fit(
        [[row[n] for n in names] for row in rows], is_right
    )
    return dict(
        zip(
            ["prior", *names],
            np.r_[model.intercept_, model.coef_[0]].round(3).tolist(),
            strict=True,
        )
    )


def fitter(talks: Sequence[Talk]) -> Callable[[Sequence[int]], tuple[Features, Features]]:
    contests = cache(lambda number: list(contests_of(talks[number])))

    def fit(numbers: Sequence[int]) -> tuple[Features, Features]:
        readings = fit_readings([contest for number in numbers for contest in contests(number)])
        judged = [(talks[n].reference, judged_with(talks[n], readings)) for n in numbers]
        return readings, fit_confidence(judged)

    return fit


def judged_with(talk: Talk, readings: Features) -> Chunks:
    return [list(weighing.judged(heard, readings)) for heard in talk.chunks]


def report(title: str, results: Sequence[tuple[Sequence[str], list[HeardWord]]]) -> np.ndarray:
    """Prints a row, and returns each word's confidence and whether it is wrong."""
    counts, rows = Counter(), []
    for reference, words in results:
        counts += errors(reference, plain(" ".join(word.text for word in words)))
        wanted = right_texts(reference, [word.text for word in words])
        for index, word in enumerate(words):
            offers = ["".join(plain(text)) for text in word.runners_up]
            rows.append((word.confidence, index in wanted, wanted.get(index) in offers))
    ranked = np.array(sorted(rows))
    _, found, offered = ranked[: len(rows) // 20].sum(axis=0)
    shares = 100 * found / ranked[:, 1].sum(), 100 * offered / found
    dev.print_row(title, percent(counts, "missed"), percent(counts, "wer"), *shares)
    return ranked[:, :2]


def plot(curves: dict[str, np.ndarray]) -> None:
    figure, axes = plt.subplots(figsize=(5, 4.6), layout="constrained")
    axes.plot([0, 1], [0, 1], color="grey", linewidth=1, linestyle="--")
    for name, rows in curves.items():
        bins = np.digitize(rows[:, 0], [0.45, 0.65, 0.8, 0.9, 0.97])
        means = [rows[bins == number].mean(axis=0) for number in np.unique(bins)]
        axes.plot([mean[0] for mean in means], [1 - mean[1] for mean in means], "o-", label=name)
    axes.set(xlabel="Confidence given", ylabel="Share of those words that are right")
    axes.legend()
    figure.savefig(dev.ROOT / "docs/images/word-reliability.png", dpi=110)


def kaldi_calls(data: Path) -> list[tuple[Sequence[str], Chunks]]:
    return [
        (
            plain(example.reference.read_text("utf-8")),
            [weighing.alone([HeardWord(*word[:4]) for word in example.words.words], True)],
        )
        for example in dev.load(data, "recognised")
    ]


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("hall", type=Path, help="dev/courses as heard in a lecture hall")
    parser.add_argument("--fit", action="store_true", help="store weights fitted on all the sets")
    options = parser.parse_args()
    folders = options.data / "dev/talks", options.data / "dev/courses", options.hall
    sets = {
        name: hearings(f) for name, f in zip(("talks", "courses", "hall"), folders, strict=True)
    }
    talks = [talk for group in sets.values() for talk in group]
    speakers = sorted({talk.speaker for talk in talks})
    fold_of = {speaker: number % FOLDS for number, speaker in enumerate(speakers)}
    curves, fit = {}, fitter(talks)
    dev.print_head(
        ["Set", "Missed", "WER", "Wrong words in the least sure 5%", "Right text on offer"]
    )
    drafts = {
        id(t): (t.reference, [weighing.alone(words, True) for words in t.drafts]) for t in talks
    }
    others = [[n for n, t in enumerate(talks) if fold_of[t.speaker] != f] for f in range(FOLDS)]
    twice = [fit(numbers) for numbers in others]
    once = [fit_confidence([drafts[id(talks[n])] for n in numbers]) for numbers in others]
    for name, group in sets.items():
        quick, careful = [], []
        for talk in group:
            readings, confidence = twice[fold := fold_of[talk.speaker]]
            firsts = [weighing.calibrated(chunk, once[fold]) for chunk in drafts[id(talk)][1]]
            bests = (
                first if weighing.is_beyond_doubt(first) else weighing.calibrated(both, confidence)
                for first, both in zip(firsts, judged_with(talk, readings), strict=True)
            )
            quick.append((talk.reference, [*chain(*firsts)]))
            careful.append((talk.reference, [*chain(*bests)]))
        report(f"{name}, `--quick`", quick)
        curves[name] = report(name, careful)
    readings, confidence = fit(range(len(talks)))
    stored = {"version": 1, "readings": readings, "confidence": {"twice": confidence}}
    calls = kaldi_calls(options.data)
    stored["confidence"] |= {
        "whisper": fit_confidence(list(drafts.values())),
        "vosk": fit_confidence(calls),
    }
    halves = fit_confidence(calls[1::2]), fit_confidence(calls[::2])
    results = [(ref, weighing.calibrated(c[0], halves[n % 2])) for n, (ref, c) in enumerate(calls)]
    curves["Kaldi"] = report("recognised (Kaldi)", results)
    plot(curves)
    if options.fit:
        weighing.WEIGHTS_FILE.write_text(json.dumps(stored, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    main()
