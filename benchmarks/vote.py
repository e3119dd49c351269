"""The default vote, cross-validated by speaker: its F1, what each voter adds, and its honesty."""

from collections.abc import Sequence
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

from benchmarks import dev
from core.punctuation import marks
from core.punctuation.sentence_ends import decide_marks
from core.review.doubts import find_uncertain_gaps
from core.training.examples import Example
from core.training.fusion_weights import (
    BARE_TEXT,
    FEATURES,
    NETWORK_ALONE,
    DevelopmentSets,
    LabelledExample,
    fit_commas,
    fit_ends,
    fit_pitch_forest,
)
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Tuning
from models import fusion
from models.arrays import Floats, shifted, sigmoid
from models.gaps import Gaps
from models.scorers.prosody import prosodic_evidence, prosodic_features

KINDS = {
    "talks": "odds/timed",
    "courses": "odds/timed",
    "talks bare": "bare/timed",
    "recognised": "bare/timed",
    "lectures-text": "bare/text",
    "ted-text": "bare/text",
}
LEFT_OUT = {
    "the network": ("wording.odds",),
    "`hmm-maxent`": ("wording.counts",),
    "the pause voter": ("pause.length",),
    "Whisper's marks": ("source.end", "source.odds", "source.odds_at_seam"),
}
ADDED = {
    "`mebn`": "phrases.odds",
    "the speaker's usual pause": "usual_pause",
    "the prosody trees": "prosody",
    "a prior on sentence length": "length",
}


def add_trials(one: LabelledExample, forests) -> None:
    """The features of voters that are not in the vote."""
    gaps: Gaps = one.example.labelled()[0].gaps
    index = np.arange(len(one.ends))
    since_end = index - shifted(
        np.maximum.accumulate((one.features["wording.odds"] > 0) * index), -1
    )
    one.features["length"] = np.log(since_end.clip(1, 40) / 12)
    one.features["usual_pause"] = np.log(prosodic_features(gaps)[:, 1].clip(0, 6) + 0.2)
    one.features["prosody"] = np.nan_to_num(prosodic_evidence(gaps, *forests))


def held_out(
    sets: DevelopmentSets, name: str, names: Sequence[str]
) -> list[tuple[LabelledExample, Floats]]:
    """Each example's probabilities, from weights fitted without its speaker."""
    pool, tested = sets.for_kind(f"/{KINDS[name]}"), sets.observed(name)
    if f"neural/{KINDS[name]}" == BARE_TEXT and names == FEATURES[BARE_TEXT]:
        return [
            (one, sigmoid(fusion.apply_weights(one.features, NETWORK_ALONE)) * one.candidates)
            for one in tested
        ]
    weights = {
        speaker: fit_ends([one for one in pool if one.example.speaker != speaker], names)
        for speaker in {one.example.speaker for one in tested}
    }
    return [
        (
            one,
            sigmoid(fusion.apply_weights(one.features, weights[one.example.speaker]))
            * one.candidates,
        )
        for one in tested
    ]


def transcript(example: Example, probabilities: Floats) -> Transcript:
    evidence, words = example.labelled()[0], list(example.words.words)
    for owner, last in zip(evidence.owners, evidence.last_tokens, strict=True):
        words[owner] = words[owner]._replace(probability=float(probabilities[last]))
    return decide_marks(
        replace(
            example.words,
            words=tuple(words),
            threshold=fusion.end_threshold(evidence.gaps, evidence.marks),
            tuning=Tuning(),
        )
    )


def f1(results: list[tuple[LabelledExample, Floats]]) -> float:
    return dev.scored((one.example.reference, transcript(one.example, p)) for one, p in results)[
        "f1"
    ]


