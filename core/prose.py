"""Words as they are read: with marks and capitals, in sentences and paragraphs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from core.casing import capitalised
from core.languages import written_marks
from core.transcript import Transcript, Word
from models.text import ends_sentence, join_words

_FILLERS = {"um", "uh", "umm", "uhh", "uhm", "erm"}


def written(transcript: Transcript, start: int = 0, stop: int | None = None) -> list[str]:
    """Each word of a range with its capital and its mark."""
    words, marks = transcript.words, written_marks(transcript.language)
    opens = start == 0 or ends_sentence(words[start - 1].mark)
    shown = []
    for word in words[start:stop]:
        text = word.form or word.text
        if opens:
            text = capitalised(text)
        if word.mark:
            mark = marks.get(word.mark, word.mark)
            text += "" if mark == "." and text.endswith(".") else mark
            opens = ends_sentence(word.mark)
        elif opens:
            opens = not any(map(str.isalnum, text))
        shown.append(text + word.tail)
    return shown


def paragraph_spans(words: Sequence[Word], start: int = 0, stop: int | None = None) -> list[range]:
    stop = len(words) if stop is None else stop
    cuts = [
        after
        for after, (word, following) in enumerate(pairwise(words[start:stop]), start + 1)
        if word.speaker != following.speaker or (word.paragraph and ends_sentence(word.mark))
    ]
    return [range(a, b) for a, b in pairwise([start, *cuts, stop]) if a < b]


def speaker_label(words: Sequence[Word], index: int) -> str:
    """ "Name: " where a new speaker begins."""
    speaker = words[index].speaker
    return f"{speaker}: " if speaker and (index == 0 or words[index - 1].speaker != speaker) else ""


def sentences(transcript: Transcript, span: range) -> Iterator[str]:
    shown, first = written(transcript, span.start, span.stop), 0
    for count, index in enumerate(span, 1):
        if ends_sentence(transcript.words[index].mark) or count == len(span):
            yield join_words(shown[first:count])
            first = count


def paragraph_text(transcript: Transcript, span: range) -> str:
    text = join_words(written(transcript, span.start, span.stop))
    return speaker_label(transcript.words, span.start) + text


def as_prose(transcript: Transcript, start: int = 0, stop: int | None = None) -> str:
    spans = paragraph_spans(transcript.words, start, stop)
    return "\n\n".join(paragraph_text(transcript, span) for span in spans)


def without_fillers(transcript: Transcript) -> Transcript:
    """Drop "um" and "uh" from English, with the commas that set them off."""
    if transcript.language != "en":  # "um" is a real word in German and Portuguese
        return transcript
    kept: list[Word] = []
    for word in transcript.words:
        if word.text.lower() not in _FILLERS:
            kept.append(word)
        elif kept and not ends_sentence(kept[-1].mark) and word.mark:
            mark = word.mark if ends_sentence(word.mark) else ""
            kept[-1] = kept[-1]._replace(mark=mark, paragraph=word.paragraph)
    return replace(transcript, words=tuple(kept))


def clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )
