import io

import pypdfium2
import pytest

from core.base.errors import InputError
from core.slides.deck import draw_pages, read_pages
from core.slides.sharing import reason_to_hold_back, shared_copy
from tests.decks import pdf_from, text_at

SLIDE = text_at(40, 350, 32, "Moraines") + text_at(40, 250, 20, "Ice carries rock")
PLAIN_NOTES = "q 1 0 0 rg 0 0 720 405 re f Q\n" + text_at(40, 200, 18, "SECRET in the exam")
NOTES = f"{PLAIN_NOTES}q 0.25 0 0 0.25 540 303.75 cm {SLIDE} Q\n"
WEB_LINK = "<</Subtype/Link/Rect[40 240 200 270]/A<</S/URI/URI(https://example.org/)>>>>"


def moved(content, x, y):
    return f"q 1 0 0 1 {x} {y} cm {content} Q\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "week1.pdf"


def has_red(picture):
    return picture.getchannel("G").tobytes() != picture.getchannel("R").tobytes()


def check_only_slides_get_out(path, count=1):
    """Return the text of the shared PDF."""
    pages = read_pages([path])
    assert [(page.number, page.title, page.text) for page in pages] == [
        (number + 1, "Moraines", "Moraines\nIce carries rock") for number in range(count)
    ]
    for picture in draw_pages(pages, 320):
        assert picture.size == (320, 180)
        assert picture.getextrema()[0][0] < 100
        assert not has_red(picture)
    data = shared_copy(path)
    assert b"SECRET" not in data
    with pypdfium2.PdfDocument(data) as shared:
        assert [page.get_size() for page in shared] == [(720, 405)] * count
        text = "".join(page.get_textpage().get_text_range() for page in shared)
        for page in shared:
            page.set_mediabox(-2000, -2000, 2000, 2000)
            page.set_cropbox(-2000, -2000, 2000, 2000)
            assert not has_red(page.render(scale=0.1).to_pil())
    assert "SECRET" not in text
    return text


@pytest.mark.parametrize(
    ("content", "size"),
    [
        (SLIDE + moved(NOTES, 720, 0), (1440, 405)),
        (SLIDE + moved(PLAIN_NOTES, 720, 0), (1440, 405)),
        (NOTES + moved(SLIDE, 720, 0), (1440, 405)),
        (moved(SLIDE, 0, 405) + NOTES, (720, 810)),
        (moved(NOTES, 0, 405) + SLIDE, (720, 810)),
    ],
    ids=["right", "plain", "left", "bottom", "top"],
)
def test_notes_on_a_second_screen_get_out_nowhere(path, content, size):
    path.write_bytes(pdf_from([content] * 2, size))
    assert "Ice carries rock" in check_only_slides_get_out(path, 2)
    assert reason_to_hold_back(path) == ""


def test_a_page_that_is_one_picture_of_both_screens_is_cut_in_half(path):
    picture = "q 1440 0 0 405 0 0 cm BI /W 64 /H 1 /BPC 8 /CS /RGB /F /AHx ID "
    picture += "ffffff" * 36 + "ff0000" * 28 + "> EI Q\n"
    path.write_bytes(pdf_from([picture + SLIDE + text_at(800, 200, 18, "SECRET")], (1440, 405)))
    check_only_slides_get_out(path)


def test_notes_that_were_only_cropped_away_are_removed(path):
    content = SLIDE + moved(NOTES, 721, 0)
    path.write_bytes(pdf_from([content], (1441, 405), "/CropBox[0 0 720 405]"))
    assert "Ice carries rock" in check_only_slides_get_out(path)


def test_pages_of_notes_are_left_out_and_the_lecturer_is_asked(path):
    path.write_bytes(pdf_from([SLIDE, NOTES, SLIDE, NOTES]))
    check_only_slides_get_out(path, 2)
    assert "speaker's notes" in reason_to_hold_back(path)


def test_upright_pages_that_repeat_a_slide_are_notes(path):
    upright = moved(SLIDE, 0, 400) + text_at(40, 200, 18, "SECRET")
    with pypdfium2.PdfDocument(pdf_from([SLIDE])) as document:
        document.import_pages(pypdfium2.PdfDocument(pdf_from([upright], (595, 842))))
        document.save(path)
    check_only_slides_get_out(path)


def test_halves_that_cannot_be_told_apart_are_refused(path):
    path.write_bytes(pdf_from([PLAIN_NOTES + moved(SLIDE, 720, 0)], (1440, 405)))
    for read in (lambda: read_pages([path]), lambda: shared_copy(path)):
        with pytest.raises(InputError, match=r"week1\.pdf: .*notes on one half"):
            read()
    assert "notes on one half" in reason_to_hold_back(path)


def test_a_very_wide_slide_is_not_halved(path):
    line = "A line that runs right across the middle"
    path.write_bytes(pdf_from([text_at(400, 200, 40, line)], (1440, 405)))
    assert read_pages([path])[0].text == line


@pytest.mark.parametrize(
    "annotation",
    [
        "<</Subtype/Text/Rect[9 9 99 99]/C[1 0 0]/Contents(SECRET)>>",
        "<</Subtype/Square/Rect[9 9 99 99]/C[1 0 0]/T(SECRET)>>",
        "<</Subtype/Link/Rect[9 9 99 99]/A<</S/Launch/F(/home/SECRET/a.mp4)>>>>",
        "<</Subtype/Link/Rect[9 9 99 99]/A<</S/URI/URI(file:///SECRET)>>>>",
    ],
)
def test_annotations_are_neither_drawn_nor_shared_but_web_links_stay(path, annotation):
    path.write_bytes(pdf_from([SLIDE], page_keys=f"/Annots[{annotation}{WEB_LINK}]"))
    assert "Moraines" in check_only_slides_get_out(path)
    assert b"https://example.org/" in shared_copy(path)


def test_the_lecturer_is_asked_where_an_annotation_covers_something(path):
    cover = "/Annots[<</Subtype/Square/Rect[9 9 99 99]/IC[0 0 0]>>]"
    path.write_bytes(pdf_from([SLIDE], page_keys=cover))
    assert "over page 1" in reason_to_hold_back(path)


def test_attachments_are_not_shared(path):
    with pypdfium2.PdfDocument(pdf_from([SLIDE])) as document:
        document.new_attachment("marks.csv").set_data(b"SECRET")
        document.save(path)
    assert pypdfium2.PdfDocument(io.BytesIO(shared_copy(path))).count_attachments() == 0


def test_what_an_editor_deleted_is_not_shared(path):
    path.write_bytes(pdf_from([SLIDE]) + b"9 0 obj\n(SECRET)\nendobj\n%%EOF\n")
    check_only_slides_get_out(path)


def test_a_plain_pdf_is_shared_as_it_is_even_with_overlays_and_a_long_line(path):
    first_overlay = text_at(40, 350, 32, "Moraines") + text_at(2040, 2250, 20, "Ice carries rock")
    too_long = SLIDE + text_at(600, 100, 20, "A line that runs over the edge")
    path.write_bytes(pdf_from([first_overlay, too_long], page_keys=f"/Annots[{WEB_LINK}]"))
    assert shared_copy(path) == path.read_bytes()
    assert read_pages([path])[0].text == "Moraines"