def comma_f1(
    sets: DevelopmentSets, name: str, results: list[tuple[LabelledExample, Floats]]
) -> float:
    pool, right, total = sets.for_kind("/odds/timed"), 0, 0
    for one, probabilities in results:
        evidence, wanted = one.example.labelled()[0], one.example.commas()[:-1]
        wording = 2 * one.comma_features["wording.odds"]
        given = wording > marks.COMMA_ODDS
        if KINDS[name] == "odds/timed":
            weights = fit_commas([o for o in pool if o.example.speaker != one.example.speaker])
            odds = fusion.apply_weights(one.comma_features, weights)
            given = np.where(np.isnan(odds), given, odds > marks.FUSED_COMMA_ODDS)
        given = (given & (probabilities <= fusion.end_threshold(evidence.gaps, evidence.marks)))[
            :-1
        ]
        right, total = right + (given & wanted).sum(), total + given.sum() + wanted.sum()
    return float(200 * right / total)


def review(results: list[tuple[LabelledExample, Floats]]) -> tuple[float, float]:
    """The share of gaps offered, and the share of errors among them, in percent."""
    gaps = offered = errors = caught = 0
    for one, probabilities in results:
        voted, lasts = transcript(one.example, probabilities), one.example.labelled()[0]
        doubts = set(find_uncertain_gaps(voted))
        wrong = ((probabilities > voted.cutoff) != one.ends)[lasts.last_tokens][:-1]
        gaps, offered, errors = gaps + len(wrong), offered + len(doubts), errors + wrong.sum()
        caught += sum(lasts.owners[place] in doubts for place in np.flatnonzero(wrong))
    return 100 * offered / gaps, 100 * caught / errors


def plot(results: dict[str, list[tuple[LabelledExample, Floats]]]) -> None:
    figure, axes = plt.subplots(figsize=(5, 4.6), layout="constrained")
    axes.plot([0, 1], [0, 1], color="grey", linewidth=1, linestyle="--")
    for name, pairs in results.items():
        said = np.concatenate([p[:-1] for _, p in pairs])
        true = np.concatenate([one.ends[:-1] for one, _ in pairs])
        bins = np.digitize(said, [0.05, 0.2, 0.4, 0.6, 0.8, 0.95])
        counts = np.bincount(bins)
        axes.plot(
            np.bincount(bins, said) / counts, np.bincount(bins, true) / counts, "o-", label=name
        )
    axes.set(xlabel="Probability given", ylabel="Share of those gaps that end a sentence")
    axes.legend()
    figure.savefig(dev.ROOT / "docs/images/reliability.png", dpi=110)


def main() -> None:
    sets = dev.sets(dev.arguments(__doc__).parse_args().data)
    timings, talks = find_pack("en").forests[0], sets.examples("talks")
    sound = {
        s: fit_pitch_forest([e for e in talks if e.speaker != s])
        for s in {e.speaker for e in talks}
    }
    for name in KINDS:
        for one in sets.observed(name):
            add_trials(one, (timings, sound.get(one.example.speaker)))
    usual = {name: FEATURES[f"neural/{kind}"] for name, kind in KINDS.items()}
    results = {name: held_out(sets, name, usual[name]) for name in KINDS}
    dev.print_head(["", *KINDS])
    dev.print_row("Sentence F1", *map(f1, results.values()))
    dev.print_row("Comma F1", *(comma_f1(sets, name, own) for name, own in results.items()))
    offered, caught = zip(*map(review, results.values()), strict=True)
    dev.print_row("Gaps offered for review, %", *offered)
    dev.print_row("Errors among them, % of all", *caught)
    for title, dropped in LEFT_OUT.items():
        kept = {name: [n for n in names if n not in dropped] for name, names in usual.items()}
        cells = (
            f1(held_out(sets, n, kept[n])) if kept[n] not in ([], usual[n]) else "–" for n in KINDS
        )
        dev.print_row(f"F1 without {title}", *cells)
    for title, added in ADDED.items():
        dev.print_row(
            f"F1 with {title}", *(f1(held_out(sets, n, [*usual[n], added])) for n in KINDS)
        )
    plot(results)


if __name__ == "__main__":
    main()
