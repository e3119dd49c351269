"""The rule that nothing which was removed or held back gets out unasked. `plan` explains it.

Holds are told from releases by time. A hold in the manifest says since when it stands, and the
record says when each tick was last decided. A record that was lost, or restored from before the
hold, is older than the hold and so does not release it.
"""

import math
import os
import time
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from core.base.intervals import Intervals, merge_intervals
from core.course.names import suffix_of
from core.course.record import Course, File, Lecture
from core.course.site.manifest import Manifest, Protection, SlidesHold, protection_key
from core.course.site.migration import find_version_2_redactions
from core.course.site.plan import FilePlan, Step, TalkPlan
from core.course.site.signatures import signature_of
from core.redaction.redactions import Redactions, exposed
from core.transcript import prose
from core.transcript.model import Transcript

_SPANS_NAMED = 3


def _name_signature(lecture: Lecture) -> str:
    stem = os.path.splitext(lecture.name)[0]
    return signature_of("name", unicodedata.normalize("NFC", stem).casefold())


def _contents(lecture: Lecture) -> tuple[str, ...]:
    """Return signatures that outlast a renaming: of its recording or captions, and its document."""
    files = lecture.recording or next(iter(lecture.captions), None), lecture.document
    return tuple(signature_of(file.digest) for file in files if file and file.digest)


def key_of(lecture: Lecture) -> str:
    """Return the key of the talk's protection. One that was never published has no slug."""
    return protection_key(lecture.slug) if lecture.slug else _name_signature(lecture)


def merge_redactions(first: Redactions, second: Redactions) -> Redactions:
    """Return both together, or the first if their spans cannot be compared."""
    dropped_slides = tuple(sorted({*first.dropped_slides, *second.dropped_slides}))
    if not (first and second and first.recording.shares_clock_with(second.recording)):
        return replace(first or second, dropped_slides=dropped_slides)
    return Redactions(
        recording=first.recording if first.recording.seconds else second.recording,
        cuts=merge_intervals([*first.cuts, *second.cuts], within=0.0),
        mutes=merge_intervals([*first.mutes, *second.mutes], within=0.0),
        hidden=merge_intervals([*first.hidden, *second.hidden], within=0.0),
        dropped_slides=dropped_slides,
    )


def _merge(first: Protection, second: Protection) -> Protection:
    return replace(
        first,
        redactions=merge_redactions(first.redactions, second.redactions),
        version_2_edits=first.version_2_edits or second.version_2_edits,
        held_since_ns=max(first.held_since_ns, second.held_since_ns),
        held_slides=tuple(dict.fromkeys((*first.held_slides, *second.held_slides))),
    )


def _hold_time(standing_ns: int, decided_ns: int) -> int:
    """Return since when a hold stands. One that was released in between starts anew."""
    if standing_ns and standing_ns >= decided_ns:
        return standing_ns
    return max(time.time_ns(), decided_ns + 1)


def slides_held_since(protection: Protection, file: File) -> int:
    kind = suffix_of(file.name)
    return max((hold.since_ns for hold in protection.held_slides if hold.kind == kind), default=0)


def _holds_of_slides(lecture: Lecture, protection: Protection) -> list[SlidesHold]:
    """Return a hold for each file that the record holds back."""
    return [
        SlidesHold(
            kind=suffix_of(file.name),
            content=signature_of(file.digest),
            since_ns=_hold_time(slides_held_since(protection, file), file.decided_ns),
        )
        for file in lecture.slides
        if not file.is_published
    ]


def _with_slides_holds(standing: Iterable[SlidesHold], new: list[SlidesHold]) -> list[SlidesHold]:
    """Return the new holds, and those of the standing ones that none of their kind replaces."""
    kinds = {hold.kind for hold in new}
    return [*(hold for hold in standing if hold.kind not in kinds), *new]


def _is_subject(shared: FilePlan, hold: SlidesHold) -> bool:
    """Tell whether this may be the file that was held back, or a new edition of it."""
    if not shared.step.is_online or suffix_of(shared.name) != hold.kind:
        return False
    return shared.step == Step.ADD or signature_of(shared.file.digest) == hold.content


def _describe_spans(verb: str, spans: Intervals) -> list[str]:
    if not spans:
        return []
    named = spans[:_SPANS_NAMED]
    times = [
        f"{prose.format_time(start)}–{prose.format_time(math.ceil(end))}" for start, end in named
    ]
    rest = len(spans) - _SPANS_NAMED
    more = f" and in {prose.format_count(rest, 'more place')}" if rest > 0 else ""
    return [f"what was {verb} at {', '.join(times)}{more}"]


def _describe_dropped_slides(starts: Sequence[float]) -> list[str]:
    if len(starts) == 1:
        return [f"the slide that was dropped at {prose.format_time(starts[0])}"]
    return [f"{len(starts)} slides that were dropped"] if starts else []


