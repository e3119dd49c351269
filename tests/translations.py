"""A stand-in translator, for the tests of all that stores, shows and exports translations."""

from core.translation.freshness import pair_units, units_to_translate
from core.translation.storing import with_translations, with_wording


def in_mock_language(text, language):
    """The sentence "Good morning." becomes "deGood demorning."."""
    return " ".join(word if word[0] == "[" else language + word for word in text.split())


def translated(transcript, *languages, fault=""):
    """Return the transcript with a machine translation of each sentence that lacks one."""
    made = [
        unit.basis.translated(language, in_mock_language(unit.text, language), fault)
        for language in languages
        for unit in units_to_translate(transcript, language)
    ]
    return with_translations(transcript, made)


def worded(transcript, language, index, text):
    """Return the transcript with what a lecturer typed for one sentence."""
    return with_wording(transcript, pair_units(transcript, language), index, text)


def gone_through(transcript, language):
    for index, pairing in enumerate(pair_units(transcript, language)):
        transcript = worded(transcript, language, index, pairing.text)
    return transcript
