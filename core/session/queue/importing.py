"""Getting a talk's words from a document, captions, a text file or pasted text."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from core.asr import model_registry
from core.base.files import compute_checksum
from core.course.names import caption_language
from core.course.words import edit_if_visible
from core.importers import readers
from core.pipeline.jobs import build_job
from core.redaction.recording_id import identify_recording
from core.session.events import Messages
from core.session.keeping_redactions import keep_redactions
from core.session.queue.attempts import Attempts
from core.session.queue.jobs import build_punctuator
from core.session.queue.transcribing import Transcriber
from core.session.saving.writing import release
from core.session.talk import State, Talk, TalkSource
from core.settings.store import get_settings, remember_recent
from core.slides.applying import with_terms
from core.subtitles.retiming import fit_to_recording
from core.transcript.languages import UNKNOWN_LANGUAGE, language_code
from core.transcript.model import Transcript


class _ReadFile(NamedTuple):
    opened: readers.ReadResult
    checksum: str | None  # None for pasted text


class Importer:
    """Reads a talk's source. Captions and texts are then timed, if they can be, and punctuated."""

    def __init__(self, attempts: Attempts, transcriber: Transcriber, messages: Messages) -> None:
        self._attempts = attempts
        self._transcriber = transcriber
        self._messages = messages

    def start(self, talk: Talk) -> None:
        settings = get_settings()
        likely_language = None if settings.finds_language else language_code(settings.language)
        read = partial(_read, talk.source, likely_language)
        self._attempts.run_step(talk, read, partial(self._take_file, talk))

    def _take_file(self, talk: Talk, file: _ReadFile) -> None:
        if file.opened.is_document:
            self._begin_document(talk, file.opened.transcript, file.checksum)
        else:
            self._begin_text(talk, file.opened.transcript)

    def _begin_text(self, talk: Talk, transcript: Transcript) -> None:
        chosen_language = get_settings().language
        if transcript.language == UNKNOWN_LANGUAGE and chosen_language != "en":
            transcript = replace(transcript, language=language_code(chosen_language))
        recording = talk.source.recording
        if recording and (transcript.timed or model_registry.model_for(transcript.language)):
            job = build_job(talk.number, recording, imported=transcript)
            self._transcriber.submit(talk, job, imported=transcript)
            return
        talk.recognition.set_state(State.PUNCTUATING)
        punctuate = build_punctuator(talk)
        self._attempts.run_step(talk, partial(punctuate, transcript), talk.begin_imported)

    def _begin_document(self, talk: Talk, transcript: Transcript, checksum: str | None) -> None:
        """Open the document as it is saved. What today's files and terms change in it is a step."""
        source = talk.source
        course = source.course
        lecture = source.lecture
        if course and lecture:  # before editing begins, so that a moved course needs no saving
            transcript = replace(transcript, recording=course.record.recording_path(lecture))
        kept = source.pop_kept()
        if kept:
            talk.document.take_kept(kept, checksum)
        elif source.pasted_text is None:
            talk.document.set_file(source.path.absolute(), checksum)
        is_saved = bool(talk.document.path) and not (kept and talk.document.kept_file)
        if talk.document.path and not course:
            remember_recent(kept.file if kept else source.path)
        talk.begin_editing(transcript, is_saved)

        if course:  # as it will be published
            transcript = edit_if_visible(course.record.glossary().apply, transcript)
        elif source.recording:
            transcript = replace(transcript, recording=source.recording.absolute())
        if source.terms:
            transcript = with_terms(transcript, source.terms)
        step_name = "Applying the Terms" if course or source.terms else ""
        talk.change(talk.transcript, transcript, step_name)
        if predecessor := source.pop_predecessor():
            keep_redactions(talk, predecessor, self._messages)
        kept_file = talk.document.kept_file
        if kept_file and not talk.is_unsaved:  # its words gave way to these, and added no cut
            release(kept_file, source.path, talk.lecture_id or source.path)
            talk.document.kept_file = None


def _read(source: TalkSource, likely_language: str | None) -> _ReadFile:
    if source.pasted_text is not None:
        data = source.pasted_text.encode(errors="replace")
        return _ReadFile(
            readers.parse(data, language=source.language, likely_language=likely_language),
            checksum=None,
        )
    path = source.kept.file if source.kept else source.path
    checksum = compute_checksum(path)  # taken first, so that a change meanwhile is noticed
    lecture = source.lecture
    language_in_name = caption_language(source.path.name, lecture.name) if lecture else ""
    opened = readers.read(
        path, language_in_name or source.language, likely_language=likely_language
    )
    if not opened.is_document:
        length = identify_recording(source.recording).seconds
        opened = opened._replace(transcript=fit_to_recording(opened.transcript, length))
    return _ReadFile(opened, checksum)
