import html
import io
from dataclasses import replace

import av
import docx
import pytest
import srt
import webvtt
from markdown_it import MarkdownIt

from core.base.errors import InputError
from core.base.text_files import WORD_JOINER
from core.exporters.writers import ExportOptions, export, render
from core.importers.readers import parse
from core.transcript.editing import word_edits
from tests.helpers import SAMPLE_TEXT, spoken

AWKWARD = r"1. If a < b & c --> d then *x* is <i>not</i> {\an8} [a](b) &amp; `e` \n _f_ # done."
PLAIN = ExportOptions()


def words(text):
    return text.replace(WORD_JOINER, "").lower().split()


def by_ffmpeg(path):
    with av.open(str(path)) as container:
        packets = [packet for packet in container.demux() if packet.size]
        texts = [part.dialogue.decode() for packet in packets for part in packet.decode()]
        return [round(1000 * p.pts * p.time_base) for p in packets], " ".join(texts)


@pytest.mark.parametrize("text", [SAMPLE_TEXT, AWKWARD], ids=["talk", "awkward"])
def test_subtitles_read_back_by_other_parsers(tmp_path, text):
    for name in ("srt", "vtt"):
        export(spoken(text), tmp_path / f"t.{name}", name, PLAIN)
        again = parse((tmp_path / f"t.{name}").read_bytes()).transcript
        assert [word.text.lower() for word in again.words] == [
            word.text.lower() for word in spoken(text).words
        ]
    cues = list(srt.parse((tmp_path / "t.srt").read_text("utf-8")))
    assert words(" ".join(cue.content for cue in cues)) == words(text)
    assert words(
        html.unescape(" ".join(cue.text for cue in webvtt.read(str(tmp_path / "t.vtt"))))
    ) == words(text)
    for name in ("srt", "vtt"):
        starts, heard = by_ffmpeg(tmp_path / f"t.{name}")
        assert starts == [round(1000 * cue.start.total_seconds()) for cue in cues]
        # FFmpeg hands on backslashes and braces in ASS escapes of its own.
        assert [w for w in words(heard) if "\\" not in w and "{" not in w] == [
            w for w in words(text) if "\\" not in w
        ]


def test_markdown_and_word_keep_text_as_text():
    rendered = MarkdownIt().render(render(spoken(AWKWARD), "md", PLAIN).decode())
    assert rendered.count("<") == 2
    assert html.unescape(rendered) == f"<p>{AWKWARD}</p>\n"
    document = docx.Document(io.BytesIO(render(spoken(AWKWARD), "docx", PLAIN)))
    assert [paragraph.text for paragraph in document.paragraphs] == [AWKWARD]


def test_sentences_paragraphs_and_time_stamps():
    transcript = word_edits.set_paragraph(spoken("one. two? três.", word_s=31), 1, True)
    stamped = ExportOptions(timestamps=True)
    assert render(transcript, "txt", PLAIN).decode() == "One.\nTwo?\n\nTrês.\n"
    assert render(transcript, "md", stamped).decode() == "**0:00** One. Two?\n\n**1:02** Três.\n"
    assert (
        docx.Document(io.BytesIO(render(transcript, "docx", stamped))).paragraphs[1].text
        == "1:02 Três."
    )


def test_a_full_disk_leaves_the_old_file_whole(tmp_path):
    resource = pytest.importorskip("resource", reason="it needs POSIX's limit on a file's size")
    path, limits = tmp_path / "talk.txt", resource.getrlimit(resource.RLIMIT_FSIZE)
    path.write_text("old")
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(InputError, match=r"talk\.txt: cannot be written"):
            export(spoken(SAMPLE_TEXT), path, "txt", PLAIN)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("talk.txt", "old")]


def test_the_recording_is_never_overwritten(tmp_path):
    with pytest.raises(InputError, match="recording itself"):
        export(replace(spoken("a"), recording=tmp_path / "a.txt"), tmp_path / "a.txt", "txt", PLAIN)
