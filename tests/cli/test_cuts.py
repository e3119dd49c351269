"""--cut and --mute, in the commands and from Python."""

import json

import pytest
from rapidfuzz.distance import LCSseq

import pausemark as library
from tests.cli.test_publish_choices import holds
from tests.helpers import SAMPLE, pausemark, tokens
from tests.videos import needs_ffmpeg, seconds_of, video

pytestmark = needs_ffmpeg
SRT = (
    "1\n00:00:00,500 --> 00:00:02,000\nGood morning.\n\n"
    "2\n00:00:03,000 --> 00:00:05,000\nHarris failed.\n\n"
    "3\n00:00:06,000 --> 00:00:08,000\nLet us begin.\n"
)


@pytest.fixture
def captions(tmp_path):
    (path := tmp_path / "talk.srt").write_text(SRT)
    return path


def test_subtitles_say_which_recording_they_are_timed_for(captions):
    out, err = pausemark("punctuate", captions, "--cut", "0:02.5-5.5", "-f", "srt")
    assert " --> 00:00:05," in out and "Harris" not in out and "for the cut copy" in err
    out, err = pausemark("punctuate", captions, "--cut", "2.5-5.5", "--original-times", "-f", "srt")
    assert "00:00:06,000 --> " in out and "Harris" not in out and "for the original" in err


def test_python_takes_the_same_spans(captions):
    talk = library.punctuate(captions, cut=["0:02.5-5.5"], mute=[(6, 8)])
    library.export(talk, text := captions.with_suffix(".txt"))
    assert text.read_text("utf-8").split() == ["Good", "morning.", "[…]."]
    with pytest.raises(library.Error, match="does not end after"):
        library.punctuate(captions, cut=["5-2"])


@pytest.mark.parametrize("span", ["5", "5-2", "1:99-300", "a-b"])
def test_a_bad_span_is_named(captions, span):
    assert span in pausemark("punctuate", captions, "--cut", span, status=2)[1]


def test_a_site_loses_what_is_cut_after_it_was_published(tmp_path):
    (course := tmp_path / "course").mkdir()
    recording, site = video(course / "talk.mp4", "-c:v", "libx264", seconds=9), tmp_path / "site"
    (captions := tmp_path / "talk.srt").write_text(SRT)
    saving = "--recording", recording, "-o", course / "talk.pausemark"
    pausemark("punctuate", captions, *saving)
    pausemark("publish", course, "-d", site, "--zip", tmp_path / "site.zip")
    assert holds(site, "Harris")
    pausemark("punctuate", captions, "--cut", "2.5-5.5", *saving)
    pausemark("publish", course, "-d", site, "--zip", tmp_path / "site.zip")
    assert not (holds(site, "Harris") or holds(site, "harris"))
    assert [seconds_of(path) for path in site.rglob("*.mp4")] == [pytest.approx(6, abs=0.2)]


def test_a_page_gets_a_cut_copy_and_never_leads_to_the_recording(tmp_path, captions):
    recording = video(tmp_path / "secret.mp4", "-c:v", "libx264", seconds=9)
    page = tmp_path / "page.html"
    pausemark("punctuate", captions, "--recording", recording, "--cut", "2.5-5.5", "-o", page)
    (copy,) = tmp_path.glob("page*.mp4")
    assert "secret" not in page.read_text("utf-8") and seconds_of(copy) == pytest.approx(6, abs=0.2)


@pytest.mark.usefixtures("warm_whisper")
@pytest.mark.parametrize("recording", [SAMPLE])
def test_the_cut_copy_heard_again_has_the_kept_words_and_none_of_the_others(tmp_path, recording):
    one_pass = ("--quick", "--language", "en")
    pausemark("transcribe", recording, *one_pass, "-o", document := tmp_path / "talk.json")
    words = json.loads(document.read_bytes())["words"]
    spans = [range(start, start + 9) for start in range(12, len(words) - 20, 40)]
    times = (f"--cut={words[span[0]]['start']}-{words[span[-1]]['end']}" for span in spans)
    pausemark("punctuate", document, *times, "-o", copy := tmp_path / "copy.mkv")
    gone, kept = (
        tokens(
            " ".join(w["text"] for n, w in enumerate(words) if any(n in s for s in spans) == cut)
        )
        for cut in (True, False)
    )
    again = tokens(pausemark("transcribe", copy, *one_pass)[0])
    assert LCSseq.similarity(kept, again) > 0.93 * len(kept)
    assert len(only_cut := set(gone) - set(kept)) > 8
    assert only_cut & set(again) == set(), " ".join(again)


def test_a_hidden_picture_keeps_its_words_and_is_saved(captions):
    out, _ = pausemark("punctuate", captions, "--hide-picture", "2.5-5.5", "-f", "pausemark")
    assert json.loads(out)["edits"] == [["hide", 2.5, 5.5]]
    assert "Harris" in library.punctuate(captions, hide_picture="2.5-5.5").text


def test_a_title_with_a_muted_word_is_warned_of(captions):
    talk = library.punctuate(captions, mute=[(3, 5)])
    warnings = library.export(talk, captions.with_suffix(".docx"), title="On Harris")
    assert warnings == ("the title still has “Harris”, which is muted",)


def test_json_is_still_the_whole_document_and_says_so(captions):
    out, err = pausemark("punctuate", captions, "--cut", "2.5-5.5", "-f", "json")
    assert out == pausemark("punctuate", captions, "--cut", "2.5-5.5", "-f", "pausemark")[0]
    assert "Harris" in out
    assert "still holds the words that are cut" in err
