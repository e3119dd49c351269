"""Getting sound translations out of a translator: pick, try again, and otherwise mark."""

from collections.abc import Sequence
from typing import NamedTuple

from audio.translator import Sentence, Translator
from core.translation import faults


class Outcome(NamedTuple):
    """The best text that was found for one sentence in one language."""

    text: str
    fault: str  # empty if it shows none


def translate_sentences(
    translator: Translator, sentences: Sequence[Sentence]
) -> list[dict[str, Outcome]]:
    """Return each sentence's outcomes by language. Only the faulty ones get a second attempt."""
    outcomes = []
    for sentence, candidates in zip(sentences, translator.translate(sentences), strict=True):
        best = {target: _pick(sentence, target, candidates[target]) for target in sentence.targets}
        failed = {target: terms for target, terms in sentence.targets.items() if best[target].fault}
        if failed:
            (more,) = translator.translate([sentence._replace(targets=failed)], retry=True)
            for target in failed:
                best[target] = _pick(sentence, target, [*candidates[target], *more[target]])
        outcomes.append({target: _tidy(sentence, outcome) for target, outcome in best.items()})
    return outcomes


def _pick(sentence: Sentence, target: str, candidates: Sequence[str]) -> Outcome:
    """Return the first of the candidates that have the mildest fault."""
    judged = [
        Outcome(text, faults.find_fault(sentence.text, text, sentence.targets[target]))
        for text in candidates or [""]
    ]
    return min(judged, key=lambda outcome: faults.BY_SEVERITY.index(outcome.fault))


def _tidy(sentence: Sentence, outcome: Outcome) -> Outcome:
    """Keep a loop from any reader, and open with a capital where the sentence does."""
    text = faults.without_loops(outcome.text) if outcome.fault == faults.LOOP else outcome.text
    if not any(map(str.isalnum, text)):
        return outcome._replace(text="")
    if sentence.text[:1].isupper() and text.split()[0].islower():
        text = text[0].upper() + text[1:]
    return outcome._replace(text=text)
