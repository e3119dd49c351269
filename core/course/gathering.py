"""Giving each file that is new to a course's folder to a talk: a known one, or one of its own."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from core.base.file_types import SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES
from core.course.following import described, is_no_talk
from core.course.names import CAPTION_SUFFIXES, lecture_keys, suffix_of, zoom_meeting_of
from core.course.record import SHARED_UNASKED, Course, File, Lecture, new_id
from core.course.scanning import is_recording
from core.transcript.document import header_of

_TEXTS = tuple(dict.fromkeys((*CAPTION_SUFFIXES, *TRANSCRIPT_SUFFIXES)))  # the best first
_SAME_LENGTH_S = 2.0  # files that one program wrote of one lecture differ by less
_SAME_SOUND_S = 0.15  # by so little, a video and a sound of other names hardly agree by chance


def by_merit(recording: File) -> tuple[object, ...]:
    """The one with a picture first, and then the one that browsers play."""
    is_played = suffix_of(recording.name) in ("mp4", "m4a")
    return not recording.seconds, not recording.has_picture, not is_played, len(recording.name)


def _is_as_long(one: File, other: File) -> bool:
    return bool(one.seconds) and abs(one.seconds - other.seconds) <= _SAME_LENGTH_S


class Gathering:
    def __init__(self, course: Course, lectures: Iterable[Lecture]) -> None:
        self._course = course
        self.lectures = {one.id: one for one in lectures}
        self.ignored: list[File] = []
        self.doubts: list[str] = []
        self._by_key = defaultdict[tuple[str, str], list[str]](list)
        for one in self.lectures.values():
            self._index(one)

    def _index(self, lecture: Lecture) -> None:
        named = filter(None, (lecture.recording, *lecture.companions))
        for file in [*named] or lecture.own_files:
            self._by_key[lecture_keys(file.name)[-1]].append(lecture.id)

    def _namesakes(self, name: str) -> list[Lecture]:
        ids = next(filter(None, (self._by_key.get(key) for key in lecture_keys(name))), [])
        return [self.lectures[own] for own in ids]

    def _change(self, lecture: Lecture, **changes: Any) -> None:
        self.lectures[lecture.id] = replace(self.lectures[lecture.id], **changes)

    def _start(self, **files: Any) -> None:
        lecture = Lecture(new_id(), **files)
        self.lectures[lecture.id] = lecture
        self._index(lecture)

    def take(self, files: Iterable[File]) -> None:
        wanted: list[File] = []
        for file in files:
            (self.ignored if is_no_talk(self._course.path_of(file)) else wanted).append(file)
        documents = {
            file: Path(str(header_of(self._course.path_of(file)).get("recording") or ""))
            for file in wanted
            if suffix_of(file.name) == "pausemark"
        }
        recordings = [described(self._course, file) for file in wanted if is_recording(file.name)]
        transcribed = {
            str(PurePosixPath(file.name).with_name(PureWindowsPath(named).name or "-"))
            for file, named in documents.items()
        }
        for file in sorted(recordings, key=lambda f: (bool(zoom_meeting_of(f.name)), *by_merit(f))):
            self._take_recording(file, transcribed)
        self._take_documents(documents)
        others = [f for f in wanted if f not in documents and not is_recording(f.name)]
        self._take_texts_and_slides(others)

    def _take_recording(self, file: File, transcribed: set[str]) -> None:
        namesakes = self._namesakes(file.name)
        if (meeting := zoom_meeting_of(file.name)) is not None:
            namesakes += (
                one
                for one in self.lectures.values()
                if one.recording and lecture_keys(one.recording.name)[0][0] == meeting
            )
        for lecture in namesakes:
            own = lecture.recording
            if not (own and self._course.present(own)):
                self._change(lecture, recording=file)
                return
            # Two that were both transcribed stay two talks: each may hold corrections.
            are_both_heard = file.name in transcribed and (
                lecture.document or own.name in transcribed
            )
            if _is_as_long(own, file) and not are_both_heard:
                self._change(lecture, companions=(*lecture.companions, file))
                return
        if twin := next((one for one in namesakes if one.recording), None) or self._twin_of(file):
            self.doubts.append(
                f"{twin.name} and {file.name} may be one lecture, and are listed as two; "
                "if they are one, hold either back"
            )
        self._start(recording=file)

    def _twin_of(self, file: File) -> Lecture | None:
        """A video and a sound file of just the same length, side by side."""
        folder = PurePosixPath(file.name).parent
        for one in self.lectures.values():
            own = one.recording
            if (
                own
                and own.has_picture != file.has_picture
                and own.seconds
                and abs(own.seconds - file.seconds) < _SAME_SOUND_S
                and PurePosixPath(own.name).parent == folder
            ):
                return one
        return None

    def _take_documents(self, documents: dict[File, Path]) -> None:
        """Each with the recording that it names. One named like its recording, or newer, wins."""
        recordings = {
            file.name: one.id
            for one in self.lectures.values()
            for file in filter(None, (one.recording, *one.companions))
        }
        real = {os.path.realpath(self._course.folder / n): own for n, own in recordings.items()}
        claims = []
        for file, named in documents.items():
            beside = PurePosixPath(file.name).with_name(PureWindowsPath(named).name or "-")
            own = recordings.get(str(beside)) or real.get(os.path.realpath(named))
            namesakes = [one.id for one in self._namesakes(file.name)]
            owner = namesakes[0] if namesakes and own not in namesakes else own
            claims.append((owner not in namesakes, -file.modified_ns, file, owner))
        for *_, file, owner in sorted(claims, key=lambda claim: claim[:2]):
            lecture = self.lectures[owner] if owner else None
            if not lecture:
                self._start(document=described(self._course, file))
            elif not lecture.document:
                self._change(lecture, document=described(self._course, file))
            elif file.modified_ns > lecture.document.modified_ns:
                self.doubts.append(
                    f"{file.name} is newer than {lecture.document.name}, which is the one that "
                    "the course uses; remove the one that you do not want"
                )

    def _take_texts_and_slides(self, files: list[File]) -> None:
        # Loose texts beside recordings are so often exports, or notes.
        has_sound = any(one.recording for one in self.lectures.values())
        texts = [file for file in files if suffix_of(file.name) in _TEXTS]
        taken = set[File]()
        for file in sorted(texts, key=lambda f: (_TEXTS.index(suffix_of(f.name)), len(f.name))):
            namesakes = self._namesakes(file.name)
            if namesakes and suffix_of(file.name) in CAPTION_SUFFIXES:
                captions = (*namesakes[0].captions, described(self._course, file))
                self._change(namesakes[0], captions=captions)
            elif not has_sound and not any(map(self._course.has_files_of, namesakes)):
                taken.add(file)
                if namesakes:
                    self._change(namesakes[0], captions=(described(self._course, file),))
                else:
                    self._start(captions=(described(self._course, file),))
        for file in files:
            namesakes = self._namesakes(file.name)
            if suffix_of(file.name) in SLIDE_SUFFIXES and file not in taken and namesakes:
                self._add_slides(namesakes[0], file)

    def _add_slides(self, lecture: Lecture, file: File) -> None:
        """A new edition of slides that were held back is held back too."""
        kind = suffix_of(file.name)
        is_held = any(not own.is_published for own in lecture.slides if suffix_of(own.name) == kind)
        new = replace(file, is_published=kind in SHARED_UNASKED and not is_held)
        kept = (
            own
            for own in lecture.slides
            if self._course.present(own) or suffix_of(own.name) != kind
        )
        self._change(lecture, slides=(*kept, described(self._course, new)))
