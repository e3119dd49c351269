"""Making words agree with the white space that was typed between them.

A line end makes a paragraph, and deleting one joins two. Headings and speakers belong to whole
paragraphs, and so must follow. In each function, `spaces` holds the white space after each word
from `words[first]` on.
"""

from collections.abc import Sequence

from core.transcript.editing.passage import space_after
from core.transcript.model import Word
from core.transcript.prose import ends_paragraph


def move_headings(
    words: list[Word], old_words: Sequence[Word], first: int, spaces: Sequence[str]
) -> None:
    """Move each heading, in place, to the start of the paragraph that its word is now in.

    One whose word is gone from `old_words` passes to the last of these paragraphs. A paragraph
    that already has a heading keeps its own.
    """
    present = {word.heading for word in words[first : first + len(spaces)]}
    orphans = [word.heading for word in old_words if word.heading and word.heading not in present]
    paragraph_start = first
    for index in range(first + 1, min(first + len(spaces) + 1, len(words))):
        if "\n" in spaces[index - first - 1]:
            paragraph_start = index
        elif heading := words[index].heading:
            words[index] = words[index]._replace(heading="")
            _offer_heading(words, paragraph_start, first, heading)
    if orphans and paragraph_start < len(words):
        _offer_heading(words, paragraph_start, first, orphans[0])


def _offer_heading(words: list[Word], index: int, first: int, heading: str) -> None:
    """Give a word the heading, if it has none and opens a paragraph."""
    word = words[index]
    if word.heading:
        return
    # Of the words that are offered one, only the first may lie inside a paragraph.
    if index == 0 or index > first or ends_paragraph(words[index - 1], word):
        words[index] = word._replace(heading=heading)


def join_turns(words: list[Word], first: int, spaces: Sequence[str]) -> None:
    """Give a paragraph that was joined to another speaker's to that speaker, in place."""
    for index, space in enumerate(spaces, first):
        if "\n" in space or index + 1 >= len(words):
            continue
        speaker = words[index].speaker
        if words[index + 1].speaker == speaker:
            continue
        stop = index + 2
        while stop < len(words) and not ends_paragraph(words[stop - 1], words[stop]):
            stop += 1
        words[index + 1 : stop] = [
            word._replace(speaker=speaker) for word in words[index + 1 : stop]
        ]


def set_spaces(words: list[Word], first: int, spaces: Sequence[str], shown: Sequence[str]) -> None:
    """Change the words, in place and as little as will do, so that exactly these spaces are shown.

    `shown` holds each of the words as it is shown, and the next one too if there is one.
    """
    for number, space in enumerate(spaces):
        index = first + number
        following = words[index + 1] if index + 1 < len(words) else None
        right = shown[number + 1] if number + 1 < len(shown) else ""
        words[index] = _set_space(words[index], following, space, shown[number], right)


def _set_space(word: Word, following: Word | None, space: str, left: str, right: str) -> Word:
    if space_after(word, following, left, right) == space:
        return word
    breaks_paragraph = "\n" in space
    if following and breaks_paragraph != ends_paragraph(word, following):
        word = word._replace(
            paragraph=breaks_paragraph,
            paragraph_decided=True,
            decided=word.decided or breaks_paragraph,
        )
    with_usual_space = word._replace(space=None)
    if not breaks_paragraph and space_after(with_usual_space, following, left, right) == space:
        return with_usual_space
    return word._replace(space=space, paragraph=breaks_paragraph, paragraph_decided=True)
