"""Plain text."""

import re

from core.formats.encodings import WORD_JOINER
from core.transcript import Word
from models.text import ends_sentence, split_words


def words_of(text: str, speaker: str = "") -> list[Word]:
    written = split_words(text.replace(WORD_JOINER, ""))
    return [Word(w.text, source_mark=w.mark, tail=w.tail, speaker=speaker) for w in written]


def read_plain(text: str) -> list[Word]:
    """A blank line after two or more whole sentences is the writer's own paragraph break."""
    words = words_of(text)
    done = 0
    for block in re.split(r"\n\s*\n", text)[:-1]:
        size = len(words_of(block))
        done += size
        ends = [ends_sentence(word.source_mark) for word in words[done - size : done]]
        if sum(ends) > 1 and ends[-1] and done < len(words):
            words[done - 1] = words[done - 1]._replace(paragraph=True, paragraph_decided=True)
    return words
