"""The words of a course's talks: where they come from, and whether they were corrected."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from core.base.errors import InputError
from core.course.following import describe_small_file
from core.course.names import caption_language
from core.course.record import Course, File, Lecture
from core.exporters.outline import prose_with_headings
from core.importers import readers
from core.pipeline import steps
from core.redaction.upgrading import from_document
from core.subtitles.retiming import fit_to_recording
from core.transcript.document import read_header
from core.transcript.glossary import Glossary
from core.transcript.model import Transcript, Tuning

_UNNAMED_SPEAKER = re.compile(r"(Speaker \d+)?")


def wording_digest(transcript: Transcript) -> str:
    """Hash all that a lecturer can correct, and not what they only listened to."""
    words = [
        (
            word.form or word.text,
            word.mark,
            word.paragraph,
            word.heading,
            word.speaker,
            word.cue_break,
            word.cue_start,
            word.cue_stop,
            *(word.short_cue or ()),
        )
        for word in transcript.words
    ]
    edits = tuple((edit.kind, edit.start, edit.end) for edit in transcript.edits)
    checked = [(entry.language, entry.text) for entry in transcript.translations if entry.checked]
    whole = words, transcript.shift, transcript.stretch, edits, *checked
    return hashlib.sha256(ascii(whole).encode()).hexdigest()[:24]


def has_corrections(transcript: Transcript, as_heard: str = "") -> bool:
    """Tell whether the lecturer changed the transcript. `as_heard` is its digest before that.

    Without that digest, a glossary's spellings count as corrections too.
    """
    if as_heard:
        return wording_digest(transcript) != as_heard
    is_retimed = (transcript.shift, transcript.stretch) != (0, 1)
    return (
        is_retimed
        or bool(transcript.edits)
        or any(translation.checked for translation in transcript.translations)
        or any(
            word.spelled
            or word.decided
            or word.paragraph_decided
            or word.heading
            or word.cue_break
            or not _UNNAMED_SPEAKER.fullmatch(word.speaker)
            for word in transcript.words
        )
    )


def edit_if_visible(edit: Callable[[Transcript], Transcript], transcript: Transcript) -> Transcript:
    """Apply an edit only if it changes the text.

    A glossary also settles the words that are right already, which is not worth saving.
    """
    edited = edit(transcript)
    is_same = edited == transcript or prose_with_headings(edited) == prose_with_headings(transcript)
    return transcript if is_same else edited


def needs_language_identification(course: Course, lecture: Lecture, language: str | None) -> bool:
    """Tell whether its captions state a language, while the spoken one is not known."""
    if language or lecture.spoken_language or lecture.document or lecture.heard_from:
        return False
    is_stated = any(caption_language(file.name, lecture.name) for file in lecture.captions)
    return is_stated and bool(course.present(lecture.recording))


def captions_for(course: Course, lecture: Lecture, language: str | None) -> File | None:
    """Return the captions in the language that is spoken; where that is unknown, a guess."""
    spoken = language or lecture.spoken_language
    present = [file for file in lecture.captions if course.present(file)]
    for wanted in (spoken, "") if spoken else ("", "en"):
        for file in present:
            if caption_language(file.name, lecture.name) == wanted:
                return file
    is_only_source = not course.present(lecture.recording)
    return present[0] if present and (is_only_source or not spoken) else None


def source_of(course: Course, lecture: Lecture, language: str | None = None) -> Path | None:
    """Return the file with the talk's words, or None if it is still to be transcribed."""
    return course.present(lecture.document or captions_for(course, lecture, language))


def stored_words(
    course: Course,
    lecture: Lecture,
    source: Path,
    glossary: Glossary,
    language: str | None = None,
    terms: Callable[[], tuple[str, ...]] = tuple,
) -> Transcript:
    """Read its document, or punctuate its captions. Typed words escape the glossary."""
    stated_language = caption_language(source.name, lecture.name) or language
    words, is_saved = readers.read(source, stated_language, likely_language=lecture.spoken_language)
    # Never the recording that the document names: in a copied course, that is last year's.
    words = replace(words, recording=course.present(lecture.recording))
    if is_saved:
        return glossary.apply(words)
    if lecture.recording:
        words = fit_to_recording(words, lecture.recording.seconds)
    return steps.spell_and_punctuate(replace(words, terms=terms()), Tuning(), glossary)


def salvage_document(path: Path, recording: Path | None) -> Transcript | None:
    """Read a document for its redactions. Of a damaged one, the header may still have them."""
    header = read_header(path)
    if not (header.get("edits") or header.get("slide_choices")):
        return None
    with suppress(InputError, OSError):
        return replace(readers.read(path).transcript, recording=recording)
    with suppress(InputError):
        return replace(from_document(header | {"words": []}), recording=recording)
    return None


def with_document(course: Course, lecture_id: str, path: Path, as_heard: str | None) -> Course:
    """Note a saved document. `as_heard` is given, even empty, if it was just transcribed."""
    course = course.with_lecture(lecture_id, document=describe_small_file(course, path))
    if as_heard is None:
        return course
    return course.with_lecture(lecture_id, heard_from=None, as_heard=as_heard)
