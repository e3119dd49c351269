"""What a glossary does on the talks: one of their own rare words, and one that is irrelevant."""

import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks import dev
from core.importers.readers import read
from core.transcript.languages import find_pack
from models.text import tokens_of
from models.training.corpus import document_from_text
from models.vocabulary import UNKNOWN

RARE_RANK = 10_000  # in the pack's vocabulary
MIN_LETTERS = 5  # shorter words are rarely terms
MAX_TERMS = 200  # as a lecturer might list


def rare_words(references: list[Path]) -> list[str]:
    """As the references spell them: words outside the ten thousand commonest in training."""
    document = document_from_text("", " ".join(path.read_text("utf-8") for path in references))
    ranks = find_pack("en").vocabulary.ids(document.tokens)
    rare = (
        word
        for word, rank in zip(document.cased, ranks, strict=True)
        if rank == UNKNOWN or rank > RARE_RANK
    )
    spellings = Counter(word for word in rare if word.isalpha() and len(word) >= MIN_LETTERS)
    return list(
        {word.lower(): word for word, _ in reversed(spellings.most_common(MAX_TERMS))}.values()
    )


def counts(path: Path, terms: list[str]) -> Counter[str]:
    wanted = {term.lower() for term in terms}
    return Counter(
        t for word in read(path).transcript.words for t in tokens_of(word.text) if t in wanted
    )


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    recordings = dev.recordings(data)
    references = [recording.with_suffix(".ref.txt") for recording in recordings]
    own = rare_words(references)
    others = sorted(set(rare_words(sorted(data.glob("dev/lectures-text/*.ref.txt")))) - set(own))
    dev.print_head(["Glossary", "Terms", "The talks' rare words heard right", "WER"])
    for title, terms in (
        ("None", []),
        ("Their rare words", own),
        ("Other lectures' rare words", others),
    ):
        with tempfile.TemporaryDirectory() as folder:
            (glossary := Path(folder, "glossary")).write_text("\n".join(terms), "utf-8")
            options = ["-d", folder, "--glossary", glossary, "--scorer", "pauses"]
            subprocess.run([*dev.PAUSEMARK, "transcribe", *recordings, *options], check=True)
            pairs = [
                (ref, Path(folder, f"{r.stem}.txt"))
                for ref, r in zip(references, recordings, strict=True)
            ]
            right = sum((counts(ref, own) & counts(out, own)).total() for ref, out in pairs)
            said = sum(counts(ref, own).total() for ref in references)
            wer = dev.scored((ref, read(out).transcript) for ref, out in pairs)["wer"]
        dev.print_row(title, len(terms), f"{right} of {said}", wer)


if __name__ == "__main__":
    main()
