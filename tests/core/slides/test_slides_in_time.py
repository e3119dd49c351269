import hashlib
import io
import zipfile
from dataclasses import replace

import av
import docx
import pptx
import pytest
from PIL import Image

import pausemark
from core.base.errors import InputError
from core.exporters.figures import build_figures
from core.redaction.public import public_transcript
from core.slides import finding
from core.slides.deck import read_pages
from core.slides.matching import match_pages
from core.slides.placing import place_slides
from core.transcript.document import to_document
from core.transcript.model import CUT, HIDE, RecordingEdit
from tests.helpers import SAMPLE, SAMPLE_TEXT, spoken
from tests.helpers import pausemark as command
from tests.lectures import DECK, Shot, film, pdf_of, speaker, speech_about
from tests.videos import ffmpeg, needs_ffmpeg

PAGES = DECK[1:6]
# The second builds up, the third has a flip back, and the fourth is on show a little late.
SHOTS = [Shot(0, 0), Shot(20, 1, 1), Shot(26, 1, 2), Shot(31, 1), Shot(40, 2), Shot(47, 1)]
SHOTS += [Shot(50, 2), Shot(61, 3), Shot(80, 4)]
STARTS = [0, 20, 40, 61, 80]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("lecture")
    (made / "talk.pdf").write_bytes(pdf_of(DECK))
    film(made / "talk.mp4", PAGES, SHOTS, 100, rate=2, g="16", sc_threshold="0")
    return made


