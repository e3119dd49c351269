"""Text files in the encodings that people save them in."""

import pytest

from core.base.errors import InputError
from core.base.text_files import decode_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("text", ["é é é", "Gödel\nErdős\n", "音声認識"])
def test_unicode_is_read_with_no_notice(text, encoding):
    assert decode_text(text.encode(encoding)) == (text, [])


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("It’s a naïve “idea” from the café.", "cp1252"),
        ("Très bien, crème brûlée", "cp1252"),
        ("A informação não está disponível.", "cp1252"),
        ("It costs £5 at 20°C.", "cp1252"),
        ("Dzisiaj mówimy o rozpoznawaniu mowy, która jest piękna i łatwa.", "cp1250"),
        ("Bugün konuşma tanıma hakkında konuşacağız.", "cp1254"),
        ("今天我们来讨论语音识别的问题。", "gb18030"),
    ],
)
def test_a_code_page_is_guessed_and_told(text, page):
    notice = (
        f"line 1 is not valid UTF-8, so the file was read as {page}; check its accented letters"
    )
    assert decode_text(text.encode(page)) == (text, [notice])


def test_a_named_encoding_is_never_second_guessed():
    with pytest.raises(InputError, match="line 2 is not valid ascii"):
        decode_text("one\ncafé".encode("cp1252"), "ascii")
