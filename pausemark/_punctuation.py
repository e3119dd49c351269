"""The work of `pausemark.punctuate`."""

from dataclasses import replace

from core.options.for_editing import apply_edits
from core.options.for_punctuation import PunctuationChoices
from core.options.values import OptionValues
from core.pipeline import steps
from core.punctuation.sentence_ends import retune
from core.redaction.recording_id import identify_recording
from core.slides.applying import with_terms
from core.subtitles.retiming import fit_to_recording
from core.transcript import model
from core.transcript.languages import variant_of
from pausemark._progress import Progress
from pausemark._sources import SourceWords
from pausemark._transcript import Transcript
from pausemark._translation import translate_as_asked


def punctuate_words(
    source: SourceWords,
    values: OptionValues,
    choices: PunctuationChoices,
    progress: Progress | None,
) -> Transcript:
    """Punctuate the words, after timing them on their recording if one is given."""

    def edit(transcript: model.Transcript) -> Transcript:
        edited = apply_edits(transcript, values)
        return Transcript(translate_as_asked(edited, values, progress), source.name)

    def punctuate_and_edit(transcript: model.Transcript) -> Transcript:
        return edit(_punctuate(transcript, choices))

    if values["recording"]:
        from pausemark._recognition import time_words

        words = source.transcript
        if not source.is_punctuated:
            words = fit_to_recording(words, identify_recording(values["recording"]).seconds)
        return time_words(words, values["recording"], progress, punctuate_and_edit)
    if choices.language_tag or not source.is_punctuated:
        return punctuate_and_edit(source.transcript)
    transcript = _respell(source.transcript, choices)
    if choices.tuning_changes:
        transcript = retune(transcript, choices.retune(transcript.tuning))
    return edit(transcript)


def _respell(transcript: model.Transcript, choices: PunctuationChoices) -> model.Transcript:
    """Apply the glossary and the slides' terms, and leave the marks as they are."""
    transcript = choices.glossary.apply(transcript)
    return with_terms(transcript, choices.slide_terms) if choices.slide_terms else transcript


def _punctuate(transcript: model.Transcript, choices: PunctuationChoices) -> model.Transcript:
    if choices.language_tag and choices.language:
        variant = variant_of(choices.language_tag)
        transcript = replace(transcript, language=choices.language, variant=variant)
    transcript = replace(transcript, terms=(*transcript.terms, *choices.slide_terms))
    tuning = choices.retune(transcript.tuning)
    return steps.spell_and_punctuate(transcript, tuning, choices.glossary, choices.pack)
