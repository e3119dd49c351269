"""What slides mend when they are added after recognition. It reads what `speed` left in build/.

The slides in slides_written/ are model-written, from each lecture's subject and opening lines.
"""

from collections import Counter
from pathlib import Path

from benchmarks import dev
from benchmarks.judging import errors, percent, plain
from benchmarks.speed import KEPT
from core.formats.readers import read
from core.prose import as_prose
from core.slides.applying import with_terms
from core.slides.terms import slide_terms


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    files = sorted(Path(__file__).with_name("slides_written").glob("*.md"))
    terms = {path.stem: slide_terms([path]) for path in files}
    dev.print_head(["Slides", "Terms said", "Wrong", "Words missed, %"])
    for title, step in (("None", None), ("Their own", 0), ("Another lecture's", 1)):
        counts = Counter()
        for number, name in enumerate(terms):
            reference = plain(next(data.glob(f"dev/*/{name}.ref.txt")).read_text("utf-8"))
            talk = read(next(KEPT.glob(f"*/Pausemark/{name}.json"))).transcript
            given = () if step is None else terms[files[(number + step) % len(files)].stem]
            heard, own = plain(as_prose(with_terms(talk, given))), set(plain(" ".join(terms[name])))
            said = Counter(word for word in reference if word in own)
            counts += errors(reference, heard)
            counts.update(said=said.total(), wrong=(said - Counter(heard)).total())
        dev.print_row(title, counts["said"], counts["wrong"], percent(counts, "missed"))


if __name__ == "__main__":
    main()
