"""A site's recordings play in every browser, unless the lecturer asks for them as they are."""

from dataclasses import replace

import av
import pytest

from core.course.site import talk_content
from core.course.site.signatures import signature_of
from core.redaction.time_map import MediaEdits
from core.transcript.document import to_document
from core.video import h264
from core.video.for_browsers import write_for_browsers
from tests.helpers import pausemark, spoken
from tests.videos import ffmpeg, needs_ffmpeg

pytestmark = needs_ffmpeg


def record(path, options):
    path.parent.mkdir(exist_ok=True)
    sources = ("-f", "lavfi", "-i", "testsrc2=64x36:10:2", "-f", "lavfi", "-i", "sine=d=2")
    ffmpeg(*sources, *options.split(), path)
    talk = replace(spoken("Good morning."), recording=path)
    path.with_suffix(".pausemark").write_bytes(to_document(talk))
    return path


def publish(tmp_path, *flags):
    """Return the name of the site's one recording, and its codecs."""
    site = tmp_path / "site"
    pausemark("publish", tmp_path / "course", "-d", site, *flags)
    (copy,) = (
        path for path in site.glob("files/*") if path.suffix in (".mp4", ".m4a", ".webm", ".opus")
    )
    assert f'src="files/{copy.name}"' in (site / "a.html").read_text("utf-8")
    with av.open(copy) as source:
        return copy.name, [stream.codec_context.codec.canonical_name for stream in source.streams]


@pytest.mark.parametrize(
    ("name", "options", "as_recorded", "safe"),
    [
        ("a.mp4", "-c:a libmp3lame", ["h264", "mp3"], ("a.mp4", ["h264", "aac"])),
        ("a.webm", "-c:v libvpx -c:a libopus", ["vp8", "opus"], ("a.mp4", ["h264", "aac"])),
        ("a.opus", "-vn", ["opus"], ("a.m4a", ["aac"])),
    ],
)
def test_a_site_gets_h264_and_aac_unless_asked(tmp_path, name, options, as_recorded, safe):
    record(tmp_path / "course" / name, options)
    assert publish(tmp_path) == safe
    assert publish(tmp_path, "--media", "original") == (name, as_recorded)


def test_an_earlier_releases_copy_is_replaced_once_its_recording_is_there(tmp_path, monkeypatch):
    recording = record(tmp_path / "course/a.opus", "-vn")

    def as_earlier_releases_signed(*parts):
        return signature_of(*("full" if part == "original" else part for part in parts))

    with monkeypatch.context() as patch:
        patch.setattr(talk_content, "signature_of", as_earlier_releases_signed)
        publish(tmp_path, "--media", "original")
    away = recording.rename(tmp_path / "away")
    assert publish(tmp_path, "--media", "full") == ("a.opus", ["opus"])
    away.rename(recording)
    assert publish(tmp_path) == ("a.m4a", ["aac"])


@pytest.mark.parametrize(
    "edits", [MediaEdits(cuts=((0.7, 1.2),)), MediaEdits(hidden=((0.7, 1.2),))]
)
def test_an_edited_copy_has_one_parameter_set_unless_it_is_as_recorded(tmp_path, edits):
    recording = record(tmp_path / "a.mp4", "-g 5")
    counts = {}
    for quality in ("full", "original"):
        write_for_browsers(recording, (), tmp_path / "copy.mp4", lambda *_: None, quality, edits)
        with av.open(tmp_path / "copy.mp4") as copy:
            header = copy.streams.video[0].codec_context.extradata
            counts[quality] = len(h264.parameter_sets_in_extradata(header))
    assert counts == {"full": 2, "original": 4}  # each is an SPS and a PPS
