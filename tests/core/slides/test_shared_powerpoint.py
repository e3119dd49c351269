import io
import struct
import zipfile

import pptx
import pytest
from PIL import Image, PngImagePlugin
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import XL_CHART_TYPE
from pptx.enum.shapes import PROG_ID

from core.base.errors import InputError
from core.slides.deck import read_pages
from core.slides.local_paths import names_a_file
from core.slides.reading import slide_text
from core.slides.sharing import reason_to_hold_back, shared_copy
from tests.decks import OFFICE, append_xml, attach, parts_of, picture_file

CM = 360_000  # the slide is 25.4 by 19.05


@pytest.fixture
def deck():
    return pptx.Presentation()


@pytest.fixture
def slide(deck):
    slide = deck.slides.add_slide(deck.slide_layouts[1])
    slide.shapes.title.text = "Moraines"
    return slide


@pytest.fixture
def path(tmp_path):
    return tmp_path / "week1.pptx"


@pytest.fixture
def share(deck, path):
    """Return the first slide and the parts of the shared copy, in which SECRET must not be."""

    def save_and_share():
        deck.save(path)
        data = shared_copy(path)
        parts = parts_of(data)
        assert not [name for name, part in parts.items() if b"SECRET" in name.encode() + part]
        assert "SECRET" not in repr([(page.title, page.text) for page in read_pages([path])])
        return pptx.Presentation(io.BytesIO(data)).slides[0], parts

    return save_and_share


def text_box(shapes, text, left, top, width=4, height=1):
    box = shapes.add_textbox(*(round(CM * length) for length in (left, top, width, height)))
    box.text = text
    return box


def hide(shape):
    next(shape.element.iter("{*}cNvPr")).set("hidden", "1")


def pictures_in(parts):
    return [Image.open(io.BytesIO(part)) for name, part in parts.items() if "/media/" in name]


def effect(node_id, shape, behaviour="set", attributes=""):
    return (
        f'<p:par><p:cTn id="{node_id}"><p:childTnLst><p:{behaviour} {attributes}><p:cBhvr>'
        f'<p:cTn id="{node_id + 1}"/><p:tgtEl><p:spTgt spid="{shape.shape_id}"/></p:tgtEl>'
        f"</p:cBhvr></p:{behaviour}></p:childTnLst></p:cTn></p:par>"
    )


def animate(slide, nodes, builds=""):
    append_xml(
        slide.element,
        f'<p:timing><p:tnLst><p:par><p:cTn id="1"><p:childTnLst>{nodes}</p:childTnLst></p:cTn>'
        f"</p:par></p:tnLst>{builds}</p:timing>",
    )


def test_hidden_and_off_slide_shapes_get_out_nowhere(slide, share, path):
    hide(text_box(slide.shapes, "SECRET hidden", 1, 1))
    for left, top in ((25.4, 1), (-5, 1), (1, 20), (1, -2), (25.3, 1)):
        text_box(slide.shapes, "SECRET beside", left, top)
    text_box(slide.shapes, "Half on", 23, 1)
    text_box(slide.shapes, "SECRET turned off", 24, 8, width=10).rotation = 90
    text_box(slide.shapes, "Turned on", 1, -3, width=10).rotation = 90
    slide.shapes.add_picture(picture_file(), 30 * CM, 0)
    shared, parts = share()
    assert read_pages([path])[0].text.splitlines() == ["Moraines", "Half on", "Turned on"]
    assert [shape.text for shape in shared.shapes if shape.text][1:] == ["Half on", "Turned on"]
    assert not pictures_in(parts)
    assert reason_to_hold_back(path) == ""


def test_a_hidden_title_titles_nothing(slide, share, path):
    slide.shapes.title.text = "SECRET"
    hide(slide.shapes.title)
    slide.placeholders[1].text = "Eskers"
    share()
    assert read_pages([path])[0].title == "Eskers"


def test_a_group_hides_moves_scales_and_flips_its_shapes(slide, share, path):
    hidden, moved_off, shrunk, flipped = (slide.shapes.add_group_shape() for _ in range(4))
    text_box(hidden.shapes, "SECRET hidden", 1, 1)
    hide(hidden)
    text_box(moved_off.shapes.add_group_shape().shapes, "SECRET moved", 1, 1)
    moved_off.left = 30 * CM
    text_box(shrunk.shapes, "Near", 0, 1)
    text_box(shrunk.shapes, "Far", 40, 1)
    shrunk.width = 11 * CM
    text_box(flipped.shapes, "SECRET flipped", 0, 1)
    text_box(flipped.shapes, "Flipped on", 40, 1)
    flipped.element.grpSpPr.xfrm.set("flipH", "1")
    shared, _ = share()
    assert read_pages([path])[0].text.splitlines() == ["Moraines", "Near", "Far", "Flipped on"]
    assert len(shared.shapes) == 4


