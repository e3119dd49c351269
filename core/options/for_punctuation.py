"""What the options say about a talk's language, its terms and its sentence ends."""

from dataclasses import dataclass, fields, replace
from typing import Any

from core.options.values import OptionValues
from core.slides.terms import slide_terms
from core.transcript.glossary import Glossary, read_glossary
from core.transcript.languages import language_code, open_pack
from core.transcript.model import Tuning
from models.packs.pack import Pack


@dataclass(frozen=True, kw_only=True)
class PunctuationChoices:
    """The user's choices, with the files that they name already read."""

    language_tag: str | None  # such as "de", or "zh-TW" for a variant
    tuning_changes: dict[str, Any]  # only the fields of `Tuning` that were given
    pack: Pack | None
    glossary: Glossary
    slide_terms: tuple[str, ...]

    @property
    def language(self) -> str | None:
        """The language's code, without any variant."""
        return language_code(self.language_tag) if self.language_tag else None

    def retune(self, tuning: Tuning) -> Tuning:
        """Return the tuning with the user's changes."""
        return replace(tuning, **self.tuning_changes)


def read_punctuation_choices(values: OptionValues) -> PunctuationChoices:
    """Read the pack, the glossary and the slides. Without a language, the pack's is taken."""
    pack = open_pack(values["pack"]) if values["pack"] else None
    tag = values["language"] or (pack.language if pack else None)
    tuning_names = [field.name for field in fields(Tuning)]
    return PunctuationChoices(
        language_tag=tag,
        tuning_changes={name: values[name] for name in tuning_names if values[name] is not None},
        pack=pack,
        glossary=read_glossary(values["glossary"]) if values["glossary"] else Glossary(),
        slide_terms=slide_terms(values["slides"], language_code(tag) if tag else None),
    )
