import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.text import WrittenWord, join_words, split_mark, split_words, tokens_of


@pytest.mark.parametrize(
    ("token", "following", "expected"),
    [
        ("end.", "", WrittenWord("end", ".")),
        ('"Stop!"', "", WrittenWord('"Stop', "!", '"')),
        ("(above).", "", WrittenWord("(above)", ".")),
        ("Dr.", "Who", WrittenWord("Dr.")),
        ("U.S.", "Government", WrittenWord("U.S.")),
        ("U.S.,", "", WrittenWord("U.S.", ",")),
        ("3.5", "", WrittenWord("3.5")),
        ("etc.", "and", WrittenWord("etc.")),
        ("etc.", "Then", WrittenWord("etc.", ".")),
        ("...", "", WrittenWord("...")),
    ],
)
def test_marks_are_told_from_abbreviations(token, following, expected):
    assert split_mark(token, following) == expected


def test_tokens_drop_punctuation_and_split_compounds():
    assert tokens_of("Well-known’s") == ["well", "known's"]
    assert tokens_of("東京2020") == ["東", "京", "2020"]
    assert tokens_of("किताब") == ["किताब"]


def test_only_unspaced_scripts_are_joined_without_spaces():
    assert join_words(["你", "好。", "GPU", "很", "快"]) == "你好。GPU很快"
    assert join_words(["안녕", "하세요"]) == "안녕 하세요"


@given(st.text("ab1 .,?\"'(「」講義の。、-\n", max_size=30))
def test_splitting_loses_no_character(text):
    kept = "".join("".join(word) for word in split_words(text))
    assert kept.replace(" ", "") == "".join(text.split())
