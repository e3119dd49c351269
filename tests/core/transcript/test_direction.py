"""A line's direction follows its words, and not its first letter."""

import io
import re

import docx
import pytest

from core.exporters.writers import ExportOptions, render
from core.importers.readers import parse
from core.transcript.direction import html_direction
from tests.helpers import spoken


@pytest.mark.parametrize(
    ("text", "language", "direction"),
    [
        ("Python היא שפה.", "he", "rtl"),
        ("Visual Studio Code هو", "ar", "rtl"),
        ("(C++) یک زبان است", "fa", "rtl"),
        ("HTML היא שפה פשוטה", "en", "rtl"),
        ("שלום means peace.", "en", "ltr"),
        ("שלום is the word that they say every day.", "he", "ltr"),
        ("היא שפה", "he", "auto"),
        ("An English sentence.", "he", "auto"),
        ("1948.", "he", "auto"),
    ],
)
def test_the_direction_is_stated_only_where_the_first_letter_misleads(text, language, direction):
    assert html_direction(text, language) == direction


def test_every_format_runs_from_the_right_after_a_latin_term():
    text = "JavaScript framework זה."
    talk = spoken(text, "he")
    options = ExportOptions(title=text)
    subtitles = {name: render(talk, name, options) for name in ("srt", "vtt")}
    assert all(f"\n\u200f{text}\n" in content.decode() for content in subtitles.values())
    imported = parse(subtitles["srt"], "srt").transcript
    assert [word.text for word in imported.words] == text.rstrip(".").split()
    page = render(talk, "html", options).decode()
    assert re.findall(r'<(h1|p) dir="rtl">', page) == ["h1", "p"]
    notes = docx.Document(io.BytesIO(render(talk, "docx", options)))
    assert ["w:bidi" in paragraph._p.xml for paragraph in notes.paragraphs] == [True, True]
