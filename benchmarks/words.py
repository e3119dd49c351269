"""The vote on words, cross-validated: in English by speaker, and elsewhere by language."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks import dev
from core.asr.decoding import confidence
from core.asr.decoding.confusion_network import written
from core.settings.preset import Preset
from core.training import confidence_weights
from core.training.confidence_weights import Marked, heard_once, voted_with
from core.training.hypotheses import Hypotheses
from core.training.word_errors import count_errors, format_percent, normalise_text, right_texts

FOLDS = 5


def judge(results: Sequence[tuple[Marked, confidence.Features]]) -> tuple[Counter, np.ndarray]:
    """The errors, and for each word, least sure first: confidence, wrong, right text on offer."""
    counts, rows = Counter(), []
    for (text, language, chunks), weights in results:
        words = [confidence.calibrated(chunk, weights) for chunk in chunks]
        reference = normalise_text(text, language)
        counts += count_errors(reference, normalise_text(" ".join(map(written, words)), language))
        words = [word for chunk in words for word in chunk]
        wanted = right_texts(reference, [word.text for word in words], language)
        for index, word in enumerate(words):
            offers = ["".join(normalise_text(offer, language)) for offer in word.runners_up]
            rows.append((word.confidence, index in wanted, wanted.get(index) in offers))
    return counts, np.array(sorted(rows))


def review_shares(ranked: np.ndarray) -> tuple[float, float]:
    _, found, offered = ranked[: len(ranked) // 20].sum(axis=0)
    return 100 * found / ranked[:, 1].sum(), 100 * offered / found


def held_out(talks: Sequence[Hypotheses]) -> dict[str, dict]:
    """For each speaker, weights that were fitted without them."""
    speakers = sorted({talk.speaker for talk in talks})
    contests, weights = [list(confidence_weights.costed_contests(talk)) for talk in talks], {}
    for fold in (speakers[number::FOLDS] for number in range(FOLDS)):
        others = [n for n, talk in enumerate(talks) if talk.speaker not in fold]
        fitted = confidence_weights.fit_group(
            [talks[n] for n in others], [contest for n in others for contest in contests[n]]
        )
        weights |= dict.fromkeys(fold, fitted)
    return weights


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("hall", type=Path, help="dev/courses as heard in a lecture hall")
    parser.add_argument("--best", action="store_true", help="with turbo in place of small")
    options = parser.parse_args()
    preset = Preset.BEST if options.best else Preset.CAREFUL
    sets = confidence_weights.development_sets(
        options.data / "dev", options.hall, dev.RECOGNISED, preset=preset
    )
    talks = [talk for group in sets.values() for talk in group]
    weights = held_out([t for t in talks if t.language == "en"])
    weights |= held_out([t for t in talks if t.language != "en"])
    titles = (
        "Set",
        "base",
        "turbo" if options.best else "small",
        "Vote",
        "Its WER",
        "Wrong words in the least sure 5%",
    )
    dev.print_head([*titles, "Right text on offer"])
    for name, group in sets.items():
        own = [weights[talk.speaker] for talk in group]
        alone = (judge([(heard_once(talk, which), {}) for talk in group])[0] for which in (0, 1))
        counts, ranked = judge(
            [
                (voted_with(talk, fitted["readings"]), fitted["confidence"]["twice"])
                for talk, fitted in zip(group, own, strict=True)
            ]
        )
        missed = (format_percent(one, "missed") for one in (*alone, counts))
        dev.print_row(name, *missed, format_percent(counts, "wer"), *review_shares(ranked))
    calls = confidence_weights.kaldi_calls(options.data / "dev/recognised", dev.RECOGNISED)
    halves = (
        confidence_weights.fit_confidence(calls[1::2]),
        confidence_weights.fit_confidence(calls[::2]),
    )
    counts, kaldi = judge([(call, halves[number % 2]) for number, call in enumerate(calls)])
    figures = (
        format_percent(counts, "missed"),
        format_percent(counts, "wer"),
        review_shares(kaldi)[0],
    )
    dev.print_row("recognised (Kaldi)", "", "", *figures, "")


if __name__ == "__main__":
    main()
