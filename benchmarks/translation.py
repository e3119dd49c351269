"""Measure translation: its quality, a glossary's terms, muted words, and its speed and memory.

It needs Canary, and `chrf` needs sacrebleu. The exit status is 1 if a part misses its goal.
"""

import os
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import pausemark
from audio.store.model_specs import CANARY
from benchmarks import dev
from benchmarks.processes import measure
from core.importers.readers import read
from core.pipeline.translating import translate
from core.redaction.edges import with_stretch_removed
from core.transcript.document import to_document
from core.transcript.glossary import Glossary, read_glossary
from core.transcript.model import MUTE, Transcript, Translation
from core.translation import faults
from core.translation.assignments import TermFinder
from core.translation.freshness import pair_units

_GLOSSARY = Path(__file__).with_name("translation_glossary.txt")
_LANGUAGES = ("de", "fr", "es")
# Names, which come through a translation as they are spelt.
_PLANTED_WORDS = ("Sutton", "Kong", "York", "Gaussian", "Bollinger", "Nasdaq")
_LEAST_CHRF = 71.0
_LEAST_TERM_SHARE = 0.9
_MOST_MINUTES = 15.0  # for an hour of speech
_MOST_MEGABYTES = 2500


class Courses:
    """The talks of dev/courses. Their documents, with any translations, are kept in a folder."""

    def __init__(self, data: Path, folder: Path) -> None:
        self.data = data
        self._folder = folder
        self._recordings = {path.stem: path for path in dev.recordings_in(data / "dev/courses")}
        self.names = list(self._recordings)
        folder.mkdir(parents=True, exist_ok=True)

    def talk(self, name: str, languages: Sequence[str] = ()) -> Transcript:
        """Return a talk with its translations into just these languages, made with no glossary."""
        path = self._folder / f"{name}.json"
        if not path.exists():
            pausemark.export(pausemark.transcribe(self._recordings[name]), path)
        talk = translate(read(path).transcript, languages)
        path.write_bytes(to_document(talk))
        return _keeping(talk, lambda translation: translation.language in languages)


def _keeping(talk: Transcript, is_kept: Callable[[Translation], object]) -> Transcript:
    return replace(talk, translations=tuple(filter(is_kept, talk.translations)))


def _text_in(talk: Transcript, language: str) -> str:
    return " ".join(pairing.text for pairing in pair_units(talk, language))


def _lacking_terms(talk: Transcript, glossary: Glossary) -> Transcript:
    """Return the talk without the translations of those sentences that have a term."""
    return _keeping(
        talk, lambda made: not TermFinder(glossary, made.language).terms_in(made.source, "en")
    )


def score_chrf(courses: Courses) -> bool:
    """Score each recording's Portuguese as a whole, against the course's own subtitles."""
    import sacrebleu

    paths = sorted((courses.data / "dev/translated").glob("*.pt.txt"))
    references = [" ".join(path.read_text("utf-8").split()) for path in paths]
    talks = [courses.talk(path.name.removesuffix(".pt.txt"), ["pt"]) for path in paths]
    glossary = read_glossary(_GLOSSARY)
    with_terms = [translate(_lacking_terms(talk, glossary), ["pt"], glossary) for talk in talks]
    scores = [
        sacrebleu.corpus_chrf([_text_in(talk, "pt") for talk in run], [references]).score
        for run in (talks, with_terms)
    ]
    dev.print_head(["chrF, no glossary", "With the glossary"])
    dev.print_row(*scores)
    return bool(scores[0] >= _LEAST_CHRF)


def count_faults(courses: Courses) -> bool:
    talks = [courses.talk(name, _LANGUAGES) for name in courses.names]
    kinds = (faults.LOOP, faults.EMPTY, faults.UNTRANSLATED)
    dev.print_head(["Into", "Units", "Left out", *kinds])
    failures = 0
    for language in _LANGUAGES:
        pairings = [pairing for talk in talks for pairing in pair_units(talk, language)]
        left_out = sum(pairing.is_left_out for pairing in pairings)
        counts = Counter(pairing.fresh.fault for pairing in pairings if pairing.fresh)
        dev.print_row(language, len(pairings), left_out, *(counts[kind] for kind in kinds))
        failures += left_out + counts[faults.LOOP] + counts[faults.EMPTY]
    return not failures


def _count_used_terms(talks: Sequence[Transcript], finder: TermFinder, language: str) -> list[bool]:
    return [
        term.is_in(pairing.text)
        for talk in talks
        for pairing in pair_units(talk, language)
        for term in finder.terms_in(pairing.unit.text, "en")
    ]


