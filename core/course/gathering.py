"""Giving each file that is new to a course's folder to a talk: a known one, or one of its own.

Files are *namesakes* if `names` takes them for the same lecture, as with talk.mp4,
talk.en.vtt and talk.pdf.
"""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, NamedTuple

from core.base.file_types import SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES
from core.course.following import describe_file, is_no_talk
from core.course.names import (
    CAPTION_SUFFIXES,
    LectureKey,
    lecture_key,
    recording_keys,
    suffix_of,
    zoom_meeting_of,
)
from core.course.record import SHARED_UNASKED, Course, File, Lecture, new_id
from core.course.scanning import is_recording
from core.transcript.document import read_header

_TEXT_SUFFIXES = tuple(dict.fromkeys((*CAPTION_SUFFIXES, *TRANSCRIPT_SUFFIXES)))  # the best first
_SAME_LENGTH_S = 2.0  # files that one program wrote of one lecture differ by less
_SAME_SOUND_S = 0.15  # by so little, a video and a sound of other names hardly agree by chance


def by_merit(recording: File) -> tuple[object, ...]:
    """Return a key that sorts one with a picture first, and then one that browsers play."""
    is_playable = suffix_of(recording.name) in ("mp4", "m4a")
    return not recording.seconds, not recording.has_picture, not is_playable, len(recording.name)


def _is_as_long(first: File, second: File) -> bool:
    return bool(first.seconds) and abs(first.seconds - second.seconds) <= _SAME_LENGTH_S


def _name_beside(document: File, recording: Path) -> str:
    """Return the name that a document's recording would have if it lay beside the document."""
    return str(PurePosixPath(document.name).with_name(PureWindowsPath(recording).name or "-"))


class _DocumentClaim(NamedTuple):
    document: File
    lecture_id: str | None  # None if it fits no talk
    is_namesake: bool


