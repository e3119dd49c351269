"""What the options say about transcribing a recording."""

from core.base.errors import InputError
from core.options.for_punctuation import PunctuationChoices
from core.options.values import OptionValues
from core.pipeline import transcribing
from core.settings.preset import Preset
from core.transcript.model import Tuning


def build_transcribing_options(
    values: OptionValues, choices: PunctuationChoices
) -> transcribing.TranscriptionOptions:
    """Return what holds for every recording of a run."""
    if values["best"] and (values["quick"] or values["model"]):
        raise InputError("best cannot go together with quick or model")
    return transcribing.TranscriptionOptions(
        language=choices.language_tag,
        model=values["model"],
        preset=Preset.from_flags(
            quick=values["quick"], unhurried=values["unhurried"], best=values["best"]
        ),
        track=values["track"],
        speakers=values["speakers"],
        tuning=choices.retune(Tuning()),
        glossary=choices.glossary,
        pack=choices.pack,
    )
