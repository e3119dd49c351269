"""The words of a course's lectures, as they are published."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from core import pipeline
from core.course.course import Course
from core.course.listing import Lecture
from core.formats import readers
from core.glossary import Glossary
from core.transcript import Transcript, Tuning


@dataclass(frozen=True)
class Ready:
    """A lecture with its words."""

    lecture: Lecture
    title: str
    transcript: Transcript


def stored_words(
    lecture: Lecture, language: str | None, glossary: Glossary, terms: tuple[str, ...]
) -> Transcript:
    """The lecturer's saved corrections as they are, or else the captions, punctuated."""
    words, is_saved = readers.read(lecture.source, language)
    # The course may have been copied, and then its documents name the old place.
    words = replace(words, recording=lecture.recording or words.recording)
    return words if is_saved else pipeline.finish(replace(words, terms=terms), Tuning(), glossary)


def as_published(
    course: Course, lectures: Sequence[Lecture], words: Mapping[Lecture, Transcript]
) -> tuple[list[Ready], list[str]]:
    """Those of `words` that can be, in order, and why the others cannot."""
    names, ready, left_out = course.titles_for(list(lectures)), [], []
    for lecture in (lecture for lecture in lectures if lecture in words):
        own = words[lecture]
        if own.heard_until is not None:
            left_out.append(f"{lecture.source}: it was not heard to its end; open it, and go on")
        elif not own.words:
            left_out.append(f"{lecture.source}: there are no words in it")
        else:
            title = course.titles.get(lecture.key) or own.title or names[lecture.key]
            ready.append(Ready(lecture, title, own))
    return ready, left_out
