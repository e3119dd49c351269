import json
import re
import unicodedata
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.errors import InputError
from core.exporters.writers import ExportOptions, render
from core.importers.readers import MAX_WORDS, parse, read
from core.importers.word_timing import with_measured_pauses, with_recognised_times
from core.transcript.prose import as_prose
from tests.helpers import spoken, voted

SRT = """1
00:00:01,000 --> 00:00:03,000
Welcome to the café,
it’s number

2
00:00:03,000 --> 00:00:04,500
42

3
00:00:06,000 --> 00:00:07,000
Thank you.
"""
VTT = "WEBVTT\n\n" + re.sub(r"(?m)^\d\n", "", SRT.replace(",0", ".0").replace(",5", ".5"))
CTM = "t A 0.50 0.30 hello 0.9\nt A 1.20 0.40 world 1.00\n"


def words(text, kind=""):
    return parse(text if isinstance(text, bytes) else text.encode(), kind).transcript.words


def texts(text, kind=""):
    return " ".join(word.text for word in words(text, kind))


def test_cue_time_is_shared_out_and_only_silence_between_cues_is_a_pause():
    found = words(SRT)
    assert texts(SRT) == "Welcome to the café it’s number 42 Thank you"
    assert (found[0].start, found[5].end, found[6].start, found[6].end) == (1, 3, 3, 4.5)
    assert [word.pause for word in found] == [None] * 6 + [1.5, None, None]


