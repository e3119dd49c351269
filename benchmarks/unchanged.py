"""Count the words that Pausemark changes in a text that is already well punctuated and cased."""

from rapidfuzz.distance import Levenshtein

from benchmarks import dev
from core.importers.readers import read
from core.punctuation.sentence_ends import punctuate
from core.transcript.prose import as_prose


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    changed = total = 0
    for path in sorted(data.glob("dev/lectures-text/*.ref.txt")):
        input_words = path.read_text("utf-8").split()
        output_words = as_prose(punctuate(read(path).transcript)).split()
        changed += Levenshtein.distance(input_words, output_words)
        total += len(input_words)
    print(f"{changed} of {total} words changed: 1 in {total // max(changed, 1)}")


if __name__ == "__main__":
    main()
