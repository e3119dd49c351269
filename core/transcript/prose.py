"""A transcript as it is read: with marks and capitals, in sentences and paragraphs.

None of that is stored. It follows from the words each time, so an edit can never leave it stale.
A *span* is a range of word indexes. These functions run on every keystroke.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from core.transcript.casing import add_opening_capital
from core.transcript.languages import UNKNOWN_LANGUAGE, written_marks
from core.transcript.model import SOUND, TURN, Transcript, Word
from models.text import ends_sentence, needs_space


def opens_sentence(words: Sequence[Word], index: int) -> bool:
    """Tell whether a sentence starts at this word. Sounds and lone signs are passed over."""
    for earlier_index in range(index - 1, -1, -1):
        word = words[earlier_index]
        if word.mark or _is_speech(word):
            return ends_sentence(word.mark)
    return True


def _is_speech(word: Word) -> bool:
    return not word.role and any(map(str.isalnum, word.text))


def render_words(transcript: Transcript, start: int = 0, stop: int | None = None) -> list[str]:
    """Return each word from `start` to `stop` as it is shown, with its capital and its mark."""
    usual_marks = written_marks(transcript.language)
    is_sentence_start = opens_sentence(transcript.words, start)
    shown = []
    for word in transcript.words[start:stop]:
        text = word.form or word.text
        if is_sentence_start and not (word.exact_case or word.role):
            text = add_opening_capital(text, word.language or transcript.language)
        if word.mark:
            text += _render_mark(word, text, usual_marks)
            is_sentence_start = ends_sentence(word.mark)
        elif is_sentence_start:
            is_sentence_start = not _is_speech(word)
        shown.append(text + word.tail)
    return shown


def _render_mark(word: Word, text: str, usual_marks: dict[str, str]) -> str:
    """Return the word's mark in its language's own form. "etc." gets no second period."""
    if word.exact_mark:
        return word.mark
    marks = usual_marks if word.language in ("", UNKNOWN_LANGUAGE) else written_marks(word.language)
    mark = marks.get(word.mark, word.mark)
    return "" if mark == "." and text.endswith(".") else mark


def space_between(word: Word, left: str, right: str) -> str:
    """Return the white space between a word and the next of its paragraph.

    `left` and `right` are those two words as they are shown.
    """
    if word.space is not None:
        return word.space
    return " " if needs_space(left, right) else ""


def join_rendered_words(words: Sequence[Word], shown: Sequence[str]) -> str:
    """Return the text of some words of one paragraph, given how each is shown."""
    parts = [
        left + space_between(word, left, right)
        for word, left, right in zip(words, shown, shown[1:], strict=False)
    ]
    return "".join([*parts, *shown[-1:]])


def ends_paragraph(word: Word, following: Word) -> bool:
    """Tell whether a paragraph ends between two neighbouring words."""
    if word.speaker != following.speaker or following.heading:
        return True
    if word.space is not None and (word.paragraph_decided or "\n" in word.space):
        return "\n" in word.space  # what the user typed here decides
    return (word.paragraph and ends_sentence(word.mark)) or following.role == TURN


def paragraph_spans(words: Sequence[Word], start: int = 0, stop: int | None = None) -> list[range]:
    """Split the words from `start` to `stop` into paragraphs."""
    if stop is None:
        stop = len(words)
    paragraph_starts = [
        index
        for index, (word, following) in enumerate(pairwise(words[start:stop]), start + 1)
        if ends_paragraph(word, following)
    ]
    edges = [start, *paragraph_starts, stop]
    return [range(first, end) for first, end in pairwise(edges) if first < end]


def sentence_spans(words: Sequence[Word], span: range) -> Iterator[range]:
    """Split a span into sentences.

    A sound that was a cue of its own counts as one, unless it lies inside a sentence.
    """
    sentence_start = span.start
    for index in span:
        is_lone_sound = words[index].cue_end and all(
            words[earlier].role == SOUND for earlier in range(index, sentence_start - 1, -1)
        )
        if ends_sentence(words[index].mark) or is_lone_sound or index == span[-1]:
            yield range(sentence_start, index + 1)
            sentence_start = index + 1


def all_sentence_spans(words: Sequence[Word]) -> list[range]:
    """Split all the words into sentences, none of which crosses a paragraph break."""
    return [
        sentence
        for paragraph in paragraph_spans(words)
        for sentence in sentence_spans(words, paragraph)
    ]


def speaker_label(words: Sequence[Word], index: int) -> str:
    """Return `Name: ` if a named speaker begins at this word, or else nothing."""
    speaker = words[index].speaker
    begins_turn = index == 0 or words[index - 1].speaker != speaker
    return f"{speaker}: " if speaker and begins_turn else ""


def text_of(transcript: Transcript, span: range) -> str:
    """Return the text of a span that lies within one paragraph."""
    shown = render_words(transcript, span.start, span.stop)
    return join_rendered_words(transcript.words[span.start : span.stop], shown)


def sentences(transcript: Transcript, span: range) -> Iterator[str]:
    """Yield the text of each sentence of a paragraph."""
    return (text_of(transcript, sentence) for sentence in sentence_spans(transcript.words, span))


def paragraph_text(transcript: Transcript, span: range) -> str:
    """Return the text of a paragraph, after its speaker's name if that speaker begins here."""
    return speaker_label(transcript.words, span.start) + text_of(transcript, span)


def as_prose(transcript: Transcript, start: int = 0, stop: int | None = None) -> str:
    """Return the text from `start` to `stop`, with a blank line between paragraphs."""
    paragraphs = paragraph_spans(transcript.words, start, stop)
    return "\n\n".join(paragraph_text(transcript, paragraph) for paragraph in paragraphs)


def format_time(seconds: float) -> str:
    """Return a time as `M:SS`, or from an hour on as `H:MM:SS`."""
    total_minutes, whole_seconds = divmod(max(int(seconds), 0), 60)
    hours, minutes = divmod(total_minutes, 60)
    if hours:
        return f"{hours}:{minutes:02}:{whole_seconds:02}"
    return f"{minutes}:{whole_seconds:02}"


def format_count(count: int, thing: str) -> str:
    """Return a number with its English noun, such as "1 word" or "1,200 words"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def format_list(phrases: Sequence[str]) -> str:
    """Return the phrases as in "a, b and c"."""
    if len(phrases) < 2:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}"
