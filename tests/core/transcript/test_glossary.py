import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audio.recogniser import RecognisedWord
from audio.recognisers.hotwords import merge_hotwords, select_hotwords
from core.base import folders, log
from core.base.errors import InputError, explain_error
from core.review.doubts import compute_thresholds
from core.review.places import find_open_items, list_alternatives
from core.settings.preferences import Settings
from core.settings.store import get_settings
from core.transcript.editing.replacing import apply_alternative
from core.transcript.everyday_terms import distinctive_terms
from core.transcript.glossary import parse_glossary, read_glossary
from core.transcript.prose import as_prose
from tests.helpers import spoken, transcripts


def test_terms_set_spelling_and_casing_and_keep_marks_and_times():
    glossary = parse_glossary(
        "# maths\nPyTorch\nAPI\nC++\n\noiler => Euler\nnew york => New York\neigenvalue"
    )
    result = glossary.apply(
        spoken("use py torch, a pi or api in c. oiler saw new york. eigen value")
    )
    assert as_prose(result) == "Use PyTorch, a pi or API in c. Euler saw New York. Eigenvalue"
    assert result.words[1][1:3] == (0.35, 1.05)


@pytest.mark.parametrize(
    ("terms", "text", "language"),
    [
        ("WHO US IT", "The WHO counts people who help us in the US. Who's in? It's IT.", "en"),
        ("InDesign OneNote", "It is a flaw in design. Play one note at a time.", "en"),
        ("AIDS SAP LaTeX Excel", "Hearing aids, the sap and latex gloves excel here.", "en"),
        ("Model1 HTTP", "We fit model 1 over HTTPS.", "en"),
        ("DIE MIT", "Die Leute am MIT gehen mit ihm.", "de"),
        ("SON", "Son père aime son chien.", "fr"),
        ("DE MAS", "Casa de pedra, mas de madeira.", "pt"),
    ],
)
def test_a_term_leaves_everyday_words_alone(terms, text, language):
    assert as_prose(parse_glossary(terms.replace(" ", "\n")).apply(spoken(text, language))) == text


@pytest.mark.parametrize(
    ("terms", "recognised", "written"),
    [
        ("WHO", "so the who counts people who fall ill", "So the WHO counts people who fall ill"),
        ("PowerPoint", "I made a power point slide", "I made a PowerPoint slide"),
        ("who => WHO", "Ask who", "Ask WHO"),
        (
            "oiler => Euler",
            "By oiler's non-oiler oilers' rule",
            "By Euler's non-Euler Eulers' rule",
        ),
        ("colonel => kernel\nnew => nu", "New colonels, news", "Nu kernels, news"),
        ("GPU\neigenvalue", "Two gpus, eigen values", "Two GPUs, eigenvalues"),
        ("entropee => entropy\nwe => oui", "Entropees, we're told", "Entropies, we're told"),
    ],
)
def test_a_term_is_written_on_evidence_and_keeps_its_affixes(terms, recognised, written):
    assert as_prose(parse_glossary(terms).apply(spoken(recognised))) == written


@pytest.mark.parametrize(
    ("term", "text"), [("InDesign", "in design"), ("AIDS", "aids"), ("Swift", "swift")]
)
def test_an_everyday_word_gets_the_term_on_offer(term, text):
    talk = parse_glossary(term).apply(spoken(f"We study {text}"))
    span = range(2, len(talk.words))
    (stop,) = find_open_items(talk, compute_thresholds(talk))
    assert range(stop.start, stop.stop) == span
    assert list_alternatives(talk, span) == [term]
    assert as_prose(apply_alternative(talk, span, term)) == f"We study {term}"


def test_the_recogniser_favours_no_term_that_sounds_like_everyday_words():
    terms = "WHO US InDesign OneNote AIDS work PyTorch Euler linker C++".split()
    assert distinctive_terms(terms, "en") == ["PyTorch", "Euler", "linker", "C++"]


def test_a_guessed_code_page_is_told_once(tmp_path):
    (path := tmp_path / "terms.txt").write_bytes("Gödel\nPoincaré\n".encode("cp1252"))
    glossary = read_glossary(path)
    talk = glossary.apply(glossary.apply(spoken("Ask gödel")))
    assert as_prose(talk) == "Ask Gödel"
    (notice,) = talk.notices
    assert "terms.txt" in notice
    assert "cp1252" in notice


@given(
    transcripts(st.sampled_from('the who in design py torch oiler\'s "oilers" - C++ 講'.split()))
)
def test_a_glossary_keeps_the_times_and_changes_nothing_the_second_time(talk):
    glossary = parse_glossary("WHO\nInDesign\nPyTorch\noiler => Euler\nC++")
    once = glossary.apply(talk)
    assert as_prose(glossary.apply(once)) == as_prose(once)
    assert "oiler" not in as_prose(once).lower()
    assert (once.words[0].start, once.words[-1].end) == (talk.words[0].start, talk.words[-1].end)


def test_a_broken_line_is_named():
    with pytest.raises(InputError, match="line 2"):
        parse_glossary("fine\nheard =>")


def heard(text, confidence=0.5):
    return [
        RecognisedWord(word, index, index + 1, confidence)
        for index, word in enumerate(text.split())
    ]


def test_only_terms_that_sound_near_guide_whisper_and_only_they_are_taken():
    first = heard("we plot with mat plot live. then stop")
    assert select_hotwords(first, ["Matplotlib", "photosynthesis"]) == ["Matplotlib"]
    merged = merge_hotwords(
        first, heard("he plots with Matplotlib then stops", 0.8), ["Matplotlib"]
    )
    assert " ".join(word.text for word in merged) == "we plot with Matplotlib. then stop"


def test_another_form_of_a_term_is_left_as_heard():
    merged = merge_hotwords(heard("the resonant room"), heard("the resonance room"), ["resonance"])
    assert merged[1].text == "resonant"


def test_damaged_settings_take_their_defaults_and_the_rest_stay():
    get_settings().update(
        text_size=20, language=7, tuning={"scorer": "gone"}, cues={"lines": 0}, later="kept"
    )
    get_settings().update(advanced=True)
    assert get_settings().snapshot() == Settings(text_size=20, advanced=True)
    stored = json.loads((folders.settings() / "settings.json").read_text())
    assert (stored["version"], stored["later"]) == (1, "kept")


def test_an_unexpected_error_points_to_a_log_that_holds_no_text():
    secret = "confidential"
    try:
        {}[secret]
    except KeyError as error:
        message = explain_error(error, "talk.mp3")
    assert message.startswith("talk.mp3: ")
    assert str(log.path()) in message
    assert "KeyError" in log.path().read_text()
    assert secret not in log.path().read_text()


def test_a_line_may_end_in_translations_of_its_term():
    glossary = parse_glossary(
        "P(A|B)\nforce|de:Kraft, Kräfte | French : force\noiler => Euler | RU: Эйлер"
    )
    assert glossary.terms == ("P(A|B)", "force", "Euler")
    assert glossary.translations == (
        ("force", "de", ("Kraft", "Kräfte")),
        ("force", "fr", ("force",)),
        ("Euler", "ru", ("Эйлер",)),
    )
    assert (parse_glossary("API") + glossary).translations == glossary.translations


@pytest.mark.parametrize(
    "line", ["force | de:", "force | xx: Kraft", "| de: Kraft", "force | de: Kraft | force"]
)
def test_a_faulty_translation_is_refused_by_its_line(line):
    with pytest.raises(InputError, match=r"^line 2: "):
        parse_glossary(f"API\n{line}")
