"""The lecturer's choices about slides, through the outline's own commands and into the outputs."""

import io
import json
import random
from dataclasses import replace

import pptx
import pypdfium2
import pytest

from core.base.errors import InputError
from core.exporters.figures import build_figures
from core.exporters.missing_slides import with_slides_warning
from core.exporters.writers import ExportOptions, render
from core.redaction.edit_list import with_edit
from core.redaction.inheriting import carry_over
from core.redaction.public import public_transcript
from core.redaction.redactions import Redactions, exposed, redactions_of, removes_more
from core.redaction.upgrading import from_document
from core.slides import choosing
from core.slides.chapters.suggesting import suggest_chapters
from core.slides.choosing import apply_choices
from core.slides.deck import read_pages
from core.slides.finding import FoundSlide, FoundSlides, find_slides
from core.slides.page_references import withheld_references
from core.slides.placing import place_found_slides, place_slides
from core.slides.reading import slide_text
from core.slides.sharing import shared_copy
from core.transcript.document import to_document
from core.transcript.model import CUT, HIDE, MUTE, RecordingEdit
from tests.core.slides.test_slides_in_time import powerpoint
from tests.helpers import pausemark as command
from tests.lectures import DECK, pdf_of, speech_about

PAGES = DECK[1:6]
TITLES = [page[0] for page in PAGES]


@pytest.fixture
def talk(tmp_path):
    (deck := tmp_path / "talk.pdf").write_bytes(pdf_of(PAGES))
    return replace(speech_about(PAGES), decks=(deck,))


def slides_of(talk):
    return apply_choices(talk, find_slides(talk, public_transcript(talk)))


def placed(talk):
    return place_slides(talk, public_transcript(talk))


def dropping(talk, index):
    slides = slides_of(talk)
    return choosing.with_slide_dropped(talk, slides[index], slides)


def in_video(pages, order, late=0.0):
    """What is found in a video that shows these pages, or unknown ones, for 20 s each."""
    slides = [
        FoundSlide(
            late + 20 * at, late + 20 * at + 20, pages[page] if pages else None, True, 20 * at
        )
        for at, page in enumerate(order)
    ]
    return FoundSlides(slides, pages)


def test_each_choice_is_stored_and_holds_in_the_page(talk):
    talk = choosing.with_slide_title(talk, slides_of(talk)[0], "Cards <b>")
    talk = choosing.with_slide_moved(talk, slides_of(talk)[1], 24.0, 26.0)
    talk = choosing.with_slide_page(talk, slides_of(talk)[2], read_pages(talk.decks)[4])
    talk = dropping(talk, 3)
    stored = from_document(json.loads(to_document(talk)))
    assert stored.slide_choices == talk.slide_choices
    slides = placed(stored)
    assert [slide.title for slide in slides] == ["Cards <b>", "Merge sort", "Heaps", "Heaps"]
    assert slides[1].start == pytest.approx(24, abs=1)
    page = render(stored, "html", ExportOptions(figures=build_figures)).decode()
    assert "Slide 1: Cards &lt;b&gt;" in page
    assert "Slide 4" not in page
    assert "- Choose a pivot" not in page
    assert not public_transcript(stored).slide_choices
    assert "Quicksort" not in [chapter.title for chapter in suggest_chapters(stored)]


def test_a_damaged_choice_is_refused(talk):
    content = json.loads(to_document(dropping(talk, 0)))
    content["slide_choices"][0]["found_page"]["number"] = "one"
    with pytest.raises(InputError, match="damaged"):
        from_document(content)


def test_a_drop_holds_wherever_its_page_shows_and_without_the_deck(talk):
    pages = read_pages(talk.decks)
    order = [0, 3, 1, 3, 4]
    slides = apply_choices(talk, in_video(pages, order))
    talk = choosing.with_slide_dropped(talk, slides[1], slides)
    for found in (in_video(pages, order), in_video((), order), in_video((), order, late=0.4)):
        dropped = [slide.is_dropped for slide in apply_choices(talk, found)]
        assert dropped == [False, True, False, True, False]
    assert "Quicksort" not in [slide.title for slide in placed(talk)]  # by the words alone
    talk = choosing.with_slide_restored(talk, apply_choices(talk, in_video(pages, order))[3])
    slides = apply_choices(talk, in_video(pages, order))
    assert [slide.is_dropped for slide in slides] == [False, True, False, False, False]
    assert not withheld_references(talk.slide_choices)