def test_layouts_and_masters_keep_only_what_shows(deck, slide, share):
    layout = slide.slide_layout
    for template in (layout, layout.slide_master):
        hide(hidden := text_box(slide.shapes, "SECRET hidden", 1, 1))
        beside = text_box(slide.shapes, "SECRET beside", 30, 1)
        motto = text_box(slide.shapes, "Motto", 1, 1)
        template.shapes._spTree.extend([hidden.element, beside.element, motto.element])
    deck.slide_layouts[3].placeholders[0].text = "SECRET unused layout"
    body = layout.placeholders[1]
    body.left, body.top, body.width, body.height = 30 * CM, 0, CM, CM
    slide.placeholders[1].text = "SECRET by its layout"
    shared, _ = share()
    for template in (shared.slide_layout, shared.slide_layout.slide_master):
        assert "Motto" in [shape.text for shape in template.shapes]


def test_animations_of_removed_shapes_go_and_a_shape_that_flies_in_stays(slide, share):
    hide(hidden := text_box(slide.shapes, "SECRET", 1, 1))
    flying = text_box(slide.shapes, "Arrives", 30, 1)
    animate(
        slide,
        effect(2, hidden) + effect(4, flying, "animMotion", 'path="M 0 0 L -0.5 1.1E-6 E"'),
        f'<p:bldLst><p:bldP spid="{hidden.shape_id}" grpId="0"/></p:bldLst>',
    )
    shared, _ = share()
    assert shared.shapes[-1].text == "Arrives"
    assert shared.element.xpath("//p:cTn/@id") == ["1", "4", "5"]


@pytest.mark.parametrize("is_narration", [False, True])
def test_sound_and_video_go_and_only_a_films_poster_stays(slide, share, is_narration):
    film = io.BytesIO(b"SECRET speech")
    slide.shapes.add_movie(film, 0, 0, CM, CM, picture_file(), "video/mp4")
    slide.element.xpath("//p:video")[0].set("isNarration", str(int(is_narration)))
    sound = attach(slide, "audio", "/ppt/media/audio1.wav", b"SECRET sound")
    append_xml(
        slide.element,
        f'<p:transition><p:sndAc><p:stSnd><p:snd r:embed="{sound}"/></p:stSnd></p:sndAc>'
        "</p:transition>",
    )
    shared, parts = share()
    assert len(pictures_in(parts)) == (0 if is_narration else 1)
    assert not shared.element.xpath("//p:timing | //p:sndAc | //a:videoFile | //a:hlinkClick")


def test_a_chart_keeps_its_figures_but_not_its_workbook(slide, share):
    figures = CategoryChartData()
    figures.categories = ["Ice", "Rock"]
    figures.add_series("Depth", [3, 5])
    chart = slide.shapes.add_chart(XL_CHART_TYPE.PIE, 0, 0, CM, CM, figures).chart
    chart._chartSpace.xpath("//c:f")[0].text = r"'C:\SECRET\[marks.xlsx]Year 1'!$B$1"
    append_xml(chart._chartSpace, "<x:filteredPieSeries>SECRET</x:filteredPieSeries>")
    shared, parts = share()
    assert shared.shapes[-1].chart.series[0].values == (3, 5)
    assert not [name for name in parts if "embeddings" in name]


def test_an_embedded_object_becomes_its_picture(slide, share, path):
    workbook = io.BytesIO(b"SECRET marks")
    frame = slide.shapes.add_ole_object(workbook, PROG_ID.XLSX, CM, 2 * CM, 3 * CM, 4 * CM)
    animate(slide, effect(2, frame))
    shared, parts = share()
    picture = shared.shapes[-1]
    assert (picture.left, picture.height, picture.shape_id) == (CM, 4 * CM, frame.shape_id)
    assert len(pictures_in(parts)) == 1
    assert shared.element.xpath("//p:spTgt")
    assert reason_to_hold_back(path) == ""


