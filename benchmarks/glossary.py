"""This measures what hotword boosting mends in the live classes, and whether it does harm.

The glossaries are model-written, from each class's subject and reference.
"""

import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from benchmarks import dev
from core.asr.decoding.alignment import find_edits
from core.training.word_errors import count_errors, format_percent, normalise_text
from core.transcript.languages import find_pack
from models.training.corpus import document_from_text
from models.vocabulary import UNKNOWN

GLOSSARIES = {
    "cs225_languages": (
        "MATLAB, Verilog, Fortran, Ruby, Java, C++, assembly, opcodes, statically typed, "
        "dynamically typed"
    ).split(", "),
    "cs225_makefile": (
        "Makefile, clang, foo, bar, cpp, CXX, CXXFLAGS, LDFLAGS, linker, object file"
    ).split(", "),
}
RARE_RANK = 10_000  # in the pack's vocabulary
MIN_LETTERS = 5  # shorter words are rarely terms
MAX_TERMS = 200  # as many as slides may give


def find_rare_words(references: Sequence[Path]) -> list[str]:
    """Return the references' most frequent words among those that are rare in English."""
    document = document_from_text("", " ".join(path.read_text("utf-8") for path in references))
    ranks = find_pack("en").vocabulary.ids(document.tokens)
    counts = Counter(
        word
        for word, rank in zip(document.cased, ranks, strict=True)
        if (rank == UNKNOWN or rank > RARE_RANK) and word.isalpha() and len(word) >= MIN_LETTERS
    )
    spellings: dict[str, str] = {}  # the commonest for each word
    for word, _ in counts.most_common(MAX_TERMS):
        spellings.setdefault(word.lower(), word)
    return list(spellings.values())


def split_tokens(text: str) -> list[str]:
    """Split at every sign, so that "foo.cpp" has two terms."""
    return re.findall(r"[^\W_]+", text.lower())


def count_term_errors(reference: str, text: str, terms: Sequence[str]) -> Counter[str]:
    """Count the words of terms that the reference has, and those of them that the text misses."""
    term_tokens = set(split_tokens(" ".join(terms)))
    said = split_tokens(reference)
    written = split_tokens(text)
    counts = Counter(terms=sum(token in term_tokens for token in said))
    for said_span, written_span in find_edits(said, written):
        said_tokens = [said[index] for index in said_span]
        if "".join(said_tokens) != "".join(written[index] for index in written_span):
            counts["wrong terms"] += sum(token in term_tokens for token in said_tokens)
    return counts


def transcribe(recording: Path, terms: Sequence[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        glossary = Path(folder, "glossary")
        glossary.write_text("\n".join(terms), "utf-8")
        options = ["--language", "en", "--glossary", glossary, "--scorer", "pauses"]
        command = [*dev.PAUSEMARK, "transcribe", recording, *options]
        return subprocess.check_output(command, encoding="utf-8")


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    rare_words = find_rare_words(sorted(data.glob("dev/lectures-text/*.ref.txt")))
    trials = {
        "None": dict.fromkeys(GLOSSARIES, ()),
        "Its own ten terms": GLOSSARIES,
        "The other class's": dict(zip(GLOSSARIES, reversed(GLOSSARIES.values()), strict=True)),
        f"{len(rare_words)} terms of other lectures": dict.fromkeys(GLOSSARIES, rare_words),
    }
    dev.print_head(["Glossary", "Words of terms said", "Wrong", "All words missed, %"])
    for title, glossaries in trials.items():
        counts = Counter()
        for recording in dev.recordings_in(data / "dev/classroom"):
            reference = recording.with_suffix(".ref.txt").read_text("utf-8")
            text = transcribe(recording, glossaries[recording.stem])
            counts += count_term_errors(reference, text, GLOSSARIES[recording.stem])
            counts += count_errors(normalise_text(reference), normalise_text(text))
        missed = format_percent(counts, "missed")
        dev.print_row(title, counts["terms"], counts["wrong terms"], missed)


if __name__ == "__main__":
    main()
