"""How much of a text that is already well punctuated and cased is changed on its way through."""

from rapidfuzz.distance import Levenshtein

from benchmarks import dev
from core.importers.readers import read
from core.punctuation.sentence_ends import punctuate
from core.transcript.prose import as_prose


def main() -> None:
    changed = total = 0
    for path in sorted(
        dev.arguments(__doc__).parse_args().data.glob("dev/lectures-text/*.ref.txt")
    ):
        given = path.read_text("utf-8").split()
        changed += Levenshtein.distance(given, as_prose(punctuate(read(path).transcript)).split())
        total += len(given)
    print(f"{changed} of {total} words changed: 1 in {total // max(changed, 1)}")


if __name__ == "__main__":
    main()
