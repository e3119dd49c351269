"""The packs with no network, on the bare words of the documents held out from their training."""

from collections import Counter

import resources
from benchmarks import dev
from core.prose import written
from core.punctuation import punctuate
from core.transcript import Transcript, Word
from models.text import COMMA, cased_tokens, ends_sentence, mark_kind
from models.training.corpus import Document, read_documents
from models.training.recipe import read_recipe

LANGUAGES = ("de", "fr", "es")


def counted(document: Document, language: str) -> Counter[str]:
    voted = punctuate(Transcript(tuple(map(Word, document.tokens)), language))
    counts = Counter(words=len(document.tokens))
    forms = [cased_tokens(text)[0] for text in written(voted)]
    counts["cased"] = sum(a == b for a, b in zip(forms, document.cased, strict=True))
    for wanted, word in zip(document.marks[:-1], voted.words, strict=False):
        for name, test in (("ends", ends_sentence), ("commas", lambda m: mark_kind(m) == COMMA)):
            counts[f"{name} right"] += test(wanted) and test(word.mark)
            counts[name] += test(wanted) + test(word.mark)
        counts["questions right"] += wanted == "?" == mark_kind(word.mark)
        counts["questions"] += (wanted == "?") + (mark_kind(word.mark) == "?")
    return counts


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    dev.print_head(["Pack", "Words", "Ends, F1", "Commas, F1", "Questions, F1", "Cased right, %"])
    for language in LANGUAGES:
        recipe = read_recipe(resources.FOLDER / f"recipes/{language}.toml", data / "train")
        documents = (d for c in recipe.corpora for d in read_documents(c.path) if d.held_out)
        counts = sum((counted(d, language) for d in documents if d.tokens), Counter())
        f1s = (200 * counts[f"{n} right"] / counts[n] for n in ("ends", "commas", "questions"))
        dev.print_row(language, counts["words"], *f1s, 100 * counts["cased"] / counts["words"])


if __name__ == "__main__":
    main()