def test_a_drop_stays_on_its_frames_when_captions_are_shifted(talk):
    talk = replace(talk, decks=(), words=tuple(w._replace(cue_end=True) for w in talk.words))
    slides = apply_choices(talk, in_video((), range(5)))
    shifted = replace(choosing.with_slide_dropped(talk, slides[1], slides), shift=20.0)
    slides = apply_choices(shifted, in_video((), range(5), late=-20))
    assert [slide.is_dropped for slide in slides] == [False, True, False, False, False]


def test_a_dropped_page_leaves_each_download_also_of_a_new_edition(talk, tmp_path):
    withheld = withheld_references(dropping(talk, 3).slide_choices)
    edition = [DECK[0], *PAGES[:3], (*PAGES[3], "One more point"), PAGES[4]]
    talk.decks[0].write_bytes(pdf_of(edition))
    with pypdfium2.PdfDocument(shared_copy(talk.decks[0], withheld)) as copy:
        titles = [page.get_textpage().get_text_range().splitlines()[0] for page in copy]
    assert titles == [DECK[0][0], *TITLES[:3], "Heaps"]
    copy = shared_copy(powerpoint(tmp_path / "talk.pptx", edition, hidden={0}), withheld)
    slides = pptx.Presentation(io.BytesIO(copy)).slides
    assert [slide.shapes.title.text for slide in slides] == [*TITLES[:3], "Heaps"]
    (other := tmp_path / "other.pdf").write_bytes(pdf_of(DECK[6:]))
    assert shared_copy(other, withheld) == other.read_bytes()


def test_overlays_are_one_slide_and_are_dropped_together(talk):
    overlays = [PAGES[0], PAGES[1][:3], PAGES[1], PAGES[2]]
    labels = b"/PageLabels<</Nums[0<</P(1)>>1<</P(2)>>2<</P(2)>>3<</P(3)>>]>>/Pages"
    talk.decks[0].write_bytes(pdf_of(overlays).replace(b"/Pages", labels, 1))
    assert [slide.number for slide in placed(talk)] == ["1", "2", "3"]
    withheld = withheld_references(dropping(talk, 1).slide_choices)
    with pypdfium2.PdfDocument(shared_copy(talk.decks[0], withheld)) as copy:
        assert len(copy) == 2


@pytest.mark.parametrize("kind", [CUT, HIDE])
def test_no_choice_brings_back_a_slide_that_is_cut_or_hidden(talk, kind):
    talk = choosing.with_slide_title(talk, slides_of(talk)[3], "Pivots")
    talk = choosing.with_slide_added(talk, read_pages(talk.decks)[0], 66.0, 69.0)
    assert [slide.title for slide in placed(talk)][3:5] == ["Pivots", "Insertion sort"]
    talk = with_edit(talk, RecordingEdit(kind, 59.9, 79.9))
    assert [slide.title for slide in placed(talk)] == [*TITLES[:3], "Heaps"]


def test_a_typed_title_does_not_give_a_muted_word_away(talk):
    talk = choosing.with_slide_title(talk, slides_of(talk)[0], "Why quadratic")
    word = next(word for word in talk.words if word.text.lower() == "quadratic")
    title = placed(with_edit(talk, RecordingEdit(MUTE, word.start, word.end)))[0].title
    assert title.startswith("Why ")
    assert "quadratic" not in title


def test_words_without_times_take_choices_too(talk):
    talk = replace(talk, words=tuple(word._replace(start=None, end=None) for word in talk.words))
    before = placed(talk)
    talk = dropping(choosing.with_slide_title(talk, slides_of(talk)[2], "Buffers"), 1)
    assert placed(talk) == [before[0], before[2]._replace(title="Buffers"), *before[3:]]


def test_a_drop_is_protected_as_a_cut_is(talk):
    dropped = dropping(talk, 3)
    redactions = redactions_of(dropped)
    assert Redactions.from_json(json.loads(json.dumps(redactions.to_json()))) == redactions
    assert removes_more(talk, dropped)
    assert exposed(redactions, redactions_of(talk))
    retitled = choosing.with_slide_title(talk, slides_of(talk)[3], "Pivots")
    for other_words in (talk, retitled):
        assert len(placed(carry_over(dropped, other_words))) == 4


