"""Finding the words that a talk would be published with, and whether the site has them already."""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from core import VERSION
from core.base.errors import InputError, explain_error
from core.base.file_types import select_decks
from core.base.files import compute_checksum
from core.course.names import suffix_of
from core.course.record import Course, File, Lecture
from core.course.site.manifest import BuildStamp, Manifest, is_slides
from core.course.site.migration import version_2_signature
from core.course.site.plan import FilePlan, PackedTranscript, Request, Step, TalkPlan
from core.course.site.signatures import digest_bytes, signature_of
from core.course.words import (
    has_corrections,
    salvage_document,
    source_of,
    stored_words,
    wording_digest,
)
from core.exporters.html import assets
from core.exporters.writers import ExportOptions
from core.redaction.clocks import media_edits
from core.redaction.offers import deleted_speech, still_audible
from core.redaction.redactions import redactions_of
from core.review.doubts import compute_thresholds, stored_thresholds
from core.review.places import count_stops
from core.review.unseen import count_unseen
from core.slides.terms import slide_terms
from core.transcript.document import to_document
from core.transcript.glossary import Glossary
from core.transcript.model import Transcript
from core.translation.freshness import translated_languages
from core.translation.progress import translation_warnings
from core.video.for_browsers import plays_everywhere

REPLACED = "its recording was replaced after it was corrected"
WordsCache = dict[str, tuple[str, PackedTranscript]]  # by talk, with the signature of their source

_LAYOUT = 3  # raise it when a talk's files are written otherwise, so that they are written again
_BYTES_PER_SECOND = {"sound": 16_000, "small": 45_000}  # as a lecture usually comes out
_TEXT_BYTES = 100_000  # a page, its subtitles and its Word document


@cache
def _design_signature() -> str:
    files = sorted(assets.FOLDER.iterdir())
    return signature_of(VERSION, _LAYOUT, [file.read_bytes() for file in files])


def _options_signature(options: ExportOptions) -> str:
    cues = options.cues
    return signature_of(
        (cues.line_length, cues.lines, cues.gap_ms, cues.close_gaps_ms, cues.by_language),
        (float(cues.min_seconds), float(cues.max_seconds), float(cues.characters_per_second)),
        (options.timestamps, options.remove_fillers, options.names, options.verbatim),
    )


def _unchecked_places(transcript: Transcript) -> int:
    limits = stored_thresholds(transcript).get("usual") or compute_thresholds(transcript)
    return count_stops(transcript, limits) + count_unseen(transcript)


def _content(file: File) -> object:
    return file.digest or file.stamp


def _recording_signature(lecture: Lecture) -> str:
    return signature_of(_content(lecture.recording)) if lecture.recording else ""


def estimated_size(recording: File | None, quality: str) -> int:
    if not recording:
        return _TEXT_BYTES
    rate = _BYTES_PER_SECOND.get(quality if recording.has_picture else "sound")
    size = min(recording.size, rate * recording.seconds) if rate else recording.size
    is_other_sound = not recording.has_picture and suffix_of(recording.name) != "m4a"
    if rate and is_other_sound and quality != "original":
        size = rate * recording.seconds  # as AAC it may well grow
    return _TEXT_BYTES + max(round(size), 0)