class Gathering:
    """This holds a course's talks while new files are given to them."""

    def __init__(self, course: Course, lectures: Iterable[Lecture]) -> None:
        self._course = course
        self.lectures = {lecture.id: lecture for lecture in lectures}
        self.ignored: list[File] = []
        self.doubts: list[str] = []  # warnings for the lecturer
        self._ids_by_key = defaultdict[LectureKey, list[str]](list)
        for lecture in self.lectures.values():
            self._index(lecture)

    def take(self, files: Iterable[File]) -> None:
        """Give the files to talks: recordings first, then documents, then texts and slides."""
        recordings = []
        documents: dict[File, Path] = {}  # each with the recording that it names
        others = []
        for file in files:
            path = self._course.path_of(file)
            if is_no_talk(path):
                self.ignored.append(file)
            elif suffix_of(file.name) == "pausemark":
                documents[file] = Path(str(read_header(path).get("recording") or ""))
            elif is_recording(file.name):
                recordings.append(describe_file(self._course, file))
            else:
                others.append(file)
        transcribed = {_name_beside(document, named) for document, named in documents.items()}
        recordings.sort(key=lambda file: (bool(zoom_meeting_of(file.name)), *by_merit(file)))
        for file in recordings:
            self._take_recording(file, transcribed)
        self._take_documents(documents)
        transcripts = self._take_texts(others)
        for file in others:
            namesakes = self._namesakes(file.name)
            if suffix_of(file.name) in SLIDE_SUFFIXES and file not in transcripts and namesakes:
                self._add_slides(namesakes[0], file)

    def _index(self, lecture: Lecture) -> None:
        recordings = list(filter(None, (lecture.recording, *lecture.companions)))
        for file in recordings or lecture.source_files:
            self._ids_by_key[lecture_key(file.name)].append(lecture.id)

    def _namesakes(self, name: str) -> list[Lecture]:
        for key in recording_keys(name):
            lectures = [self.lectures[lecture_id] for lecture_id in self._ids_by_key.get(key, ())]
            has_recording = any(lecture.recording for lecture in lectures)
            if has_recording or (lectures and key == lecture_key(name)):
                return lectures
        return []

    def _update_talk(self, lecture: Lecture, **changes: Any) -> None:
        self.lectures[lecture.id] = replace(self.lectures[lecture.id], **changes)

    def _add_talk(self, **files: Any) -> None:
        lecture = Lecture(new_id(), **files)
        self.lectures[lecture.id] = lecture
        self._index(lecture)

    def _take_recording(self, file: File, transcribed: set[str]) -> None:
        """Place a recording. `transcribed` has the names of those that a new document is for."""
        namesakes = self._namesakes(file.name)
        meeting = zoom_meeting_of(file.name)
        if meeting is not None:
            namesakes += [
                lecture
                for lecture in self.lectures.values()
                if lecture.recording and lecture_key(lecture.recording.name)[0] == meeting
            ]
        for lecture in namesakes:
            known = lecture.recording
            if not (known and self._course.present(known)):
                self._update_talk(lecture, recording=file)
                return
            # Two that were both transcribed stay two talks: each may hold corrections.
            is_known_transcribed = lecture.document or known.name in transcribed
            if _is_as_long(known, file) and not (is_known_transcribed and file.name in transcribed):
                self._update_talk(lecture, companions=(*lecture.companions, file))
                return
        recorded = [lecture for lecture in namesakes if lecture.recording]
        likely_same = recorded[0] if recorded else self._find_same_sound(file)
        if likely_same:
            self.doubts.append(
                f"{likely_same.name} and {file.name} may be one lecture, and are listed as two; "
                "if they are one, hold either back"
            )
        self._add_talk(recording=file)

    def _find_same_sound(self, file: File) -> Lecture | None:
        """Return a talk beside it of just its length, where one is a video and the other sound."""
        folder = PurePosixPath(file.name).parent
        for lecture in self.lectures.values():
            known = lecture.recording
            if (
                known
                and known.has_picture != file.has_picture
                and known.seconds
                and abs(known.seconds - file.seconds) < _SAME_SOUND_S
                and PurePosixPath(known.name).parent == folder
            ):
                return lecture
        return None

    def _claims_of(self, documents: dict[File, Path]) -> list[_DocumentClaim]:
        """Return the talk of each document: a namesake, or else that of the recording it names."""
        ids_by_name = {
            file.name: lecture.id
            for lecture in self.lectures.values()
            for file in filter(None, (lecture.recording, *lecture.companions))
        }
        ids_by_real_path = {
            os.path.realpath(self._course.folder / name): lecture_id
            for name, lecture_id in ids_by_name.items()
        }
        claims = []
        for document, recording in documents.items():
            lecture_id = ids_by_name.get(_name_beside(document, recording))
            lecture_id = lecture_id or ids_by_real_path.get(os.path.realpath(recording))
            namesake_ids = [lecture.id for lecture in self._namesakes(document.name)]
            if namesake_ids and lecture_id not in namesake_ids:
                lecture_id = namesake_ids[0]
            claims.append(_DocumentClaim(document, lecture_id, lecture_id in namesake_ids))
        return claims

    def _take_documents(self, documents: dict[File, Path]) -> None:
        """Place the documents. Of two for one talk, its namesake wins, and then the newer."""
        claims = self._claims_of(documents)
        claims.sort(key=lambda claim: (not claim.is_namesake, -claim.document.modified_ns))
        for document, lecture_id, _ in claims:
            lecture = self.lectures[lecture_id] if lecture_id else None
            if not lecture:
                self._add_talk(document=describe_file(self._course, document))
            elif not lecture.document:
                self._update_talk(lecture, document=describe_file(self._course, document))
            elif document.modified_ns > lecture.document.modified_ns:
                self.doubts.append(
                    f"{document.name} is newer than {lecture.document.name}, which is the one that "
                    "the course uses; remove the one that you do not want"
                )

    def _take_texts(self, files: list[File]) -> set[File]:
        """Place captions and transcripts, and return those that are a talk by themselves."""
        # Loose texts beside recordings are so often exports, or notes.
        has_recordings = any(lecture.recording for lecture in self.lectures.values())
        texts = [file for file in files if suffix_of(file.name) in _TEXT_SUFFIXES]
        texts.sort(key=lambda file: (_TEXT_SUFFIXES.index(suffix_of(file.name)), len(file.name)))
        transcripts = set()
        for file in texts:
            namesakes = self._namesakes(file.name)
            if namesakes and suffix_of(file.name) in CAPTION_SUFFIXES:
                captions = (*namesakes[0].captions, describe_file(self._course, file))
                self._update_talk(namesakes[0], captions=captions)
            elif not has_recordings and not any(map(self._course.has_files_of, namesakes)):
                transcripts.add(file)
                captions = (describe_file(self._course, file),)
                if namesakes:
                    self._update_talk(namesakes[0], captions=captions)
                else:
                    self._add_talk(captions=captions)
        return transcripts

    def _add_slides(self, lecture: Lecture, file: File) -> None:
        """Give slides to a talk. A new edition of slides that were held back is held back too."""
        kind = suffix_of(file.name)
        same_kind = [slides for slides in lecture.slides if suffix_of(slides.name) == kind]
        is_held = any(not slides.is_published for slides in same_kind)
        new = replace(file, is_published=kind in SHARED_UNASKED and not is_held)
        kept = [
            slides
            for slides in lecture.slides
            if self._course.present(slides) or slides not in same_kind
        ]
        self._update_talk(lecture, slides=(*kept, describe_file(self._course, new)))