def count_terms(courses: Courses) -> bool:
    glossary = read_glossary(_GLOSSARY)
    plain = [courses.talk(name, _LANGUAGES) for name in courses.names]
    guided = [translate(_lacking_terms(talk, glossary), _LANGUAGES, glossary) for talk in plain]
    dev.print_head(["Into", "Terms in sentences", "Used with no glossary", "Used with it"])
    shares = []
    for language in _LANGUAGES:
        finder = TermFinder(glossary, language)
        before = _count_used_terms(plain, finder, language)
        after = _count_used_terms(guided, finder, language)
        dev.print_row(language, len(after), sum(before), sum(after))
        shares.append(sum(after) / len(after))
    return min(shares) >= _LEAST_TERM_SHARE


def plant_muted_words(courses: Courses) -> bool:
    """Mute some names wherever they are said, and look for them in all that the model wrote."""
    pattern = re.compile("|".join(word[:5] for word in _PLANTED_WORDS), re.IGNORECASE)
    counts: Counter[str] = Counter()
    for name in courses.names:
        talk = muted = courses.talk(name, _LANGUAGES)
        for word in talk.words:
            if word.text.startswith(_PLANTED_WORDS) and word.start and word.end:
                muted = with_stretch_removed(muted, MUTE, word.start, word.end)
                counts["Muted"] += 1
        for title, version in (("Before", talk), ("After", translate(muted, _LANGUAGES))):
            text = " ".join(_text_in(version, language) for language in _LANGUAGES)
            counts[title] += len(pattern.findall(text))
    dev.print_head(["Words muted", "In three translations, before", "After"])
    dev.print_row(counts["Muted"], counts["Before"], counts["After"])
    return counts["Before"] > 0 and not counts["After"]


def time_translation(courses: Courses, minutes: int) -> bool:
    """Translate the courses into German, joined and repeated to this length, as one process."""
    talks = [courses.talk(name) for name in courses.names]
    with tempfile.TemporaryDirectory() as scratch:
        recording = Path(scratch, "talk.wav")
        dev.write_looped(
            recording, [talk.recording for talk in talks if talk.recording], 60 * minutes
        )
        document = Path(scratch, "talk.json")
        document.write_bytes(to_document(_join(talks, recording, 60 * minutes)))
        command = [*dev.PAUSEMARK, "punctuate", document, "--translate", "de", "-f", "srt"]
        before = os.times()
        cost = measure(command)
        after = os.times()
    processor_s = after.children_user - before.children_user
    processor_s += after.children_system - before.children_system
    dev.print_head(["Minutes of speech", "Seconds", "Processor seconds", "Peak MB"])
    dev.print_row(minutes, cost.seconds, processor_s, cost.peak_megabytes)
    return cost.seconds / minutes < _MOST_MINUTES and cost.peak_megabytes < _MOST_MEGABYTES


def _join(talks: Sequence[Transcript], recording: Path, seconds: float) -> Transcript:
    """Return the words of the talks' recordings, laid end to end as `dev.write_looped` does."""
    words = []
    offset_s = 0.0
    for talk in cycle(talks):
        if offset_s >= seconds:
            break
        for word in talk.words:
            start = offset_s + (word.start or 0.0)
            end = offset_s + (word.end or 0.0)
            if end < seconds:
                words.append(word._replace(start=start, end=end))
        offset_s += talk.duration or 0.0
    return Transcript(words=tuple(words), language="en", recording=recording)


def main() -> None:
    parts: dict[str, Callable[[Courses], bool]] = {
        "chrf": score_chrf,
        "faults": count_faults,
        "terms": count_terms,
        "muted": plant_muted_words,
        "speed": lambda courses: time_translation(courses, options.minutes),
    }
    parser = dev.arguments(__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--minutes", type=int, default=60, help="of speech, for the speed")
    parser.add_argument(
        "--documents",
        type=Path,
        default=dev.ROOT / "build/translated",
        help="where they are kept; delete it after changing the translation",
    )
    options = parser.parse_args()
    if not CANARY.is_installed:
        sys.exit("First run: pausemark models download canary")
    courses = Courses(options.data, options.documents)
    missed = [name for name in options.only if not parts[name](courses)]
    if missed:
        sys.exit(f"These miss their goals: {', '.join(missed)}")


if __name__ == "__main__":
    main()
