import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.slides.deck import read_pages
from core.slides.page_labels import label_pages
from core.slides.page_titles import title_pages
from core.transcript.headings import MAX_HEADING
from tests.decks import pdf_from, text_at

QUOTATION = "“" + "These words run on, as those of a quotation do,\n" * 3 + "to its end”"


@pytest.mark.parametrize(
    ("heading", "rest", "title"),
    [
        ("Guidance\n●", "Ask early", "Guidance"),
        ("Guidance ●", "", "Guidance"),
        ("Guidance\n● Ask early\n● Ask often", "", "Guidance"),
        ("Guidance:\n\uf0a7", "", "Guidance"),
        ("Guidance\nn", "", "Guidance"),
        ("Guidance -", "", "Guidance"),
        ("■ 概要", "・目的", "概要"),
        ("- Results -", "", "Results"),
        ("Sorting in\nlinear time", "", "Sorting in linear time"),
        ("- The author", QUOTATION, ""),
        ("—The author", QUOTATION, ""),
        (f"{QUOTATION}\n- The author", "", ""),
        ("", "“Be brief”\n- The author", ""),
        ("“Smart” pointers", "- Shared\n- Unique", "“Smart” pointers"),
        ("", "• Ask early\n• Ask often", ""),
        ("Slide 3", "", ""),
        ("Folie 12", "12\nEin Titel", "Ein Titel"),
        *((kept, "", kept) for kept in ("C++", "A*", "Why?", "*args", "-1 as index", "§ 12 BGB")),
        *((kept, "", kept) for kept in ("Slide rules", "Rh-", "A → B", "Merge sort (2)")),
    ],
)
def test_a_title_has_no_bullet_and_is_no_source_or_stand_in(heading, rest, title):
    lines = [*heading.splitlines(), *rest.splitlines()]
    assert title_pages([heading.splitlines()], [lines]) == [title]


def test_a_footer_is_no_title_even_where_it_is_the_only_text():
    headings = [["Heaps"], ["Heaps"], ["Heaps"], ["Week 4, page 4"]]
    pages = [[*heading, f"Week 4, page {n}"] for n, heading in enumerate(headings, 1)]
    assert title_pages(headings, pages) == ["Heaps", "Heaps", "Heaps", ""]


@given(st.lists(st.text("ab -●—:1“", min_size=1, max_size=70).map(str.strip), max_size=4))
def test_any_title_is_short_and_ends_in_no_bullet(lines):
    lines = list(filter(None, lines))
    (title,) = title_pages([lines], [lines])
    assert len(title) <= MAX_HEADING
    assert not title.endswith(("●", " -", " "))


def test_a_pdfs_title_leaves_out_the_sign_of_the_next_line_and_a_large_source(tmp_path):
    pages = [
        text_at(40, 350, 32, "Guidance") + text_at(40, 280, 18, "\\267 Ask early"),
        text_at(40, 350, 18, "Simple things should be simple")
        + text_at(40, 280, 32, "- The author"),
    ]
    (path := tmp_path / "a.pdf").write_bytes(pdf_from(pages))
    assert [page.title for page in read_pages([path])] == ["Guidance", ""]


def test_a_pdfs_title_goes_by_the_size_of_its_type_and_not_of_single_letters(tmp_path):
    points = text_at(40, 280, 18, "Buy low")
    pages = [
        text_at(40, 350, 32, "Trading signals") + points,
        "BT /F 1 Tf 32 0 0 32 40 350 Tm (Scaled type) Tj ET\n" + points,
        text_at(40, 350, 32, "Sums") + text_at(300, 200, 60, "X") + points,
    ]
    # A font that states no descent, as LibreOffice's do, has taller boxes around "g" and "y".
    font = b"/BaseFont/Flat/FontDescriptor<</Flags 32/Ascent 700/Descent -1/FontBBox[0 0 900 700]>>"
    (path := tmp_path / "a.pdf").write_bytes(pdf_from(pages).replace(b"/BaseFont/Helvetica", font))
    assert [page.title for page in read_pages([path])] == ["Trading signals", "Scaled type", "Sums"]


def test_overlays_share_the_label_of_their_slide(tmp_path):
    pages = [text_at(40, 350, 32, title) for title in ("Heaps", "Heaps", "Tries")]
    labels = "/PageLabels<</Nums[0<</P(1)>>1<</P(1)>>2<</P(2)>>]>>"
    (path := tmp_path / "a.pdf").write_bytes(pdf_from(pages, catalog_keys=labels))
    assert [(page.number, page.label) for page in read_pages([path])] == [
        (1, "1"),
        (2, "1"),
        (3, "2"),
    ]


@pytest.mark.parametrize(
    ("stated", "footers", "labels"),
    [
        ("i,1,1,A-1", ",,,", "i,1,1,A-1"),
        ("Slide 1,Slide 2,Slide 4,Slide 5", ",,,", "1,2,4,5"),
        ("Cover,Secret plan,3,3", ",,,", "1,2,3,4"),
        ("1,1,1,1", ",,,", "1,2,3,4"),
        ("1,2,3,4", ",Week four 2 / 3,Week four 2 / 3,3/3", "1,2,2,3"),
        (",,,", "p = 1/2,p = 1/2,p = 1/2,p = 1/2", "1,2,3,4"),
        (",,,", "1/1/2027,1/1/2027,1/1/2027,1/1/2027", "1,2,3,4"),
    ],
)
def test_pages_are_called_by_their_labels_or_footers_if_those_count_slides(stated, footers, labels):
    pages = [[footer] for footer in footers.split(",")]
    assert label_pages(stated.split(","), pages) == labels.split(",")