class ContentPlanner:
    def __init__(self, course: Course, request: Request, site: Manifest, cache: WordsCache) -> None:
        self._course = course
        self._request = request
        self._site = site
        self._cache = cache
        self._glossary = request.glossary + course.glossary()
        self.doubts: list[str] = []

    def plan_content(self, talk: TalkPlan, unsaved: Transcript | None) -> TalkPlan:
        """Plan to bring the talk up to date. It raises if the talk cannot be published as it is."""
        course = self._course
        lecture = talk.lecture
        step = Step.CHANGE if talk.step.is_online else Step.ADD
        source = source_of(course, lecture, self._request.language)
        reason = "" if unsaved else self._why_transcribe(lecture, source)
        if reason:
            return replace(talk, step=step, note=reason, needs_transcription=True)

        recording = course.present(lecture.recording)
        shared = [file for file in talk.files if file.step.is_up_to_date]
        words_signature = self._words_signature(lecture, source, unsaved)
        signature = self._build_signature(talk, words_signature, shared)
        is_missing = bool(lecture.recording) and not recording
        note = f"{lecture.name} is missing" if is_missing else ""
        if self._is_online_as(talk, signature):
            entry = self._site.talks[lecture.slug]
            # New details change only its page's header, so none of its files is made again.
            step = Step.SAME if entry.card.details == talk.details else Step.CHANGE
            return replace(talk, step=step, stamp=entry.stamp, note=note, removed=entry.redactions)

        if unsaved:
            words = self._glossary.apply(unsaved)
        else:
            assert source
            words = self._read_words(lecture, source, words_signature)
            if not lecture.document:  # a document's were told when it was made
                notices = [text for text in words.notices if text not in words.vote_notices]
                self.doubts += (f"{source.name}: {notice}" for notice in notices)
        decks = select_decks(course.path_of(file.file) for file in shared)
        words = replace(words, recording=recording, decks=decks)
        if words.heard_until is not None:
            raise InputError("it was not transcribed to its end; open it, and go on")
        if not words.words:
            raise InputError("there are no words in it")
        media_signature = self._media_signature(lecture, words)
        copy = self._site.name_with(media_signature) if media_signature else None
        size = estimated_size(lecture.recording if recording else None, course.quality)
        audible = deleted_speech(words)
        if note:
            note += ", so its copy online stays" if copy else ", so only its text is published"
        doubts = translation_warnings(words, translated_languages(words))
        wording = wording_digest(replace(words, edits=()))
        return replace(
            talk,
            step=step,
            size=_TEXT_BYTES + self._site.size([copy]) if copy else size,
            note="; ".join(filter(None, (note, still_audible(audible), *doubts))),
            audible=tuple(audible),
            stamp=BuildStamp(signature, wording, _unchecked_places(words)),
            media_signature=media_signature,
            words=PackedTranscript(words),
            removed=redactions_of(words),
        )

    def salvage_words(self, lecture: Lecture) -> Transcript | None:
        """Return what can be read of a talk that is not built, for the sake of its redactions."""
        document = self._course.present(lecture.document)
        if not document:
            return None
        recording = None if lecture.heard_from else self._course.present(lecture.recording)
        return salvage_document(document, recording)

    def _words_signature(
        self, lecture: Lecture, source: Path | None, unsaved: Transcript | None
    ) -> str:
        if unsaved:
            checksum = digest_bytes(to_document(unsaved))
        else:
            checksum = ((source and compute_checksum(source)) or "")[:24]
        # The slides' terms reach the words only while those come from captions.
        slides = [] if unsaved or lecture.document else [*map(_content, lecture.slides)]
        return signature_of(checksum, slides, self._glossary.entries, self._request.language)

    def _build_signature(self, talk: TalkPlan, words: str, shared: list[FilePlan]) -> str:
        course = self._course
        return signature_of(
            _design_signature(),
            words,
            (course.id, talk.title),
            _options_signature(self._request.options),
            _recording_signature(talk.lecture),
            bool(course.present(talk.lecture.recording)),
            course.quality,
            [file.signature for file in shared],
            course.shows_slides,
            self._request.accepts_chapters,
        )

    def _media_signature(self, lecture: Lecture, words: Transcript) -> str:
        """Return the signature of the talk's recording as published, or "" if it has none."""
        if not lecture.recording:
            return ""
        signature = self._edited_recording_signature(lecture, words)
        if self._course.quality == "original":
            return signature
        # Earlier releases kept other codecs. Such a copy stays only if no better can be made.
        old_copy = self._site.name_with(signature)
        if old_copy and (not words.recording or plays_everywhere(self._site.folder / old_copy)):
            return signature
        return signature_of(signature, "H.264 and AAC")

    def _edited_recording_signature(self, lecture: Lecture, words: Transcript) -> str:
        source = _recording_signature(lecture), words.transcribed_tracks, self._course.quality
        edits = media_edits(words)
        if not edits:
            return signature_of(*source, "")
        if not words.recording:  # then a cut copy that version 2 made is all that there is
            old_signature = signature_of(*source, version_2_signature(words.edits, words))
            if self._site.name_with(old_signature):
                return old_signature
        spans_by_kind = [
            [(float(start), float(end)) for start, end in spans]
            for spans in (edits.cuts, edits.mutes, edits.hidden)
        ]
        return signature_of(*source, spans_by_kind)

    def _is_online_as(self, talk: TalkPlan, signature: str) -> bool:
        site = self._site
        slug = talk.lecture.slug
        if slug not in site.slugs:
            return False
        entry = site.talks[slug]
        shared = [file for file in talk.files if file.step.is_online]
        return (
            entry.stamp is not None
            and entry.stamp.signature == signature
            and all(map(site.signature, entry.files))
            and {file.name for file in shared} == set(filter(is_slides, entry.files))
        )

    def _why_transcribe(self, lecture: Lecture, source: Path | None) -> str:
        """Return "" if it has its words. It raises if the lecturer must decide."""
        if source and not lecture.heard_from:
            return ""
        if not self._course.present(lecture.recording):
            raise InputError("its recording is missing")
        if not source and lecture.captions:
            return "none of its captions is in the language spoken"
        if not source:
            return "it is still to be transcribed"
        if not lecture.document:
            return f"its recording was replaced, and {source.name} was made for the earlier one"
        words = stored_words(self._course, lecture, source, Glossary())
        if has_corrections(words, lecture.as_heard):
            raise InputError(REPLACED)
        return "its recording was replaced"

    def _slide_terms(self, lecture: Lecture) -> tuple[str, ...]:
        try:
            paths = list(filter(None, map(self._course.present, lecture.slides)))
            return slide_terms(paths, self._request.language)
        except (InputError, OSError) as error:
            self.doubts.append(f"{explain_error(error)}; the talk does without its terms")
            return ()

    def _read_words(self, lecture: Lecture, source: Path, signature: str) -> Transcript:
        cached = self._cache.get(lecture.id)
        if cached and cached[0] == signature:
            return cached[1].unpack()
        terms = partial(self._slide_terms, lecture)
        language = self._request.language
        words = stored_words(self._course, lecture, source, self._glossary, language, terms)
        self._cache[lecture.id] = signature, PackedTranscript(words)
        return words
