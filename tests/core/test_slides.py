import docx
import pytest
from matplotlib.figure import Figure

from core.errors import InputError
from core.prose import as_prose
from core.slides import reading
from core.slides.applying import with_terms
from core.slides.terms import slide_terms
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
