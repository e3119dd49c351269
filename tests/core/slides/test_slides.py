import zipfile
from dataclasses import replace

import docx
import pptx
import pytest
from matplotlib.figure import Figure
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import XL_CHART_TYPE

from audio.recogniser import RecognisedWord
from audio.recognisers.hotwords import merge_hotwords
from core.base.errors import InputError
from core.review.doubts import compute_thresholds
from core.review.places import find_merged_items, list_alternatives
from core.slides import reading
from core.slides.applying import with_terms
from core.slides.pdf_text import mend_pdf_text
from core.slides.terms import slide_terms, terms_in
from core.transcript.prose import as_prose
from tests.helpers import SAMPLE_TEXT, slides, spoken

LINE = "We run Kubernetes and gRPC on the cluster"


def pdf(path, text):
    figure = Figure()
    figure.text(0.1, 0.5, text)
    figure.savefig(path)


def notes(path, text):
    document = docx.Document()
    document.add_table(1, 1).cell(0, 0).text = text
    document.save(path)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.pdf", pdf),
        ("a.pptx", slides),
        ("a.docx", notes),
        ("a.md", lambda p, t: p.write_text(f"# {t}")),
    ],
)
def test_terms_keep_their_spelling_and_common_words_are_none(tmp_path, name, write):
    write(tmp_path / name, LINE)
    assert set(slide_terms([tmp_path / name])) == {"Kubernetes", "gRPC"}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pdf", b"%PDF-1.7 cut off", "damaged"),
        ("a.pptx", b"PK\x03\x04 cut off", "damaged"),
        ("a.docx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "locked"),
        ("a.txt", b"word " * 1_100_000, "limit"),
    ],
    ids=["pdf", "pptx", "locked", "huge"],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        reading.slide_text(tmp_path / name)


def test_a_scan_is_explained(tmp_path):
    pdf(tmp_path / "scan.pdf", "")
    with pytest.raises(InputError, match="scanned"):
        reading.slide_text(tmp_path / "scan.pdf")


def heard(text, confidence):
    talk = spoken(text)
    return type(talk)(tuple(word._replace(confidence=confidence) for word in talk.words), "en")


def test_terms_mend_unsure_likenesses_after_recognition():
    mended = with_terms(heard("We run Cooper Netties and grpc there.", 0.3), ["Kubernetes", "gRPC"])
    assert as_prose(mended) == "We run Kubernetes and gRPC there."


def test_another_subjects_terms_change_nothing():
    talk = heard(SAMPLE_TEXT, 0.7)
    assert as_prose(
        with_terms(talk, ["Kubernetes", "Bagnold", "mitochondria", "Sentinel"])
    ) == as_prose(talk)


@pytest.mark.parametrize(
    "slide",
    [
        "from agents import ReinforcementLearning",
        "Reinforcement Learning",
        "REINFORCEMENT LEARNING",
        "we study reinforcment learning and its gradeint",
    ],
)
def test_a_slide_never_overwrites_sure_ordinary_words(slide):
    talk = heard("We use reinforcement learning with a gradient today.", 0.98)
    assert as_prose(with_terms(talk, terms_in(slide, "en"))) == as_prose(talk)


@pytest.mark.parametrize("confidence", [None, 0.3, 0.98])
@pytest.mark.parametrize(
    "slide",
    ["we fit Model1 and model2", "How to Dispense", "ways to Dispense it", "How to Titrate"],
)
def test_a_slides_numbers_and_capitals_stay_out_of_the_text(slide, confidence):
    talk = heard("We use a model to dispense it, and model 1 to titrate.", confidence)
    assert as_prose(with_terms(talk, terms_in(slide, "en"))) == as_prose(talk)


def test_names_in_code_and_footnotes_do_not_replace_what_was_said():
    talk = heard("A Gaussian mixture for New York uses ICA.", 0.9)
    assert as_prose(with_terms(talk, ["GaussianMixture", "NewYork", "ICA1"])) == as_prose(talk)
    assert "GaussianMixture" not in terms_in("A Gaussian mixture is GaussianMixture()", "en")


def test_such_a_term_is_on_offer_in_the_review():
    talk = with_terms(heard("We use reinforcement learning.", 0.98), ["ReinforcementLearning"])
    (place,) = find_merged_items(talk.words, compute_thresholds(talk))
    assert list_alternatives(talk, range(place.start, place.stop)) == ["ReinforcementLearning"]


@pytest.mark.parametrize(
    ("drawn", "meant"),
    [
        ("the Navier\ufffeStokes law", "the Navier-Stokes law"),
        ("more infor\ufffemation", "more information"),
        ("a lone (\ufffe) hyphen", "a lone () hyphen"),
        ("G¨odel and Poincar´e", "Gödel and Poincaré"),
        ("Erd˝os met Fran¸cois", "Erdős met François"),
        ("Newton´s `law'", "Newton´s `law'"),
    ],
)
def test_a_pdfs_hyphens_and_accents_are_mended(drawn, meant):
    assert mend_pdf_text(drawn) == meant


def test_charts_and_smartart_are_read_and_an_embedded_word_file_is_no_damage(tmp_path):
    deck, figures = pptx.Presentation(), CategoryChartData()
    figures.categories = ["jobs on Kubernetes"]
    figures.add_series("gRPC", [1])
    shapes = deck.slides.add_slide(deck.slide_layouts[6]).shapes
    shapes.add_chart(XL_CHART_TYPE.PIE, 0, 0, 9, 9, figures)
    notes(embedded := tmp_path / "inner.docx", "Notes")
    deck.save(path := tmp_path / "a.pptx")
    with zipfile.ZipFile(path, "a") as archive:
        archive.write(embedded, "ppt/embeddings/inner.docx")
        archive.writestr(
            "ppt/diagrams/data1.xml", "<data xmlns='a'><p><r><t>FastICA</t></r></p></data>"
        )
    assert {"Kubernetes", "gRPC", "FastICA"} <= set(slide_terms([path], "en"))


def test_an_ordinary_word_that_is_likely_right_only_gets_the_term_on_offer():
    talk = heard("Add a cup of sugar.", 0.7)
    words = [
        word._replace(alternatives=("scoop",) if word.text == "cup" else ()) for word in talk.words
    ]
    cup = with_terms(type(talk)(tuple(words), "en"), ["scoop"]).words[2]
    assert (cup.text, cup.alternatives) == ("cup", ("scoop",))


@pytest.mark.parametrize("confidence", [None, 0.3, 0.8])
@pytest.mark.parametrize(
    ("heard", "term"),
    [
        ("z-axis", "axis"),
        ("x-accis", "axis"),
        ("non-Euclidean", "Euclidean"),
        ("aperiodic", "periodic"),
        ("eigenvalue-2", "eigenvalue"),
        ("3D-convolution", "convolution"),
        ("Laplace's", "Laplace"),
    ],
)
def test_a_term_never_drops_a_part_of_a_word(heard, term, confidence):
    talk = spoken(f"We look along the {heard} now.")
    words = tuple(word._replace(confidence=confidence) for word in talk.words)
    assert with_terms(replace(talk, words=words), [term]).words[4].text == heard


def test_a_guided_hearing_never_drops_a_part_of_a_word():
    first, guided = (
        [RecognisedWord(text, n, n + 1, 0.5) for n, text in enumerate(("the", own, "now"))]
        for own in ("z-axis", "axis")
    )
    assert merge_hotwords(first, guided, ["axis"]) == first
