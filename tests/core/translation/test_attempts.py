"""What the translator is asked for, and what becomes of its answers."""

from dataclasses import replace

import numpy as np
import pytest

from audio.translator import Sentence, WantedTerm
from core.base.errors import InputError
from core.transcript.glossary import Glossary, parse_glossary
from core.transcript.model import TRANSLATION_FAULTS
from core.translation import faults
from core.translation.assignments import TermFinder, find_workload
from core.translation.attempts import translate_sentences
from core.translation.pairs import check_pair
from tests.helpers import spoken
from tests.translations import translated

SOURCE = "So the force on the body is what changes its speed."
GOOD = "Die Kraft auf den Körper ändert also seine Geschwindigkeit."
LOOPING = "Die Kraft auf den Körper, auf den Körper, auf den Körper, auf den Körper ändert es."


@pytest.mark.parametrize(
    ("source", "text", "fault"),
    [
        (SOURCE, GOOD, ""),
        (SOURCE, "", "empty"),
        (SOURCE, "Also.", "empty"),
        (SOURCE, LOOPING, "loop"),
        (SOURCE, "Die Kraft auf den Körpererererererer ändert es.", "loop"),
        (SOURCE, SOURCE, "untranslated"),
        (SOURCE, "Die Kraft auf den body is what changes its speed.", "untranslated"),
        ("Thank you.", "Thank you.", "untranslated"),
        ("Okay.", "Okay.", ""),
        ("It is very, very, very small.", "Es ist sehr, sehr, sehr klein.", ""),
        ("That makes a billion dollars.", "Das macht 1 000 000 000 Dollar.", ""),
        ("At the New York Stock Exchange Group.", "An der New York Stock Exchange Group.", ""),
    ],
)
def test_the_known_faults_are_told_from_what_the_speaker_said(source, text, fault):
    assert faults.find_fault(source, text) == fault


def test_every_fault_can_be_stored():
    assert {"", *TRANSLATION_FAULTS} == set(faults.BY_SEVERITY)


def test_a_term_that_is_to_stay_in_english_is_no_fault():
    terms = [WantedTerm(("reinforcement learning",))]
    assert not faults.find_fault(
        "In reinforcement learning.", "Beim Reinforcement Learning.", terms
    )


class Scripted:
    """A translator that has one list of candidates for its first attempt, and one for a retry."""

    def __init__(self, first, second):
        self.answers = {False: first, True: second}
        self.asked = []

    def translate(self, sentences, retry=False):
        self.asked.append((retry, [list(sentence.targets) for sentence in sentences]))
        return [{"de": self.answers[retry], "nl": [GOOD]} for _ in sentences]


@pytest.mark.parametrize(
    ("first", "second", "outcome"),
    [
        ([LOOPING, GOOD], None, (GOOD, "")),
        (["d" + GOOD[1:]], None, (GOOD, "")),
        ([SOURCE], ["", GOOD], (GOOD, "")),
        ([LOOPING], [""], ("Die Kraft auf den Körper ändert es.", "loop")),
        ([], ["..."], ("", "empty")),
        (
            [GOOD.replace("Kraft", "Macht")],
            [SOURCE],
            (GOOD.replace("Kraft", "Macht"), "missing_term"),
        ),
    ],
)
def test_a_faulty_translation_is_tried_again_and_otherwise_marked(first, second, outcome):
    translator = Scripted(first, second)
    targets = {"de": [WantedTerm(("Kraft",))], "nl": []}
    (found,) = translate_sentences(translator, [Sentence(SOURCE, np.zeros(1), "en", targets)])
    assert found == {"de": outcome, "nl": (GOOD, "")}
    assert translator.asked[1:] == ([] if second is None else [(True, [["de"]])])


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("Two Forces act.", ["Kraft"]),
        ("We are forced to enforce it.", []),
        ("Angular-momentum is kept.", ["Drehimpuls"]),
        ("Momentum and angular momentum.", ["Drehimpuls", "Impuls"]),
        ("Both policies need IT.", ["Strategie", "EDV"]),
    ],
)
def test_a_term_is_wanted_where_the_sentence_has_it(text, forms):
    glossary = parse_glossary(
        "force | de: Macht | fr: force\nforce | de: Kraft\nmomentum | de: Impuls\nIT | de: EDV\n"
        "angular momentum | de: Drehimpuls\npolicy | de: Strategie"
    )
    assert [term.forms[0] for term in TermFinder(glossary, "de").terms_in(text, "en")] == forms


def test_a_unit_is_assigned_once_and_a_passage_with_no_pair_is_marked():
    talk = spoken("this is the first sentence. ima wa nihongo desu ne. and this is the last.")
    words = [w._replace(language="ja") if 5 <= n < 10 else w for n, w in enumerate(talk.words)]
    talk = translated(replace(talk, words=tuple(words)), "es")
    assignments, impossible = find_workload(talk, ["de", "es", "fr", "de"], Glossary())
    assert [list(assignment.targets) for assignment in assignments] == [["de", "fr"]] * 2
    assert [(entry.language, entry.text, entry.fault) for entry in impossible] == [
        ("de", "", "empty"),
        ("fr", "", "empty"),
    ]


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ("en", "ja", "from English into Japanese is not offered"),
        ("de", "fr", "from German into French is not offered"),
        (None, "zh", "translation into Chinese is not offered"),
        ("en", "en", "in English already"),
    ],
)
def test_a_pair_that_is_not_offered_is_refused_by_name(source, target, message):
    with pytest.raises(InputError, match=message):
        check_pair(source, target)