@pytest.fixture(scope="module", autouse=True)
def match_each_input_once():
    """Matching takes over a second, and many tests give it the very same pictures."""
    matches_by_input = {}

    def match_once(video, pages):
        pages = list(pages)
        arrays = [video.inset, *(still.thumbnail for still in video.stills)]
        pixels = [picture.tobytes() for picture in (*arrays, *pages)]
        key = hashlib.sha256(b"".join(pixels)).digest()
        if key not in matches_by_input:
            matches_by_input[key] = match_pages(video, pages)
        return list(matches_by_input[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(finding, "match_pages", match_once)
        yield


@pytest.fixture
def talk(folder):
    return replace(speech_about(PAGES), recording=folder / "talk.mp4", decks=(folder / "talk.pdf",))


def found(talk):
    return place_slides(talk, public_transcript(talk))


def figures_of(talk, **options):
    return build_figures(talk, public_transcript(talk), **options)


def powerpoint(path, pages, hidden=(), notes=""):
    deck = pptx.Presentation()
    for number, (title, *points) in enumerate(pages):
        slide = deck.slides.add_slide(deck.slide_layouts[1])
        slide.shapes.title.text, slide.placeholders[1].text = title, "\n".join(points)
        slide.notes_slide.notes_text_frame.text = notes
        slide.element.set("show", "0" if number in hidden else "1")
    deck.save(path)
    return path


def test_each_change_is_found_on_its_page_despite_cursor_inset_builds_and_a_flip(talk):
    slides = found(talk)
    assert [slide.start for slide in slides] == pytest.approx(STARTS, abs=1)
    assert [slide.page.number for slide in slides] == [2, 3, 4, 5, 6]
    assert [slide.title for slide in slides] == [page[0] for page in PAGES]
    assert [slide.start for slide in found(replace(talk, decks=()))] == pytest.approx(STARTS, abs=1)


def test_a_slide_that_fills_only_a_part_of_the_frame_is_matched(talk, tmp_path):
    video = film(tmp_path / "a.mp4", PAGES, [Shot(0, 3), Shot(8, 1)], 16, box=(10, 30, 470, 289))
    assert [slide.page.number for slide in found(replace(talk, recording=video))] == [5, 3]


def test_a_talking_head_gives_no_slides(talk, tmp_path):
    with av.open(str(video := tmp_path / "head.mp4"), "w") as output:
        stream = output.add_stream("libx264", 2, {"preset": "ultrafast", "g": "10"})
        stream.width, stream.height = 320, 180
        for camera in (1, 2, 1):
            for _, picture in zip(range(30), speaker((320, 180), camera), strict=False):
                output.mux(stream.encode(av.VideoFrame.from_image(picture)))
        output.mux(stream.encode())
    assert not found(replace(talk, recording=video, decks=()))


def test_with_sound_only_just_the_pages_that_were_spoken_about_are_placed(talk):
    heard = replace(talk, recording=SAMPLE)
    placed = {slide.page.number: slide.start for slide in found(heard)}
    assert placed == pytest.approx({2: 0, 3: 20, 4: 40, 5: 60, 6: 80}, abs=1.5)
    assert not found(replace(heard, words=spoken(SAMPLE_TEXT).words))


def test_a_powerpoint_titles_the_videos_slides_and_never_with_a_hidden_one(talk, tmp_path):
    deck = powerpoint(tmp_path / "a.pptx", PAGES, hidden={3}, notes="Tell nobody")
    slides = found(talk := replace(talk, decks=(deck,)))
    assert [slide.start for slide in slides] == pytest.approx(STARTS, abs=1)
    assert [s.title for s in slides] == [
        "Insertion sort",
        "Merge sort",
        "Merge sort (2)",
        "",
        "Heaps",
    ]
    figures = figures_of(talk)
    assert not [f for f in figures if "nobody" in f.text or "pivot" in f.text]
    assert [figure.caption for figure in figures[3:]] == ["Slide (1:01)", "Slide 4: Heaps"]


def test_libreoffice_slides_lose_their_notes_and_hidden_pages(tmp_path):
    def page(style, title):
        return (
            f'<d:page d:style-name="{style}"><d:frame><t:p>A point</t:p></d:frame><d:frame '
            f'p:class="title"><t:p>{title}</t:p></d:frame><p:notes><t:p>Secret</t:p></p:notes></d:page>'
        )

    with zipfile.ZipFile(path := tmp_path / "a.odp", "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<m/>")
        archive.writestr(
            "content.xml",
            '<o xmlns:d="d" xmlns:t="t" xmlns:p="p" xmlns:s="s"><s:style s:name="off">'
            '<s:drawing-page-properties p:visibility="hidden"/></s:style>'
            f"{page('off', 'Answers')}{page('on', 'Questions')}</o>",
        )
    assert [page[1:4] for page in read_pages([path])] == [(1, "Questions", "A point\nQuestions")]


def test_a_damaged_deck_is_named(tmp_path):
    (path := tmp_path / "a.pdf").write_bytes(b"%PDF-1.4 and no more")
    with pytest.raises(InputError, match=r"a\.pdf: this PDF is damaged"):
        read_pages([path])


def test_a_slide_of_a_cut_passage_never_shows_and_later_ones_move_up(talk):
    talk = replace(talk, edits=(RecordingEdit(CUT, 39.5, 61.5), RecordingEdit(CUT, 95, 100)))
    slides = found(talk)
    assert [slide.page.number for slide in slides] == [2, 3, 5, 6]
    assert [slide.start for slide in slides] == pytest.approx([0, 20, 39.5, 58], abs=1)
    assert not [s for s in slides for _, start, end in talk.edits if start <= s.frame_time <= end]


@pytest.mark.parametrize(
    ("kind", "source"),
    [(HIDE, "PDF"), (HIDE, "PowerPoint"), (HIDE, "words"), (CUT, "PowerPoint"), (CUT, "words")],
)
def test_a_slide_that_students_never_see_is_not_published(talk, tmp_path, kind, source):
    if source == "PowerPoint":
        talk = replace(talk, decks=(powerpoint(tmp_path / "a.pptx", PAGES),))
    elif source == "words":
        talk = replace(talk, recording=SAMPLE)
    figures = figures_of(replace(talk, edits=(RecordingEdit(kind, 59.9, 80),)))
    assert [figure.title for figure in figures] == [PAGES[index][0] for index in (0, 1, 2, 4)]


@pytest.mark.parametrize("kind", [CUT, HIDE])
def test_what_a_slide_gained_while_it_was_unseen_is_not_in_its_picture(talk, kind):
    figure = figures_of(replace(talk, decks=(), edits=(RecordingEdit(kind, 25, 52),)))[1]
    picture = Image.open(io.BytesIO(figure.jpeg)).convert("L")
    assert picture.crop((30, 185, 250, 205)).getextrema()[0] > 200  # no third point


def test_an_overlay_that_was_only_shown_while_hidden_is_not_the_slides_page(talk, tmp_path):
    first_overlay = PAGES[1][:2]
    (deck := tmp_path / "a.pdf").write_bytes(pdf_of([PAGES[0], first_overlay, *PAGES[1:]]))
    talk = replace(talk, decks=(deck,))
    assert found(talk)[1].page.number == 3
    assert found(replace(talk, edits=(RecordingEdit(HIDE, 25, 52),)))[1].page.number == 2


def test_a_slide_starts_when_the_picture_comes_back(talk):
    slides = found(replace(talk, decks=(), edits=(RecordingEdit(HIDE, 58, 70),)))
    assert slides[3].start == pytest.approx(70)


def test_word_has_each_slide_above_its_words_and_large_enough_to_read(talk, tmp_path):
    (document := tmp_path / "a.pausemark").write_bytes(to_document(talk))
    opened = pausemark.open(document)
    assert [slide.page for slide in opened.slides] == [2, 3, 4, 5, 6]
    pausemark.export(opened, path := tmp_path / "a.docx", show_slides=True, chapters=True)
    notes = docx.Document(str(path))
    at = [paragraph.text for paragraph in notes.paragraphs].index("Slide 5: Quicksort")
    _, picture, said = notes.paragraphs[at : at + 3]
    assert "<w:drawing>" in picture._p.xml
    assert "Random pivots help" in said.text
    assert [shape.width.inches for shape in notes.inline_shapes] == pytest.approx([6.4] * 5)
    # Rows or pictures that are kept with the next one leave the first page empty.
    assert not notes.tables
    assert not picture.paragraph_format.keep_with_next
    assert "Insertion sort" in [p.text for p in notes.paragraphs if p.style.name == "Heading 1"]
    assert 'w:instr="PAGE"' in notes.sections[0].footer.paragraphs[0]._p.xml
    pausemark.export(opened, path)
    assert not docx.Document(str(path)).inline_shapes


def test_without_a_deck_the_pictures_come_from_the_video_fully_built(talk):
    bare = replace(talk, decks=())
    picture = Image.open(io.BytesIO(figures_of(bare)[1].jpeg)).convert("L")
    assert picture.crop((30, 185, 250, 205)).getextrema()[0] < 100  # its third point
    assert not figures_of(bare, may_show_video=False)


@needs_ffmpeg
def test_a_site_searches_and_shows_only_the_slides_that_are_published(talk, folder, tmp_path):
    def site_text():
        return b"".join(f.read_bytes() for f in site.rglob("*") if f.suffix in (".html", ".js"))

    (course := tmp_path / "course").mkdir()
    site, recording = tmp_path / "site", course / "talk.mp4"
    ffmpeg("-i", folder / "talk.mp4", "-i", SAMPLE, "-c:v", "copy", recording)
    (course / "talk.pdf").write_bytes(pdf_of(DECK))
    (course / "talk.pausemark").write_bytes(to_document(replace(talk, recording=recording)))
    command("publish", course, "-d", site)
    assert b"University of Somewhere" in (site / "files/talk.search.js").read_bytes()
    assert not [*site.glob("files/*.slide-*")]
    command("publish", course, "-d", site, "--show-slides", "--media", "sound")
    assert len([*site.glob("files/*.slide-*.jpg")]) == 5
    command("publish", course, "-d", site, "--hold", "talk.pdf", "--chapters")
    assert b"University of Somewhere" not in site_text()
    assert not [*site.glob("files/*.slide*")]
    assert not docx.Document(str(site / "files/talk.docx")).inline_shapes