@pytest.mark.parametrize("kind", ["sldZmObj", "sectionZmObj"])
def test_a_zoom_shows_no_hidden_slide(deck, slide, share, kind):
    for colour, show in (("red", "0"), ("blue", "1")):
        target = deck.slides.add_slide(deck.slide_layouts[1])
        target.element.set("show", show)
        picture = slide.shapes.add_picture(picture_file(colour), 0, 0)
        picture.click_action.target_slide = target
        append_xml(
            slide.shapes._spTree,
            '<mc:AlternateContent><mc:Choice Requires="x"><p:graphicFrame><a:graphic>'
            f'<a:graphicData uri="urn:newer/zoom"><x:{kind} sldId="{target.slide_id}">'
            f'<x:blipFill><a:blip r:embed="{picture.element.blip_rId}"/></x:blipFill></x:{kind}>'
            "</a:graphicData></a:graphic></p:graphicFrame></mc:Choice><mc:Fallback/>"
            "</mc:AlternateContent>",
        )
        slide.shapes._spTree[-1][-1].append(picture.element)
    shared, parts = share()
    assert [picture.getpixel((0, 0)) for picture in pictures_in(parts)] == [(0, 0, 255)]
    assert shared.shapes[-1].click_action.target_slide is not None


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "GIF", "TIFF"])
@pytest.mark.parametrize("is_stretched", [False, True])
def test_what_is_cropped_off_a_picture_is_gone(slide, share, kind, is_stretched):
    image = Image.new("RGB", (64, 32), "red")
    image.paste("blue", (16, 0, 64, 16))
    image.save(file := io.BytesIO(), kind)
    picture = slide.shapes.add_picture(file, 0, 0)
    if is_stretched:
        picture.element.xpath(".//a:fillRect")[0].attrib.update({"l": "-33334", "b": "-100000"})
    else:
        picture.crop_left, picture.crop_bottom = 0.25, 0.5
    shared, parts = share()
    (cropped,) = pictures_in(parts)
    assert cropped.size == (48, 16)
    assert cropped.convert("RGB").getextrema()[0][1] < 100  # no red
    assert shared.shapes[-1].crop_left == pytest.approx(-1 / 3 if is_stretched else 0, abs=1e-4)


def test_pictures_lose_their_metadata_and_keep_their_look(slide, share):
    exif = Image.Exif()
    exif.update({0x013B: "SECRET artist", 0x0112: 6})
    photo = picture_file(kind="JPEG", exif=exif, comment="SECRET", xmp=b"SECRET")
    photo.write(b"SECRET film behind a phone's photo")
    text = PngImagePlugin.PngInfo()
    text.add_text("Source", "SECRET")
    frames = {"save_all": True, "append_images": [Image.new("RGB", (40, 20), "red")]}
    animation = picture_file(kind="GIF", comment="SECRET", duration=70, loop=0, **frames)
    for file in (photo, picture_file(pnginfo=text, exif=exif), animation):
        slide.shapes.add_picture(file, 0, 0)
    jpeg, png, gif = sorted(pictures_in(share()[1]), key=lambda image: image.format == "GIF")
    assert dict(jpeg.getexif()) == {0x0112: 6}
    assert png.getpixel((0, 0)) == (0, 0, 255)
    assert (gif.n_frames, gif.info["duration"], gif.info["loop"]) == (2, 70, 0)


def test_local_paths_go_and_web_links_and_descriptions_stay(slide, share):
    targets = ["file:///C:/SECRET/a.pdf", r"..\SECRET.docx", "https://example.org/a"]
    descriptions = [r"C:\Users\SECRET\ice", "SECRET.png", "Ice and/or rock"]
    for target, description in zip(targets, descriptions, strict=True):
        picture = slide.shapes.add_picture(picture_file(), 0, 0)
        picture.click_action.hyperlink.address = target
        picture.element.xpath(".//p:cNvPr")[0].set("descr", description)
    shared, _ = share()
    assert shared.shapes[-1].click_action.hyperlink.address == targets[-1]
    assert shared.element.xpath("//@descr") == ["", "", descriptions[-1]]


@pytest.mark.parametrize("text", ["/home/ada/ice", r"\\server\ice", "~/ice", "HD:Users:ada:ice"])
def test_a_path_of_any_system_is_known(text):
    assert names_a_file(text)


@pytest.mark.parametrize("text", ["3 km/h/s", "See https://example.org/a/b", "A: ice / rock"])
def test_prose_is_no_path(text):
    assert not names_a_file(text)


def test_parts_of_unknown_kinds_are_left_out_and_smartart_stays(deck, slide, share):
    for number, owner in enumerate((deck, slide, slide.slide_layout)):
        for kind in ("customXml", "vbaProject", "notYetInvented", "image", "font"):
            attach(owner, kind, f"/ppt/{kind}{number}.bin", b"SECRET")
    drawing = attach(slide, "diagramDrawing", "/ppt/diagrams/drawing1.xml", b"<d/>", "text/xml")
    model = f'<m><!-- SECRET --><dataModelExt relId="{drawing}"/></m>'.encode()
    data = attach(slide, "diagramData", "/ppt/diagrams/data1.xml", model, "text/xml")
    append_xml(
        slide.shapes._spTree,
        '<p:graphicFrame><a:graphic><a:graphicData uri="urn:office/diagram">'
        f'<x:relIds r:dm="{data}"/></a:graphicData></a:graphic></p:graphicFrame>',
    )
    deck.save(buffer := io.BytesIO())
    assert "docProps/thumbnail.jpeg" in zipfile.ZipFile(buffer).namelist()
    _, parts = share()
    assert {"ppt/diagrams/data1.xml", "ppt/diagrams/drawing1.xml"} <= parts.keys()
    assert not [name for name in parts if "docProps" in name]


