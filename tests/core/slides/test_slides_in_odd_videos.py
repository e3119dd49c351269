"""Slides in videos as recorders leave them: with no index, few frames, or a camera beside."""

from dataclasses import replace
from fractions import Fraction

import av
import pypdfium2
import pytest
from PIL import Image, ImageOps

from audio.io.slide_changes import find_slide_changes
from core.exporters.figures import build_figures
from core.redaction.public import public_transcript
from core.slides.sampling import WHOLE_FRAME
from core.slides.stills import find_stills
from tests.lectures import DECK, Shot, film, pdf_of, speaker, speech_about

SIZE = (320, 180)
SLIDE_S = 7
PAGES = DECK[3:7]


@pytest.fixture(scope="module")
def slides():
    with pypdfium2.PdfDocument(pdf_of(PAGES)) as deck:
        return [page.render(scale=SIZE[0] / 720).to_pil().resize(SIZE) for page in deck]


def write_video(path, pictures, rate, **options):
    with av.open(str(path), "w") as output:
        stream = output.add_stream("libx264", rate, {"preset": "veryfast", **options})
        stream.width, stream.height = pictures[0].size
        for number, picture in enumerate(pictures):
            frame = av.VideoFrame.from_image(picture)
            frame.pts, frame.time_base = number, 1 / Fraction(rate)
            output.mux(stream.encode(frame))
        output.mux(stream.encode())
    return path


def figures_in(video):
    talk = replace(speech_about(PAGES), recording=video)
    return build_figures(talk, public_transcript(talk))


@pytest.mark.parametrize(
    ("name", "frames_per_slide", "options"),
    [
        ("a.ts", 14, {"g": "10", "sc_threshold": "0"}),
        ("a.ts", 14, {"g": "600", "sc_threshold": "0"}),
        ("a.ts", 1, {"sc_threshold": "0"}),
        ("a.mp4", 1, {"sc_threshold": "0"}),
        ("a.mkv", 1, {"g": "1"}),
    ],
)
def test_each_slide_is_found_with_its_own_picture(
    slides, tmp_path, name, frames_per_slide, options
):
    # One more frame tells for how long the last slide stays.
    pictures = [slide for slide in slides for _ in range(frames_per_slide)] + slides[-1:]
    video = write_video(tmp_path / name, pictures, Fraction(frames_per_slide, SLIDE_S), **options)
    figures = figures_in(video)
    assert [figure.start for figure in figures] == pytest.approx([0, 7, 14, 21], abs=1)
    assert len({figure.jpeg for figure in figures}) == len(slides)
    assert find_slide_changes(video, 21.2)[0].start == pytest.approx(21, abs=0.01)


@pytest.mark.parametrize(
    ("size", "slide_at", "camera_at", "is_dark"),
    [
        ((640, 180), (320, 0), (0, 0), False),
        ((640, 180), (0, 0), (320, 0), True),
        ((320, 360), (0, 0), (0, 180), False),
        ((640, 360), (0, 90), (320, 90), False),
    ],
)
def test_slides_beside_a_camera_are_found_and_shown_without_it(
    slides, tmp_path, size, slide_at, camera_at, is_dark
):
    camera = speaker(SIZE)
    pictures = []
    for slide in slides:
        for _ in range(2 * SLIDE_S):
            pictures.append(picture := Image.new("RGB", size))
            picture.paste(ImageOps.invert(slide) if is_dark else slide, slide_at)
            picture.paste(next(camera), camera_at)
    figures = figures_in(write_video(tmp_path / "a.mp4", pictures, 2, g="10"))
    assert [figure.start for figure in figures] == pytest.approx([0, 7, 14, 21], abs=1)
    for figure in figures:
        assert figure.size == pytest.approx(SIZE, abs=8)


def test_an_inset_that_juts_out_into_a_bar_is_no_pane(tmp_path):
    video = film(
        tmp_path / "a.mp4", PAGES, [Shot(0, 0)], 12, SIZE, (40, 0, 280, 180), rate=2, g="10"
    )
    stills = find_stills(video)
    assert stills.inset.any()
    assert stills.screen == WHOLE_FRAME