def test_an_export_with_no_slides_says_why(talk):
    def warnings_for(transcript):
        warnings = []
        options = with_slides_warning(ExportOptions(figures=build_figures), warnings.append)
        render(transcript, "html", options)
        return warnings

    assert not warnings_for(talk)
    talk.decks[0].write_bytes(pdf_of(DECK[6:]))
    assert "no page of talk.pdf was found" in warnings_for(talk)[0]
    assert "neither a video nor" in warnings_for(replace(talk, decks=()))[0]


@pytest.mark.parametrize("seed", range(8))
def test_whatever_is_chosen_the_output_is_the_outline_without_its_dropped_slides(talk, seed):
    rng = random.Random(seed)
    pages = read_pages(talk.decks)
    public = public_transcript(talk)
    found = in_video(pages, rng.choices(range(5), k=5)) if seed % 2 else find_slides(talk, public)
    for _ in range(12):
        slides = apply_choices(talk, found)
        slide = rng.choice(slides)
        start = rng.uniform(0, 95)
        if slide.is_dropped:
            talk = choosing.with_slide_restored(talk, slide)
        elif rng.random() < 0.3:
            talk = choosing.with_slide_dropped(talk, slide, slides)
            assert slide.page not in [kept.page for kept in place_found_slides(talk, public, found)]
        else:
            talk = rng.choice(
                [
                    choosing.with_slide_title(talk, slide, f"Title {start}"),
                    choosing.with_slide_page(talk, slide, rng.choice(pages)),
                    choosing.with_slide_moved(talk, slide, start, start + 2),
                ]
            )
        slides = apply_choices(talk, found)
        shown = place_found_slides(talk, public, found)
        assert len(slides) == len(found.slides)
        assert [s.title for s in shown] == [s.title for s in slides if not s.is_dropped]
        assert [s.first_word for s in shown] == sorted(s.first_word for s in shown)


def test_a_dropped_slide_leaves_the_site_and_does_not_come_back_unasked(talk, tmp_path):
    def is_online(text):
        downloads = [slide_text(path) for path in site.glob("files/*.slides.*")]
        pages = [
            path.read_text("utf-8") for path in site.rglob("*") if path.suffix in (".html", ".js")
        ]
        assert len(downloads) == 2
        return [any(text in content for content in contents) for contents in (pages, downloads)]

    def publish(transcript, *options, **expected):
        (course / "talk.pausemark").write_bytes(to_document(transcript))
        return command("publish", course, "-d", site, "--show-slides", *options, **expected)

    (course := tmp_path / "course").mkdir()
    site = tmp_path / "site"
    pages = [*PAGES[:3], (*PAGES[3], "Unspoken answer"), PAGES[4]]
    (deck := course / "talk.pdf").write_bytes(pdf_of(pages))
    powerpoint(course / "talk.ppsx", pages, notes="Private note")
    talk = replace(talk, decks=(deck,))
    publish(talk)
    assert is_online("Unspoken answer") == [True, True]
    assert is_online("Private note") == [False, False]
    publish(dropping(talk, 3))
    assert is_online("Unspoken answer") == [False, False]
    assert len([*site.glob("files/*.slide-*.jpg")]) == 4
    publish(talk, status=1)
    assert is_online("Unspoken answer") == [False, False]
    publish(talk, "--allow-restored", "talk")
    assert is_online("Unspoken answer") == [True, True]


@pytest.mark.parametrize(
    ("whole", "damaged"),
    [(b'"slide_choices"', b'"slide_choices":7,"was"'), (b'"format"', b"\0\0\0\0")],
    ids=["its choices", "its header"],
)
def test_no_new_deck_is_shared_while_a_document_is_damaged(talk, tmp_path, whole, damaged):
    (course := tmp_path / "course").mkdir()
    site = tmp_path / "site"
    (deck := course / "talk.pdf").write_bytes(pdf_of(PAGES))
    talk = replace(talk, decks=(deck,))
    (document := course / "talk.pausemark").write_bytes(to_document(talk))
    command("publish", course, "-d", site)

    deck.write_bytes(pdf_of([*PAGES[:3], (*PAGES[3], "Unspoken answer"), PAGES[4]]))
    document.write_bytes(to_document(dropping(talk, 3)).replace(whole, damaged, 1))
    command("publish", course, "-d", site, status=1)
    (download,) = site.glob("files/*.slides.pdf")
    assert "Unspoken answer" not in slide_text(download)