def test_what_cannot_be_cleaned_is_told_and_never_shared(slide, share, path):
    emf = struct.pack("<I36x4s44x", 1, b" EMF") + b"SECRET beyond the crop"
    drawing = slide.shapes.add_picture(picture_file(), 0, 0)
    emf_id = attach(slide, "image", "/ppt/media/drawing.emf", emf, "image/x-emf")
    drawing.element.xpath(".//a:blip")[0].set(f"{{{OFFICE}}}embed", emf_id)
    drawing.crop_left = 0.5
    frame = slide.shapes.add_ole_object(io.BytesIO(b"SECRET"), PROG_ID.XLSX, 0, 0)
    (preview,) = frame.element.xpath(".//p:pic")
    preview.getparent().remove(preview)
    shared, _ = share()
    assert len(shared.shapes) == 2
    assert "an embedded object on slide 1, a cropped drawing" in reason_to_hold_back(path)


def test_a_damaged_deck_is_refused_by_name(path):
    path.write_bytes(b"PK\x03\x04 cut off")
    with pytest.raises(InputError, match=r"week1\.pptx: it is damaged"):
        shared_copy(path)


@pytest.mark.parametrize("name", ["a.odp", "a.docx"])
def test_files_that_are_never_cleaned_need_a_tick(tmp_path, name):
    assert "as it is" in reason_to_hold_back(tmp_path / name)


def test_libreoffice_slides_lose_their_unseen_shapes(tmp_path):
    def frame(text, attributes='s:x="1cm" s:y="1cm"'):
        return f'<d:frame s:width="4cm" s:height="1cm" {attributes}><t:p>{text}</t:p></d:frame>'

    frames = [
        frame("Shown"),
        frame("Turned on", 'd:transform="rotate (-1.57) translate (5cm -2cm)"'),
        frame("SECRET", 'd:transform="rotate (1.57) translate (5cm -0.1cm)"'),
        frame("SECRET", 's:x="12in" s:y="1cm"'),
        frame("SECRET", 'd:display="none"'),
        frame("SECRET", 'd:layer="private"'),
        "<d:frame><s:desc>/home/SECRET/ice.png</s:desc></d:frame>",
    ]
    root = '<o xmlns:d="d" xmlns:t="t" xmlns:s="s">{}</o>'
    page = f'<d:page d:master-page-name="m"><d:g>{"".join(frames)}</d:g></d:page>'
    styles = (
        '<d:layer d:name="private" d:display="none"/><s:page-layout s:name="wide">'
        '<s:page-layout-properties s:page-width="28cm" s:page-height="15.75cm"/></s:page-layout>'
        '<s:master-page s:name="m" s:page-layout-name="wide"/>'
    )
    with zipfile.ZipFile(path := tmp_path / "a.odp", "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<m/>")
        archive.writestr("content.xml", root.format(page))
        archive.writestr("styles.xml", root.format(styles))
    assert read_pages([path])[0].text == "Shown\nTurned on"


@pytest.mark.parametrize(
    ("suffix", "content_type"),
    [
        ("ppsx", "openxmlformats-officedocument.presentationml.slideshow"),
        ("potx", "openxmlformats-officedocument.presentationml.template"),
        ("pptm", "ms-powerpoint.presentation.macroEnabled"),
        ("PPSM", "ms-powerpoint.slideshow.macroEnabled"),
        ("potm", "ms-powerpoint.template.macroEnabled"),
    ],
)
def test_shows_and_templates_are_read_and_cleaned_alike(deck, slide, path, suffix, content_type):
    slide.notes_slide.notes_text_frame.text = "SECRET"
    attach(deck, "vbaProject", "/ppt/vbaProject.bin", b"SECRET")
    vars(deck.part)["content_type"] = f"application/vnd.{content_type}.main+xml"
    deck.save(path := path.with_suffix(f".{suffix}"))
    assert [page.title for page in read_pages([path])] == ["Moraines"]
    assert "SECRET" in slide_text(path)
    assert not reason_to_hold_back(path)
    parts = parts_of(shared_copy(path))
    assert b"SECRET" not in b"".join(parts.values())
    assert content_type.encode() in parts["[Content_Types].xml"]  # or PowerPoint refuses the name
