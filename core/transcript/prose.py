"""Words as they are read: with marks and capitals, in sentences and paragraphs."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from core.transcript.casing import with_opening_capital
from core.transcript.languages import UNKNOWN, written_marks
from core.transcript.model import SOUND, TURN, Transcript, Word
from models.text import ends_sentence, needs_space


def opens_sentence(words: Sequence[Word], index: int) -> bool:
    """Sounds and lone signs are passed over."""
    for at in range(index - 1, -1, -1):
        word = words[at]
        if word.mark or (not word.role and any(map(str.isalnum, word.text))):
            return ends_sentence(word.mark)
    return True


def written(transcript: Transcript, start: int = 0, stop: int | None = None) -> list[str]:
    """Each word of a range with its capital and its mark."""
    words, marks = transcript.words, written_marks(transcript.language)
    opens = opens_sentence(words, start)
    shown = []
    for word in words[start:stop]:
        text = word.form or word.text
        if opens and not (word.exact_case or word.role):
            text = with_opening_capital(text, word.language or transcript.language)
        if word.mark:
            own = written_marks(word.language) if word.language not in ("", UNKNOWN) else marks
            mark = word.mark if word.exact_mark else own.get(word.mark, word.mark)
            text += "" if mark == "." and text.endswith(".") and not word.exact_mark else mark
            opens = ends_sentence(word.mark)
        elif opens:
            opens = bool(word.role) or not any(map(str.isalnum, word.text))
        shown.append(text + word.tail)
    return shown


def ends_paragraph(word: Word, following: Word) -> bool:
    if word.speaker != following.speaker or following.heading:
        return True
    if word.space is not None and (word.paragraph_decided or "\n" in word.space):
        return "\n" in word.space
    return (word.paragraph and ends_sentence(word.mark)) or following.role == TURN


def paragraph_spans(words: Sequence[Word], start: int = 0, stop: int | None = None) -> list[range]:
    stop = len(words) if stop is None else stop
    cuts = [
        after
        for after, (word, following) in enumerate(pairwise(words[start:stop]), start + 1)
        if ends_paragraph(word, following)
    ]
    return [range(a, b) for a, b in pairwise([start, *cuts, stop]) if a < b]


def space_between(word: Word, left: str, right: str) -> str:
    """What stands between a word, written as `left`, and the next one of its paragraph."""
    return (" " if needs_space(left, right) else "") if word.space is None else word.space


def joined(words: Sequence[Word], shown: Sequence[str]) -> str:
    """Words of one paragraph, each written as in `shown`."""
    pairs = zip(words, shown, shown[1:], strict=False)
    return "".join([*(a + space_between(word, a, b) for word, a, b in pairs), *shown[-1:]])


def speaker_label(words: Sequence[Word], index: int) -> str:
    """ "Name: " where a new speaker begins."""
    speaker = words[index].speaker
    return f"{speaker}: " if speaker and (index == 0 or words[index - 1].speaker != speaker) else ""


def sentence_spans(words: Sequence[Word], span: range) -> Iterator[range]:
    """A sound that was a cue of its own stands alone, if it is not inside a sentence."""
    first = span.start
    for index in span:
        is_lone_sound = words[index].cue_end and all(
            words[at].role == SOUND for at in range(index, first - 1, -1)
        )
        if ends_sentence(words[index].mark) or is_lone_sound or index == span[-1]:
            yield range(first, index + 1)
            first = index + 1


def all_sentence_spans(words: Sequence[Word]) -> list[range]:
    return [span for whole in paragraph_spans(words) for span in sentence_spans(words, whole)]


def text_of(transcript: Transcript, span: range) -> str:
    return joined(
        transcript.words[span.start : span.stop], written(transcript, span.start, span.stop)
    )


def sentences(transcript: Transcript, span: range) -> Iterator[str]:
    return (text_of(transcript, part) for part in sentence_spans(transcript.words, span))


def paragraph_text(transcript: Transcript, span: range) -> str:
    return speaker_label(transcript.words, span.start) + text_of(transcript, span)


def as_prose(transcript: Transcript, start: int = 0, stop: int | None = None) -> str:
    spans = paragraph_spans(transcript.words, start, stop)
    return "\n\n".join(paragraph_text(transcript, span) for span in spans)


def clock(seconds: float) -> str:
    minutes, rest = divmod(max(int(seconds), 0), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