@dataclass(frozen=True)
class Verdict:
    """This is what the rule finds of one talk."""

    protection: Protection  # all that was remembered of it, with what it newly removes
    spans: Redactions  # that it would expose
    is_version_2_lost: bool  # its edits are no longer those that a site of version 2 signed
    is_held: bool  # by the site, though the record no longer says so
    held_files: tuple[FilePlan, ...]  # likewise
    removes_more: bool  # than its files online lack
    should_lack_more: bool  # they have what another site, or a stopped run, has removed

    def describe(self, is_built: bool) -> str:
        """Say what the talk would expose. Unless it is built, that can only be what is held."""
        parts = ["a talk that was held back"] if self.is_held else []
        parts += [f"{shared.file.name}, which was held back" for shared in self.held_files]
        if is_built:
            parts += _describe_spans("cut", self.spans.cuts)
            parts += _describe_spans("muted", self.spans.mutes)
            parts += _describe_spans("hidden", self.spans.hidden)
            parts += _describe_dropped_slides(self.spans.dropped_slides)
            if self.is_version_2_lost:
                parts.append("what was cut or muted when it was last published")
        return ", and ".join(parts)


class Protections:
    """This finds what the manifest and the record remember of each talk, and judges its plan."""

    def __init__(self, course: Course, site: Manifest) -> None:
        self._site = site
        self._claimed_keys = {key_of(lecture) for lecture in course.lectures}
        self._keys_without_files = {
            key_of(lecture) for lecture in course.lectures if not course.has_files_of(lecture)
        }
        self._absorbed_keys: set[str] = set()

    def _remembered(self, lecture: Lecture) -> Protection:
        """Gather the talk's protection.

        The site may know the talk under other keys too, since a renaming or a lost or restored
        record can change its slug, even back to one that it had before. So it always takes over
        each protection that no talk claims and that had its files or its name. From another talk
        of the course it inherits only for files that are new to it: those that the other had, as a
        copy does, or any under the name of one that has lost all of its own.
        """
        stored = self._site.protections
        contents = _contents(lecture)
        name = _name_signature(lecture)
        found = stored.get(key_of(lecture), Protection())
        new_contents = set(contents) - set(found.contents)
        for key, other in stored.items():
            if key in self._claimed_keys:
                is_copy = bool(new_contents.intersection(other.contents))
                takes_its_place = key in self._keys_without_files and other.name == name
                if is_copy or (takes_its_place and new_contents):
                    found = _merge(found, other)
            elif other.name == name or set(contents).intersection(other.contents):
                found = _merge(found, other)
                self._absorbed_keys.add(key)
        return replace(
            found,
            name=name,
            contents=tuple(dict.fromkeys((*found.contents, *contents))),
            redactions=merge_redactions(found.redactions, lecture.redactions),
        )

    def judge(self, talk: TalkPlan, read_words: Callable[[], Transcript | None]) -> Verdict:
        lecture = talk.lecture
        remembered = self._remembered(lecture)
        entry = self._site.talks.get(lecture.slug)
        lacking_online = entry.redactions if entry else Redactions()
        is_version_2_lost = False
        if remembered.version_2_edits:
            words = read_words()
            found = words and find_version_2_redactions(remembered.version_2_edits, words)
            is_version_2_lost = not found
            if found:
                lacking_online = merge_redactions(lacking_online, found)
                remembered = _merge(remembered, Protection(redactions=found))
        held_files = tuple(
            shared
            for shared in talk.files
            if any(
                _is_subject(shared, hold) and shared.file.decided_ns < hold.since_ns
                for hold in remembered.held_slides
            )
        )
        is_comparable = not is_version_2_lost  # else it is unknown what its files online lack
        return Verdict(
            protection=_with_removals(remembered, talk),
            spans=exposed(remembered.redactions, talk.removed),
            is_version_2_lost=is_version_2_lost,
            is_held=lecture.is_published and lecture.decided_ns < remembered.held_since_ns,
            held_files=held_files,
            removes_more=bool(exposed(talk.removed, lacking_online)),
            should_lack_more=is_comparable and bool(exposed(remembered.redactions, lacking_online)),
        )

    def for_manifest(self, talks: Sequence[TalkPlan]) -> dict[str, Protection]:
        """Return all that the site must remember, also of talks that are no longer there."""
        stored = self._site.protections
        kept = {key: stored[key] for key in stored if key not in self._absorbed_keys}
        return kept | {key_of(talk.lecture): talk.protection for talk in talks if talk.lecture.id}


def _with_removals(remembered: Protection, talk: TalkPlan) -> Protection:
    lecture = talk.lecture
    held_since_ns = remembered.held_since_ns
    if not lecture.is_published:
        held_since_ns = _hold_time(held_since_ns, lecture.decided_ns)
    holds = _with_slides_holds(remembered.held_slides, _holds_of_slides(lecture, remembered))
    return replace(
        remembered,
        redactions=merge_redactions(remembered.redactions, talk.removed),
        held_since_ns=held_since_ns,
        held_slides=tuple(holds),
    )


def protection_once_published(talk: TalkPlan) -> Protection:
    """Return what is left to protect when the talk is online as planned."""
    standing = [
        hold
        for hold in talk.protection.held_slides
        if not any(_is_subject(shared, hold) for shared in talk.files)
    ]
    holds = _with_slides_holds(standing, _holds_of_slides(talk.lecture, talk.protection))
    is_recording_known = talk.lecture.recording and talk.lecture.recording.digest
    return Protection(
        name=talk.protection.name,
        contents=_contents(talk.lecture) if is_recording_known else talk.protection.contents,
        redactions=talk.removed,
        held_slides=tuple(holds),
    )
