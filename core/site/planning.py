"""Working out the plan of a publication, for the window and the command. It writes nothing."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import resources
from core import VERSION
from core.course.comparing import Comparison
from core.course.names import suffix_of
from core.course.record import File, Lecture
from core.course.words import has_corrections, source_of, stored_words
from core.doubts import limits_for, stored_limits
from core.errors import InputError, explain
from core.files import fingerprint
from core.formats.document import header_of, to_document
from core.formats.kinds import decks_among
from core.glossary import Glossary
from core.redaction.offers import deleted_speech, still_audible
from core.reviewing.places import count_stops
from core.site.claiming import claim
from core.site.manifest import BuildStamp, Manifest, is_slides, signature_of
from core.site.plan import FilePlan, Plan, Request, Step, TalkPlan
from core.slides.terms import slide_terms
from core.transcript import Transcript

Progress = Callable[[str, int, int], None]  # what is being done, and how far; it may raise to stop
Unsaved = Mapping[str, Transcript | str]  # by talk: its words in the window, or why it is not ready
REPLACED = "its recording was replaced after it was corrected"

_LAYOUT = 1  # raise it when a talk's files are written otherwise, so that they are written again
_BYTES_PER_SECOND = {"sound": 16_000, "small": 45_000}  # as a lecture usually comes out
_TEXT_BYTES = 100_000  # a page, its subtitles and its Word document


@cache
def _design() -> str:
    files = sorted((resources.FOLDER / "page").iterdir())
    return signature_of(VERSION, _LAYOUT, [file.read_bytes() for file in files])


def unchecked_places(transcript: Transcript) -> int:
    limits = stored_limits(transcript).get("usual") or limits_for(transcript)
    return count_stops(transcript, limits)


def _content(file: File) -> object:
    return file.digest or file.stamp


def _estimated_size(recording: File | None, quality: str) -> int:
    if not recording:
        return _TEXT_BYTES
    rate = _BYTES_PER_SECOND.get(quality if recording.has_picture else "sound")
    size = min(recording.size, rate * recording.seconds) if rate else recording.size
    return _TEXT_BYTES + max(round(size), 0)


class Planner:
    """It keeps the words that it has read, so that planning again after a new choice is quick."""

    def __init__(self, progress: Progress = lambda *_: None) -> None:
        self.progress = progress
        self._read: dict[object, Transcript] = {}

    def plan(
        self, comparison: Comparison, request: Request, unsaved: Unsaved | None = None
    ) -> Plan:
        site = Manifest.at(request.site)
        course = claim(comparison.course, site, request.title, request.takes_over)
        planning = _Planning(replace(comparison, course=course), request, site, self._read)
        talks, listed = [], {one.id for one in comparison.listed}
        for number, lecture in enumerate(course.lectures):
            self.progress("Reading the talks", number, len(course.lectures))
            if lecture.id in listed:
                talks.append(planning.talk(lecture, (unsaved or {}).get(lecture.id)))
        known = {own for talk in talks for own in (talk.lecture.slug, *talk.lecture.old_slugs)}
        for address in sorted(site.addresses - known):
            title, size = site.title_of(f"{address}.html"), site.size(site.files_of(address))
            gone = Lecture("", slug=address)
            talks.append(
                TalkPlan(gone, title, Step.REMOVE, size, "its files are not in the course")
            )
        if request.zip_file:
            _check_zip(request.zip_file, request.site)
        return Plan(
            course, request, tuple(talks), (*comparison.doubts, *planning.doubts), comparison
        )


def _check_zip(path: Path, site: Path) -> None:
    if path.suffix.lower() != ".zip" or path.is_dir():
        raise InputError(f"{path}: give the package a file's name that ends in .zip")
    if Path(os.path.realpath(path)).is_relative_to(os.path.realpath(site)):
        raise InputError(f"{path}: put the package outside the site's own folder")


class _Planning:
    def __init__(
        self,
        comparison: Comparison,
        request: Request,
        site: Manifest,
        read: dict[object, Transcript],
    ) -> None:
        self._course, self._request, self._site = comparison.course, request, site
        self._unreachable, self._read = comparison.unreachable, read
        self._glossary = Glossary((*request.glossary.entries, *self._course.glossary().entries))
        self._titles = self._course.file_titles()
        self.doubts: list[str] = []

    def talk(self, lecture: Lecture, unsaved: Transcript | str | None) -> TalkPlan:
        site, document = self._site, self._course.present(lecture.document)
        is_online = lecture.slug in site.addresses
        own = header_of(document).get("title") if document and not lecture.title else None
        title = lecture.title or (own if isinstance(own, str) else "") or self._titles[lecture.id]
        size = _estimated_size(lecture.recording, self._course.quality)
        if is_online:
            size = site.size([n for n in site.files_of(lecture.slug) if not is_slides(n)])
        base = TalkPlan(lecture, title, Step.STAY if is_online else Step.NONE, size)
        if not lecture.is_published:
            talk = replace(base, step=Step.REMOVE if is_online else Step.NONE, note="held back")
        else:
            try:
                talk = self._wanted(base, unsaved)
            except Exception as error:
                talk = replace(base, note=explain(error, lecture.name), is_problem=True)
        files = tuple(self._files(talk))
        online = set(filter(is_slides, site.files_of(lecture.slug))) if is_online else set()
        same = {own.name for own in files if own.step == Step.SAME}
        if talk.step == Step.SAME and (online != same or any(f.step == Step.ADD for f in files)):
            talk = replace(talk, step=Step.CHANGE)
        return replace(talk, files=files)

    def _wanted(self, base: TalkPlan, unsaved: Transcript | str | None) -> TalkPlan:
        """It raises if the talk cannot be published as it is."""
        course, site, lecture, request = self._course, self._site, base.lecture, self._request
        if isinstance(unsaved, str):
            raise InputError(unsaved)
        if lecture.id in self._unreachable:
            raise InputError("its files cannot be reached now")
        new = Step.CHANGE if base.step == Step.STAY else Step.ADD
        source = source_of(course, lecture, request.language)
        if not unsaved and (why := self._why_hearing(lecture, source)):
            if not request.can_hear:
                raise InputError(why)
            return replace(base, step=new, note=why, needs_hearing=True)

        content = (
            hashlib.sha256(to_document(unsaved)).hexdigest()
            if unsaved
            else source and fingerprint(source)
        )
        slides = [] if unsaved or lecture.document else [*map(_content, lecture.slides)]
        wording = content, slides, self._glossary, request.language
        recording = signature_of(_content(lecture.recording)) if lecture.recording else ""
        is_here = bool(course.present(lecture.recording))
        shared = [file for file in lecture.slides if file.is_published and course.present(file)]
        notes = [*map(_content, shared)], course.shows_slides, request.accepts_chapters
        signature = signature_of(
            _design(),
            wording,
            base.title,
            request.options,
            recording,
            is_here,
            course.quality,
            notes,
        )
        old = site.talks.get(lecture.slug)
        note = "" if is_here or not lecture.recording else f"{lecture.recording.name} is missing"
        if (
            base.step == Step.STAY
            and old
            and old.signature == signature
            and self._is_whole(lecture)
        ):
            return replace(base, step=Step.SAME, made=old, note=note)

        words = self._glossary.apply(unsaved) if unsaved else self._words(lecture, source, wording)
        decks = decks_among([course.path_of(file) for file in shared])
        words = replace(words, recording=course.present(lecture.recording), decks=decks)
        if words.heard_until is not None:
            raise InputError("it was not heard to its end; open it, and go on")
        if not words.words:
            raise InputError("there are no words in it")
        edits = signature_of(words.edits, words.shift, words.stretch) if words.edits else ""
        media = (
            signature_of(recording, words.heard_tracks, course.quality, edits) if recording else ""
        )
        online = site.name_with(media) if media else None
        size = _estimated_size(lecture.recording if is_here else None, course.quality)
        audible = deleted_speech(words)
        if note:
            note += ", so its copy online stays" if online else ", so only its text is published"
        return replace(
            base,
            step=new,
            size=_TEXT_BYTES + site.size([online]) if online else size,
            note="; ".join(filter(None, (note, still_audible(audible)))),
            audible=tuple(audible),
            made=BuildStamp(signature, recording, unchecked_places(words), edits),
            media_signature=media,
            words=words,
        )

    def _why_hearing(self, lecture: Lecture, source: Path | None) -> str:
        """Empty if it has its words. It raises if the lecturer must decide."""
        if not source and not self._course.present(lecture.recording):
            raise InputError("its recording is missing")
        if not source:
            return (
                "none of its captions is in the language spoken"
                if lecture.captions
                else "it is still to be transcribed"
            )
        if not lecture.heard_from:
            return ""
        if not self._course.present(lecture.recording):
            raise InputError("its recording is missing")
        if not lecture.document:
            return f"its recording was replaced, and {source.name} was made for the earlier one"
        if has_corrections(
            stored_words(self._course, lecture, source, Glossary()), lecture.as_heard
        ):
            raise InputError(REPLACED)
        return "its recording was replaced"

    def _is_whole(self, lecture: Lecture) -> bool:
        names = self._site.files_of(lecture.slug)
        return f"{lecture.slug}.html" in self._site.cards and all(map(self._site.signature, names))

    def _terms(self, lecture: Lecture) -> tuple[str, ...]:
        try:
            paths = [path for file in lecture.slides if (path := self._course.present(file))]
            return slide_terms(paths, self._request.language)
        except (InputError, OSError) as error:
            self.doubts.append(f"{explain(error)}; the talk does without its terms")
            return ()

    def _words(self, lecture: Lecture, source: Path | None, key: object) -> Transcript:
        assert source
        key = lecture.id, signature_of(key)
        if key not in self._read:
            terms = partial(self._terms, lecture)
            language = self._request.language
            self._read[key] = stored_words(
                self._course, lecture, source, self._glossary, language, terms
            )
        return self._read[key]

    def _files(self, talk: TalkPlan) -> Iterator[FilePlan]:
        lecture, counts = talk.lecture, Counter[str]()
        for file in lecture.slides:
            is_here = bool(self._course.present(file))
            if not (is_here or (file.is_published and lecture.id in self._unreachable)):
                continue
            kind = suffix_of(file.name)
            counts[kind] += 1
            number = f"-{counts[kind]}" if counts[kind] > 1 else ""
            name = f"files/{lecture.slug}.slides{number}.{kind}"
            signature = signature_of(_content(file), _LAYOUT)
            if not (file.is_published and talk.step.is_online):
                step = Step.REMOVE if name in self._site.files else Step.NONE
            elif name not in self._site.files:
                step = Step.ADD if is_here else Step.NONE
            elif self._site.signature(name) == signature:
                step = Step.SAME
            else:
                step = Step.CHANGE if is_here else Step.STAY
            yield FilePlan(file, name, signature, step)
