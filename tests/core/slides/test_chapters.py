import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pausemark
from core.exporters.outline import format_youtube_chapters
from core.exporters.writers import ExportOptions, export
from core.importers.readers import parse
from core.slides.chapters.headings import with_chapters, with_headings, with_suggestion_dropped
from core.slides.chapters.segmenting import segment_topics
from core.slides.chapters.suggesting import suggest_chapters
from core.subtitles.rules import CUE_PRESETS
from core.transcript import prose
from core.transcript.document import to_document
from core.transcript.model import CUT, RecordingEdit
from tests.helpers import SAMPLE_TEXT, spoken
from tests.helpers import pausemark as command
from tests.lectures import DECK, pdf_of, speech_about
from tests.videos import needs_ffmpeg, probe, video

TOPICS = (
    ("volcano", "magma chamber", "eruption", "crater", "basalt"),
    ("sonnet", "rhyme scheme", "stanza", "metaphor", "couplet"),
    ("enzyme", "amino acid", "substrate", "catalyst", "inhibitor"),
    ("mortgage", "interest rate", "collateral", "lender", "borrower"),
)
FORMS = (
    "We look at the {} with the {}.",
    "The {} is not like the {} at all.",
    "Take a {} and a {}.",
)


def lecture(sentences=(100, 130, 90, 120)):
    """With the word at which each topic starts."""
    chance = random.Random(1)
    parts = [
        " ".join(chance.choice(FORMS).format(*chance.sample(terms, 2)) for _ in range(count))
        for terms, count in zip(TOPICS, sentences, strict=True)
    ]
    return spoken(" ".join(parts)), np.cumsum(
        [0, *(len(part.split()) for part in parts[:-1])]
    ).tolist()


def headings(talk):
    return {index: word.heading for index, word in enumerate(talk.words) if word.heading}


def test_chapters_start_where_the_topic_shifts_and_are_titled_by_its_terms():
    talk, starts = lecture()
    found = headings(with_chapters(talk))
    assert list(found) == starts
    for title, terms in zip(found.values(), TOPICS, strict=True):
        assert title[0].isupper()
        assert set(title.lower().split(", ")) <= set(terms)
    untimed = replace(talk, words=tuple(w._replace(start=None, end=None) for w in talk.words))
    assert list(headings(with_chapters(untimed))) == starts


def test_the_lecturers_headings_stand_and_a_dropped_suggestion_stays_away():
    talk, starts = lecture()
    talk = with_headings(talk, {starts[1]: "Poetry"})
    talk = with_suggestion_dropped(talk, talk.words[starts[2]].start)
    found = headings(with_chapters(parse(to_document(talk)).transcript))
    assert list(found) == [0, starts[1], starts[3]]
    assert found[starts[1]] == "Poetry"
    assert not suggest_chapters(with_chapters(talk))


def test_no_title_comes_from_a_cut_passage():
    talk, starts = lecture()
    cut = RecordingEdit(CUT, talk.words[starts[1]].start, talk.words[starts[2]].start)
    titles = " ".join(own.title for own in suggest_chapters(replace(talk, edits=(cut,)))).lower()
    assert titles
    assert not [term for term in TOPICS[1] if term in titles]


def test_a_short_talk_gets_none():
    assert not suggest_chapters(spoken(SAMPLE_TEXT))


def test_slides_give_the_titles_and_a_continued_one_opens_nothing(tmp_path):
    (deck := tmp_path / "a.pdf").write_bytes(pdf_of(DECK))
    (document := tmp_path / "a.pausemark").write_bytes(to_document(speech_about(DECK[1:], 200)))
    text = command("punctuate", document, "--slides", deck, "--chapters", "-f", "md")[0]
    titles = [line[3:] for line in text.splitlines() if line.startswith("## ")]
    assert titles[:2] == ["Insertion sort", "Merge sort"]
    assert set(titles) < {page[0] for page in DECK} - {"Merge sort (2)"}
    assert 240 <= 1400 / len(titles) <= 600
    chapters = pausemark.punctuate(document, slides=deck, chapters=True).chapters
    assert [chapter.title for chapter in chapters] == titles


@given(
    st.lists(st.lists(st.sampled_from("abcdef"), max_size=5), min_size=1, max_size=30), st.data()
)
def test_the_search_keeps_what_is_fixed_and_avoids_what_is_barred(sentences, data):
    places = st.sets(st.integers(0, len(sentences) - 1))
    fixed, barred = data.draw(places), data.draw(places)
    times = np.cumsum(data.draw(st.lists(st.floats(0, 900), min_size=31, max_size=31)))
    gains = np.array([-np.inf if at in barred else 1.0 for at in range(len(sentences))])
    starts = segment_topics(sentences, times[: len(sentences) + 1], gains, fixed, 300)
    assert all(a < b for a, b in pairwise(starts))
    assert {0, *fixed} <= set(starts) <= {0, *fixed} | (set(range(len(sentences))) - barred)


def test_a_youtube_list_opens_at_zero_in_the_talks_language():
    talk = with_headings(spoken("Das ist gut. " * 30, "de", word_s=1), {30: "Mitte", 60: "Ende"})
    assert format_youtube_chapters(talk).splitlines() == [
        "0:00 Einleitung",
        "0:30 Mitte",
        "1:00 Ende",
    ]


@needs_ffmpeg
@pytest.mark.parametrize(
    ("kind", "edits"), [("mp4", ()), ("mkv", ()), ("mp4", (RecordingEdit(CUT, 1, 2),))]
)
def test_headings_become_the_video_copys_chapters(tmp_path, kind, edits):
    talk = spoken("One two three four. Five six seven eight.", word_s=1)
    talk = replace(talk, recording=video(tmp_path / "a.mp4", seconds=8), duration=8.0, edits=edits)
    talk = with_headings(talk, {0: "Café <1>", 4: "Then"})
    assert len(prose.paragraph_spans(talk.words)) == 2
    export(talk, copy := tmp_path / f"b.{kind}", kind, ExportOptions())
    chapters = [(float(c["start_time"]), c["tags"]["title"]) for c in probe(copy)["chapters"]]
    assert chapters == [(0, "Café <1>"), (4 - len(edits), "Then")]


def test_subtitle_rules_come_by_name_and_single_ones_change_them(tmp_path):
    def longest(text):
        return max(len(line) for line in text.splitlines() if "-->" not in line)

    (document := tmp_path / "a.pausemark").write_bytes(to_document(spoken(SAMPLE_TEXT)))
    rules = ["punctuate", document, "-f", "srt", "--subtitle-rules"]
    assert 26 < longest(command(*rules, "DCMP")[0]) <= CUE_PRESETS["dcmp"].line_length == 32
    assert longest(command(*rules, "dcmp", "--line-length", "20")[0]) <= 20
    pausemark.export(pausemark.open(document), srt := tmp_path / "a.srt", subtitle_rules="bbc")
    assert 32 < longest(srt.read_text("utf-8")) <= 37
    with pytest.raises(pausemark.Error, match="must be one of"):
        pausemark.export(pausemark.open(document), srt, subtitle_rules="itv")
