import io
import json
import random
import re
import tomllib
from contextlib import suppress
from itertools import pairwise

import docx
import pytest

from core.base.errors import InputError
from core.exporters.writers import ExportOptions, render
from core.importers.readers import parse
from core.punctuation.sentence_ends import punctuate
from core.subtitles.rules import CueRules
from core.subtitles.sheet import make_cues
from core.transcript.prose import as_prose
from tests.helpers import DATA, voted

CASES = tomllib.loads((DATA / "cases/cases.toml").read_text("utf-8"))


def bare(text):
    return [word.strip(".,?!") for word in text.lower().split() if word.strip(".,?!")]


@pytest.mark.parametrize("name", CASES)
def test_files_as_other_tools_save_them(name):
    case, path = CASES[name], DATA / "cases" / name
    language = case.get("options", [None])[-1]
    transcript = punctuate(parse(path.read_bytes(), path.suffix[1:], language=language).transcript)
    text = render(transcript, "txt", ExportOptions()).decode()
    for speaker in case.get("speakers", []):
        text, count = re.subn(rf"(?m)^{speaker}: ", "", text)
        assert count
    assert bare(text) == bare(case.get("text", text))
    assert "lines" not in case or [line for line in text.splitlines() if line] == case["lines"]
    cues = make_cues(transcript, CueRules()) if case.keys() & {"shown", "hidden"} else []
    everything = "\n".join([text, *(line for cue in cues for line in cue.lines)])
    assert not [pattern for pattern in case.get("lacks", []) if re.search(pattern, everything)]
    for key in ("shown", "hidden"):
        for word, second in case.get(key, {}).items():
            now = " ".join(
                " ".join(c.lines) for c in cues if c.start_ms <= 1000 * second <= c.end_ms
            )
            assert (word.lower() in now.lower()) == (key == "shown")


def teams_docx():
    document, file = docx.Document(), io.BytesIO()
    document.add_paragraph("0:0:1.0 --> 0:0:2.500\nAda Example\nGood morning.")
    document.add_paragraph("0:0:4.0 --> 0:0:5.0\nBen Sample\nHello there.")
    document.save(file)
    return file.getvalue()


GREETINGS = {
    "whisper's console": (
        "[00:01.000 --> 00:02.500]  Good morning.\n[00:04.000 --> 00:05.000]  Hello there.\n"
    ),
    "ttml": (
        '<tt xmlns="http://www.w3.org/ns/ttml"><body><div>'
        '<p begin="00:00:01.000" end="00:00:02.500">Good<br/>morning.</p>'
        '<p begin="4s" end="5s">Hello there.</p></div></body></tt>'
    ),
    "vibe": json.dumps(
        [
            {"start": 100, "stop": 250, "text": " Good morning."},
            {"start": 400, "stop": 500, "text": " Hello there."},
        ]
    ),
    "ruby and cue names": (
        "WEBVTT\n\nintro\n00:01.000 --> 00:02.500\n<ruby>Good<rt>gud</rt></ruby> morning.\n\n"
        "second cue\n00:04.000 --> 00:05.000\nHello there.\n"
    ),
    "labels": (
        "1\n00:00:01,000 --> 00:00:02,500\n[Speaker 1] Good morning.\n\n"
        "2\n00:00:02,500 --> 00:00:04,000\n[BLANK_AUDIO]\n\n"
        "3\n00:00:04,000 --> 00:00:05,000\n[Speaker 2] Hello there.\n"
    ),
    "teams' docx": teams_docx(),
}


@pytest.mark.parametrize("name", GREETINGS)
def test_other_layouts_are_told_by_their_content(name):
    content = GREETINGS[name]
    words = parse(content if isinstance(content, bytes) else content.encode()).transcript.words
    assert [word.text for word in words] == ["Good", "morning", "Hello", "there"]
    assert (words[0].start, words[2].start, words[1].pause) == (1, 4, 1.5)


def test_a_timed_layout_that_is_not_known_is_refused():
    with pytest.raises(InputError, match="layout that Pausemark does not know"):
        parse(b"<clip><line at='3'>Good morning</line><line at='5'>Hello</line></clip>")


def test_a_few_japanese_characters_do_not_make_a_text_japanese():
    assert (
        parse("The word 講義です means that it is a lecture.".encode()).transcript.language == "en"
    )


@pytest.mark.parametrize(
    "text",
    [
        "Smith et al. showed it in Fig. 3 of their paper. J. R. Miller did not agree.",
        "We start at 9 a.m. Then we look at data from the U.S. and from Canada.",
    ],
)
def test_well_punctuated_text_comes_through(text):
    assert as_prose(voted(text)) == text


@pytest.mark.parametrize("name", CASES)
def test_cut_off_and_shuffled_lines_give_words_or_a_message(name):
    chance, data = random.Random(name), (DATA / "cases" / name).read_bytes()
    for _ in range(40):
        lines = data[: chance.randint(1, 2 * len(data))].split(b"\n")
        for _ in range(chance.randint(0, 4)):
            line = lines.pop(chance.randrange(len(lines)))
            lines.insert(chance.randint(0, len(lines)), line[: chance.randint(0, 3 * len(line))])
        with suppress(InputError):
            transcript = parse(b"\n".join(lines), name.rpartition(".")[2]).transcript
            assert transcript.words or transcript.notices
            assert all(word.text for word in transcript.words)
            if transcript.timed:
                cues = make_cues(transcript, CueRules())
                assert all(a.end_ms <= b.start_ms for a, b in pairwise(cues))


def test_a_variable_ends_a_sentence_and_is_no_initial():
    words = parse(b"We call it x. Fourier did the same.").transcript.words
    assert (words[3].text, words[3].source_mark) == ("x", ".")
