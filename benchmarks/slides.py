"""This measures what slides mend, given with the recording or added after recognition.

The slides in slides_written/ are model-written, from each lecture's subject and opening lines.
"""

import subprocess
from collections import Counter
from functools import cache
from pathlib import Path

from benchmarks import dev
from core.importers.readers import parse
from core.slides.applying import with_terms
from core.slides.terms import slide_terms
from core.training.word_errors import count_errors, format_percent, normalise_text
from core.transcript.model import Transcript
from core.transcript.prose import as_prose

SLIDES = sorted(Path(__file__).with_name("slides_written").glob("*.md"))


@cache
def transcribe(recording: Path, slides: Path | None) -> Transcript:
    options = ["--language", "en", "-f", "json", *(["--slides", slides] if slides else [])]
    return parse(
        subprocess.check_output([*dev.PAUSEMARK, "transcribe", recording, *options])
    ).transcript


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    folders = (data / "dev" / name for name in ("talks", "courses"))
    recordings = {path.stem: path for folder in folders for path in dev.recordings_in(folder)}
    trials = {
        "None": lambda path, deck, other_deck: transcribe(path, None),
        "Their own": lambda path, deck, other_deck: transcribe(path, deck),
        "Their own, afterwards": lambda path, deck, other_deck: with_terms(
            transcribe(path, None), slide_terms([deck])
        ),
        "Another lecture's": lambda path, deck, other_deck: transcribe(path, other_deck),
    }
    dev.print_head(["Slides", "Terms said", "Wrong", "Words missed, %"])
    for title, run_trial in trials.items():
        counts = Counter()
        for deck, other_deck in zip(SLIDES, [*SLIDES[1:], SLIDES[0]], strict=True):
            recording = recordings[deck.stem]
            terms = set(normalise_text(" ".join(slide_terms([deck]))))
            reference = normalise_text(recording.with_suffix(".ref.txt").read_text("utf-8"))
            words = normalise_text(as_prose(run_trial(recording, deck, other_deck)))
            said = Counter(word for word in reference if word in terms)
            counts += count_errors(reference, words)
            counts.update(said=said.total(), wrong=(said - Counter(words)).total())
        dev.print_row(title, counts["said"], counts["wrong"], format_percent(counts, "missed"))


if __name__ == "__main__":
    main()
