"""What slides mend, given with the recording and added after recognition.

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
def heard(recording: Path, slides: Path | None) -> Transcript:
    options = ["--language", "en", "-f", "json", *(["--slides", slides] if slides else [])]
    return parse(
        subprocess.check_output([*dev.PAUSEMARK, "transcribe", recording, *options])
    ).transcript


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    folders = (data / "dev" / name for name in ("talks", "courses"))
    recordings = {path.stem: path for folder in folders for path in dev.recordings_in(folder)}
    ways = {
        "None": lambda path, own, other: heard(path, None),
        "Their own": lambda path, own, other: heard(path, own),
        "Their own, afterwards": lambda path, own, other: with_terms(
            heard(path, None), slide_terms([own])
        ),
        "Another lecture's": lambda path, own, other: heard(path, other),
    }
    dev.print_head(["Slides", "Terms said", "Wrong", "Words missed, %"])
    for title, way in ways.items():
        counts = Counter()
        for own, other in zip(SLIDES, [*SLIDES[1:], SLIDES[0]], strict=True):
            recording, terms = (
                recordings[own.stem],
                set(normalise_text(" ".join(slide_terms([own])))),
            )
            reference = normalise_text(recording.with_suffix(".ref.txt").read_text("utf-8"))
            words = normalise_text(as_prose(way(recording, own, other)))
            said = Counter(word for word in reference if word in terms)
            counts += count_errors(reference, words)
            counts.update(said=said.total(), wrong=(said - Counter(words)).total())
        dev.print_row(title, counts["said"], counts["wrong"], format_percent(counts, "missed"))


if __name__ == "__main__":
    main()
