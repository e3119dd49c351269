import inspect
from pathlib import Path

import pytest

import pausemark
from cli.options.arguments import option_values
from cli.options.parser import parse
from core.options import declarations
from core.options.values import check_keywords


def test_a_flag_and_its_keyword_give_the_same_value():
    flags = "--language zh_tw --speakers auto --pause-ms 400 --cut 1:02-1:10 --slides a.pdf --quick"
    from_flags = option_values(parse(["transcribe", "talk.mp4", *flags.split()]))
    keywords = {
        "language": "zh_tw",
        "speakers": "auto",
        "pause_ms": 400,
        "cut": (62, 70),
        "slides": "a.pdf",
        "quick": True,
    }
    from_keywords = check_keywords(declarations.TranscribeKeywords, keywords)
    expected = ["zh-TW", 0, 400, [(62, 70)], [Path("a.pdf")], True]
    assert [from_flags[name] for name in keywords] == expected
    assert [from_keywords[name] for name in keywords] == expected


@pytest.mark.parametrize(
    ("command", "function"),
    [
        ("transcribe", pausemark.transcribe),
        ("punctuate", pausemark.punctuate),
        ("transcribe", pausemark.export),
        ("punctuate", pausemark.export),
    ],
)
def test_every_keyword_is_a_flag_of_the_command(command, function):
    keywords = inspect.signature(function).parameters.keys() & declarations.ALL_OPTIONS.keys()
    assert len(keywords) > 10
    assert keywords <= vars(parse([command, "talk.mp4"])).keys()


@pytest.mark.parametrize(
    ("function", "released"),
    [
        (pausemark.transcribe, "**options"),
        (pausemark.punctuate, "**options"),
        (pausemark.export, "**rules"),
    ],
)
def test_the_signatures_end_as_they_were_released(function, released):
    *_, last = inspect.signature(function).parameters.values()
    assert str(last).partition(":")[0] == released


def test_the_former_flag_still_works_and_is_named_in_the_help(capsys):
    again = ["--hear-again", "a", "--transcribe-again", "b"]
    assert parse(["publish", "course", "-d", "site", *again]).transcribe_again == ["a", "b"]
    with pytest.raises(SystemExit):
        parse(["publish", "--help"])
    assert capsys.readouterr().out.count("--hear-again") == 1


def test_a_keyword_of_another_function_is_refused():
    with pytest.raises(pausemark.Error, match="there is no option 'verbatim'"):
        pausemark.punctuate("hello there", verbatim=True)


def test_an_unknown_encoding_is_named():
    with pytest.raises(pausemark.Error, match="'klingon' is not an encoding"):
        pausemark.punctuate(b"hello there", encoding="klingon")
