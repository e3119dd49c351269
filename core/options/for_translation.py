"""What the options say about translating a talk."""

from collections.abc import Callable

from audio.store.model_specs import ModelSpec
from core.options.values import OptionValues
from core.pipeline import translating
from core.transcript.glossary import Glossary, read_glossary
from core.transcript.languages import language_code
from core.transcript.model import Transcript
from core.translation.pairs import check_pair


def check_translations(values: OptionValues) -> None:
    """Refuse a pair that is not offered, as far as that can be told before any long work."""
    source = language_code(values["language"]) if values["language"] else None
    for target in values["translate"]:
        check_pair(source, target)


def apply_translations(
    transcript: Transcript,
    values: OptionValues,
    download: Callable[[list[ModelSpec]], object],
    progress: Callable[[float], object],
) -> Transcript:
    """Translate what the transcript lacks. Its cuts and mutes must have been applied."""
    languages = values["translate"]
    if not languages:
        return transcript
    download(translating.missing_models(transcript, languages))
    glossary = read_glossary(values["glossary"]) if values["glossary"] else Glossary()
    return translating.translate(transcript, languages, glossary, progress=progress)