SAVED_AS = {
    "bom": SRT.encode("utf-8-sig"),
    "utf-16": SRT.encode("utf-16"),
    "utf-16 without bom": SRT.encode("utf-16-be"),
    "windows": SRT.replace("\n", "\r\n").encode("cp1252"),
    "accents apart": unicodedata.normalize("NFD", SRT),
    "colour codes": SRT.replace("Thank", "\x1b[32mThank\x1b[0m"),
    "old mac": SRT.replace("\n", "\r"),
    "no numbers": re.sub(r"(?m)^\d\n", "", SRT),
    "wrong numbers": re.sub(r"(?m)^\d$", "7", SRT),
    "dots": SRT.replace(",0", ".0"),
    "no hours": SRT.replace("00:00:", "00:"),
    "extra blank lines": SRT.replace("\n", "\n\n"),
    "no blank lines": SRT.replace("\n\n", "\n"),
    "styling": SRT.replace("Thank", '{\\an8}<font color="red"><I>Thank</I></font>'),
    "vtt": VTT,
    "vtt without blank lines": VTT.replace("\n\n", "\n"),
    "vtt blocks": VTT.replace(
        "WEBVTT", "WEBVTT - x\nKind: captions\n\nSTYLE\n::cue { color: red }"
    ).replace(
        "00:00:06.000 --> 00:00:07.000",
        "NOTE a\nremark\n\nlast-cue\n00:00:06.000 --> 00:00:07.000 align:start",
    ),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_files_as_people_save_them(form):
    assert words(SAVED_AS[form]) == words(SRT)


def test_capitals_in_the_extension_or_throughout_the_text(tmp_path):
    (tmp_path / "TALK.SRT").write_text(SRT, "utf-8")
    assert read(tmp_path / "TALK.SRT").transcript.words == words(SRT)
    text = "We met in Paris last year. I think it was fine."
    assert as_prose(voted(text.upper())) == text


@pytest.mark.parametrize(
    ("text", "page", "language"),
    [
        ("Сегодня мы поговорим о том, как устроена речь человека.", "cp1251", None),
        ("Příliš žluťoučký kůň", "cp1250", "cs"),
        ("今日は音声認識について話します。", "cp932", "ja"),
    ],
)
def test_other_code_pages_are_read_and_the_guess_is_told(text, page, language):
    transcript = parse(text.encode(page), language=language).transcript
    assert transcript.words == words(text)
    assert f"line 1 is not valid UTF-8, so the file was read as {page}" in transcript.notices[0]


def test_rolling_captions_give_each_word_once_with_its_own_time():
    found = words(
        "WEBVTT\nKind: captions\n\n"
        "00:00:00.000 --> 00:00:02.000 align:start position:0%\n \nno<00:00:00.500><c> "
        "no</c><00:00:01.000><c> way</c>\n\n"
        "00:00:02.000 --> 00:00:02.010\nno no way\n \n\n"
        "00:00:02.010 --> 00:00:04.000\nno no way\nit<00:00:03.000><c> works</c>\n\n"
        "00:00:04.000 --> 00:00:04.010\nit works\n \n\n"
        "00:00:04.010 --> 00:00:05.000\nit works\nwell\n"
    )
    assert [word[:2] for word in found] == [
        ("no", 0),
        ("no", 0.5),
        ("way", 1),
        ("it", 2.01),
        ("works", 3),
        ("well", 4.01),
    ]


def test_a_line_that_is_really_said_twice_stays():
    assert texts("00:01,000 --> 00:02,000\nNo.\n\n00:02,000 --> 00:03,000\nNo.\n") == "No No"


@pytest.mark.parametrize("label", ["{}: ", "<v {}>"], ids=["zoom", "teams"])
def test_speaker_labels_become_speakers(label):
    cues = [("Host One", "shall we start"), ("Host One", "with the plan"), ("Guest", "yes we can")]
    text = "WEBVTT\n" + "".join(
        f"\nid/{n}-0\n00:0{n}.000 --> 00:0{n + 1}.000\n{label.format(name)}{said}\n"
        for n, (name, said) in enumerate(cues)
    )
    assert [word.speaker for word in words(text)] == ["Host One"] * 6 + ["Guest"] * 3
    first, second = render(voted(text), "txt", ExportOptions()).decode().split("\n\n")
    assert first.startswith("Host One: Shall we start with the plan")
    assert second.startswith("Guest: Yes")


def test_a_colon_in_speech_is_no_speaker():
    assert texts(SRT.replace("Thank you", "Remember: thanks")).endswith("Remember thanks")


TIMED = [
    {"word": "hello", "start": 0.5, "end": 0.8, "conf": 0.9},
    {"word": "world", "start": 1.2, "end": 1.6, "conf": 1},
]


@pytest.mark.parametrize(
    "text",
    [
        ";; comment\n" + CTM.replace(" ", "\t"),
        json.dumps({"result": TIMED, "text": "hello world"}),
        json.dumps([{"result": TIMED[:1]}, {"text": ""}, {"result": TIMED[1:]}]),
        "\n".join(
            json.dumps(r, indent=1)
            for r in ({"partial": "he"}, {"result": TIMED[:1]}, {"result": TIMED[1:]})
        ),
        json.dumps({"segments": [{"words": TIMED}], "language": "english"})
        .replace("conf", "probability")
        .replace('"word": "', '"word": " '),
    ],
)
def test_timed_words(text):
    assert [word[:5] for word in words(text)] == [
        ("hello", 0.5, 0.8, 0.9, 0.4),
        ("world", 1.2, 1.6, 1.0, None),
    ]


def test_whisper_segments_without_word_times_have_no_pauses():
    found = words(json.dumps({"segments": [{"start": 1, "end": 2, "text": " Hi you."}]}))
    assert (found[0].start, found[1].end, found[0].pause, found[1].source_mark) == (1, 2, None, ".")


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [
        (b"", "txt", "empty"),
        (b"%PDF-1.7 slides", "txt", "not a text file"),
        (SRT.replace("00:00:04,500", "00:0x"), "srt", "line 7: the cue's times"),
        (SRT.replace("00:00:04,500", "00:00:02,500"), "srt", "line 7: the cue ends before"),
        ("just some words", "srt", "line 1: no subtitle times"),
        (CTM + "t A soon 1 again\n", "ctm", "line 3: expected"),
        (CTM + "t A nan 1 again\n", "ctm", "line 3: expected"),
        (CTM + "u A 2 1 again\n", "ctm", "line 3: a second recording"),
        ('{"result": [\n{"word"', "json", "line 2: the JSON is damaged"),
        ('{"name": 1}', "json", "not Vosk or Whisper JSON"),
        ("[" * 100_000, "json", "damaged"),
        ("é é é\n".encode() + b"\xe9", "txt", "line 2 is not valid UTF-8"),
        ("a " * (MAX_WORDS + 1), "txt", "limit of 500,000 words"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_broken_files_name_the_cause_and_the_line(content, kind, message):
    with pytest.raises(InputError, match=message):
        words(content, kind)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "big.srt").open("wb") as file:
        file.truncate(60_000_000)
    with pytest.raises(InputError, match=r"big\.srt: larger than the limit of 50 MB"):
        read(tmp_path / "big.srt")


@settings(max_examples=300)
@given(
    st.sampled_from(
        [(SRT, "srt"), (VTT, "vtt"), (CTM, "ctm"), (json.dumps({"result": TIMED}), "json")]
    ),
    st.integers(0, 150),
    st.integers(0, 9),
    st.binary(max_size=3)
    | st.sampled_from([b"\n", b"-->", b"<v a>", b"<00:00:09.000>", b"null", b"-", b"9e9"]),
)
def test_any_damage_gives_ordered_words_or_a_message(sample, place, size, junk):
    data = sample[0].encode()
    with suppress(InputError):
        found = words(data[:place] + junk + data[place + size :], sample[1])
        times = [time for word in found for time in (word.start, word.end) if time is not None]
        assert times == sorted(times)


def test_a_measured_pause_goes_to_the_marked_gap_nearby():
    found = with_measured_pauses(spoken("one two. three four").words, [(0.8, 1.1), (5, 9)])
    assert [word.pause for word in found[:3]] == [0, 0.3, 0]


def test_plain_words_take_the_times_of_those_recognised():
    found = with_recognised_times(
        words("One two extra three"), spoken("one two | three", word_s=1).words
    )
    assert [word[:3] for word in found] == [
        ("One", 0, 1),
        ("two", 1, 2),
        ("extra", 2, 3),
        ("three", 3, 4),
    ]


def captions_of(*cues):
    return "\n".join(
        f"{number}\n00:00:{3 * number:02},000 --> 00:00:{3 * number + 2:02},000\n{cue}\n"
        for number, cue in enumerate(cues, 1)
    )


@pytest.mark.parametrize(
    "text", ["while a<b and c>d holds", "if u<v and w>x", "so 0<i or n>1", "a Vec<U> or a<s>t"]
)
def test_comparisons_and_generics_are_no_tags(text):
    styled = '<i>so</i> <font color="red">v<b>er</b>y</font> <c.loud>true</c> <i>now'
    assert texts(captions_of(text, styled)) == f"{text} so very true now"


@pytest.mark.parametrize(
    ("labels", "are_speakers"),
    [
        (("Definition", "Example"), False),
        (("Theorem 1", "Proof"), False),
        (("Satz", "Beweis"), False),
        (("Advantage", "Drawback"), False),
        (("Teacher", "Student"), True),
        (("Mark", "Grace"), True),
        (("Anna", "Question"), True),
        (("Q", "A"), True),
    ],
)
def test_a_headword_is_no_speaker(labels, are_speakers):
    lines = [*(f"{label}: It is a set." for label in labels), "So we go on.", "That was easy."] * 2
    for source in ("\n".join(lines), captions_of(*lines)):
        speakers = {word.speaker for word in words(source)}
        assert speakers == (set(labels) if are_speakers else {""})


ENGLISH = (
    "Today we study the algebra of lines,",
    "and first we say what a matrix is.",
    "It is a table of numbers.",
)


@pytest.mark.parametrize(
    ("language", "lines"),
    [
        ("zh", ("今天我们学习 Python 代数", "首先看矩阵的定义", "矩阵是一个数表")),
        (
            "es",
            (
                "Hoy vemos el álgebra de las rectas,",
                "y lo que es una matriz.",
                "Es una tabla de números.",
            ),
        ),
    ],
)
def test_of_captions_in_two_languages_one_is_taken_and_that_is_told(language, lines):
    source = captions_of(*map("\n".join, zip(lines, ENGLISH, strict=True))).encode()
    for wanted, taken, own_lines in ((None, language, lines), ("en", "en", ENGLISH)):
        transcript = parse(source, language=wanted).transcript
        assert transcript.language == taken
        assert (
            transcript.words == parse(captions_of(*own_lines).encode(), "", taken).transcript.words
        )
        assert "two languages" in transcript.notices[0]


def test_a_name_above_each_cue_is_no_second_language():
    source = captions_of("Anna\n今天我们学习代数", "Anna\n首先看矩阵的定义")
    assert "矩 阵" in texts(source)


def test_two_lines_in_one_language_are_both_kept():
    lower_lines = (
        "Each row holds one equation",
        "while columns stand for unknown",
        "values which must be found.",
    )
    source = captions_of(*map("\n".join, zip(ENGLISH, lower_lines, strict=True)))
    assert len(words(source)) == len(" ".join((*ENGLISH, *lower_lines)).split())


@pytest.mark.parametrize(
    "text", ["Dial 5 5 5 or one one two", "Count 1 2 3 go", "Take the 1.5 2.5 and add them"]
)
def test_speech_with_numbers_is_no_ctm(text):
    assert texts(text) == text
