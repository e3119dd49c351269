"""Working out the plan of a publication, for the window and the command. It writes nothing."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from core.base.errors import InputError, explain_error
from core.course.comparing import Comparison
from core.course.details import talk_details
from core.course.record import Course, File, Lecture
from core.course.site.claiming import claim
from core.course.site.manifest import Manifest, is_slides
from core.course.site.manifest_file import read_manifest
from core.course.site.plan import Progress, Request, SitePlan, Step, TalkPlan, offline_note
from core.course.site.protection import Protections, Verdict
from core.course.site.scorm import outdated_packages
from core.course.site.shared_files import leave_as_online, plan_shared_files, withhold
from core.course.site.stale_translations import has_stale_translation
from core.course.site.talk_content import REPLACED as REPLACED
from core.course.site.talk_content import ContentPlanner, WordsCache, estimated_size
from core.course.store import hash_recording, unhashed_recordings
from core.redaction.recording_id import identify_recording
from core.redaction.redactions import Redactions, exposed, redactions_of
from core.transcript.document import read_header
from core.transcript.model import Transcript

WOULD_EXPOSE = "would put back online"
_CHANGED_SINCE_SHOWN = "it changed after the plan was made; publish again"


class NotReady(NamedTuple):
    """A talk in the window cannot be published. Its unsaved cuts count all the same."""

    cause: str
    transcript: Transcript | None = None


# By talk: its words in the window, or why it is not ready.
Unsaved = Mapping[str, Transcript | NotReady | str]


def _ignore_progress(_task: str, _done: int, _total: int) -> None:
    pass


class Planner:
    """This keeps the words that it has read, so that planning again after a new choice is quick."""

    def __init__(self, progress: Progress = _ignore_progress) -> None:
        self.progress = progress
        self._words: WordsCache = {}
        self._digests: dict[File, Callable[[Course], Course]] = {}

    def _with_digests(self, course: Course) -> Course:
        """Hash the new recordings, since the site may know one of them under another name."""
        files = unhashed_recordings(course)
        for number, file in enumerate(files):
            self.progress("Reading the new recordings", number, len(files))
            with suppress(OSError):  # that is told when the talk's turn comes
                if file not in self._digests:
                    self._digests[file] = hash_recording(course, file)
                course = self._digests[file](course)
        return course

    def plan(
        self,
        comparison: Comparison,
        request: Request,
        unsaved: Unsaved | None = None,
        shown: SitePlan | None = None,
    ) -> SitePlan:
        """Make a plan. Given one that was shown, it publishes nothing that this did not."""
        site = read_manifest(request.site)
        course = comparison.course
        if any(protection.is_in_force for protection in site.protections.values()):
            course = self._with_digests(course)
        course = claim(course, site, request.title, request.takes_over)
        if request.zip_file:
            _check_zip(request.zip_file, request.site)
        claimed = replace(comparison, course=course)
        planning = _Planning(claimed, request, site, self._words, shown)
        lectures = claimed.listed
        talks = []
        for number, lecture in enumerate(lectures):
            self.progress("Reading the talks", number, len(lectures))
            talks.append(planning.plan_talk(lecture, (unsaved or {}).get(lecture.id)))
        talks = planning.with_strays_removals(talks)
        known = {slug for lecture in lectures for slug in (lecture.slug, *lecture.old_slugs)}
        talks += [_plan_removal(slug, site) for slug in sorted(site.slugs - known)]
        plan = SitePlan(
            course=course,
            request=request,
            talks=tuple(talks),
            doubts=(*comparison.doubts, *planning.contents.doubts),
            comparison=comparison,
            protections=planning.protections.for_manifest(talks),
        )
        return replace(plan, outdated_zips=outdated_packages(plan, site))


def _plan_removal(slug: str, site: Manifest) -> TalkPlan:
    return TalkPlan(
        lecture=Lecture("", slug=slug),
        title=site.talks[slug].card.title,
        step=Step.REMOVE,
        size=site.size(site.files_of(slug)),
        note="its files are not in the course",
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
        words: WordsCache,
        shown: SitePlan | None,
    ) -> None:
        self._course = comparison.course
        self._unreachable = comparison.unreachable
        self._request = request
        self._site = site
        self._shown = {talk.lecture.id: talk for talk in shown.talks} if shown else None
        self._titles = self._course.file_titles()
        self._details = talk_details(self._course)
        self.contents = ContentPlanner(self._course, request, site, words)
        self.protections = Protections(self._course, site)

    def plan_talk(self, lecture: Lecture, unsaved: Transcript | NotReady | str | None) -> TalkPlan:
        if isinstance(unsaved, str):
            unsaved = NotReady(unsaved)
        open_words = unsaved.transcript if isinstance(unsaved, NotReady) else unsaved

        def read_words() -> Transcript | None:
            return open_words or self.contents.salvage_words(lecture)

        talk = self._as_chosen(self._as_it_stands(lecture, open_words), unsaved)
        if not talk.stamp:
            words = read_words()
            talk = replace(talk, removed=redactions_of(words) if words else Redactions())
        verdict = self.protections.judge(talk, read_words)
        talk = self._with_refusal(talk, verdict)
        if talk.needs_transcription and not self._request.can_transcribe:
            talk = self._as_problem(talk, talk.note)
        cause = self._why_not_as_shown(talk) if talk.step.is_up_to_date else ""
        if cause:
            talk = self._as_problem(talk, cause)
        return self._with_withdrawal(talk, verdict, open_words)

    def with_strays_removals(self, talks: list[TalkPlan]) -> list[TalkPlan]:
        """Take offline a page that stays as it was, if a stray document cuts more of its recording.

        A document strays from its recording when that is renamed while the record is lost. The page
        then belongs to the recording, and the new cuts to a talk of their own.
        """
        strays = [talk.removed for talk in talks if talk.removed and not talk.lecture.recording]
        return [
            self._take_offline(talk) if self._shows_any_of(talk, strays) else talk for talk in talks
        ]

    def _shows_any_of(self, talk: TalkPlan, strays: list[Redactions]) -> bool:
        """Tell whether the talk stays online with something that these remove of its recording."""
        if not strays or talk.step != Step.STAY or talk.lecture.document:
            return False
        lacking_online = self._site.talks[talk.lecture.slug].redactions
        present = identify_recording(self._course.present(talk.lecture.recording))
        digests = {present.digest, lacking_online.recording.digest} - {""}
        return any(
            stray.recording.digest in digests and exposed(stray, lacking_online) for stray in strays
        )

    def _take_offline(self, talk: TalkPlan) -> TalkPlan:
        return replace(
            talk,
            step=Step.REMOVE,
            is_withdrawn=True,
            note=offline_note(talk.note),
            files=tuple(withhold(shared, self._site) for shared in talk.files),
        )

    def _as_it_stands(self, lecture: Lecture, unsaved: Transcript | None) -> TalkPlan:
        site = self._site
        is_online = lecture.slug in site.slugs
        size = estimated_size(lecture.recording, self._course.quality)
        if is_online:
            size = site.size(name for name in site.files_of(lecture.slug) if not is_slides(name))
        is_unreachable = lecture.id in self._unreachable
        return TalkPlan(
            lecture=lecture,
            title=self._title(lecture),
            step=Step.STAY if is_online else Step.NONE,
            details=self._details[lecture.id],
            size=size,
            files=tuple(plan_shared_files(self._course, lecture, site, is_unreachable, unsaved)),
        )

    def _title(self, lecture: Lecture) -> str:
        if lecture.title:
            return lecture.title
        document = self._course.present(lecture.document)
        stated = read_header(document).get("title") if document else None
        return stated if stated and isinstance(stated, str) else self._titles[lecture.id]

    def _as_chosen(self, talk: TalkPlan, unsaved: Transcript | NotReady | None) -> TalkPlan:
        """Plan what the lecturer chose, as if nothing were protected."""
        if not talk.lecture.is_published:
            step = Step.REMOVE if talk.step.is_online else Step.NONE
            return replace(talk, step=step, note="held back")
        if isinstance(unsaved, NotReady):
            return self._as_problem(talk, unsaved.cause)
        if talk.lecture.id in self._unreachable:
            return self._as_problem(talk, "its files cannot be reached now")
        try:
            return self.contents.plan_content(talk, unsaved)
        except Exception as error:  # one talk's fault must not stop the others' removals
            return self._as_problem(talk, explain_error(error, talk.lecture.name))

    def _as_problem(self, talk: TalkPlan, cause: str) -> TalkPlan:
        return replace(
            talk,
            step=Step.STAY if talk.lecture.slug in self._site.slugs else Step.NONE,
            note=explain_error(InputError(cause), talk.lecture.name),
            is_problem=True,
            needs_transcription=False,
            stamp=None,
            media_signature="",
            words=None,
        )

    def _with_refusal(self, talk: TalkPlan, verdict: Verdict) -> TalkPlan:
        lecture = talk.lecture
        is_built = talk.step.is_up_to_date
        exposes = verdict.describe(is_built) if lecture.is_published else ""
        talk = replace(talk, exposes=exposes, protection=verdict.protection)
        is_allowed = lecture.id in self._request.allows_restored
        if self._shown is not None:  # the lecturer agreed only to what was shown
            shown = self._shown.get(lecture.id)
            is_allowed = is_allowed and shown is not None and shown.exposes == exposes
        if not (is_built and exposes) or is_allowed:
            return talk
        cause = f"publishing it {WOULD_EXPOSE} {exposes}"
        if talk.needs_transcription:
            cause = f"it has no words now, and transcribing it {WOULD_EXPOSE} {exposes}"
        return replace(self._as_problem(talk, cause), is_refused=True)

    def _why_not_as_shown(self, talk: TalkPlan) -> str:
        """Return why the talk is more than the lecturer saw. Further cuts are no reason."""
        if self._shown is None:
            return ""
        shown = self._shown.get(talk.lecture.id)
        if shown and shown.is_problem:
            return shown.note.removesuffix(offline_note(""))
        if not (shown and shown.stamp and talk.stamp):
            return _CHANGED_SINCE_SHOWN
        if shown.stamp.wording != talk.stamp.wording or exposed(shown.removed, talk.removed):
            return _CHANGED_SINCE_SHOWN
        return ""

    def _with_withdrawal(
        self, talk: TalkPlan, verdict: Verdict, open_words: Transcript | None
    ) -> TalkPlan:
        """Decide whether its files online must go, and what then becomes of it and its slides."""
        site = self._site
        slug = talk.lecture.slug
        still_held = verdict.held_files if talk.is_problem else ()
        files = [withhold(file, site) if file in still_held else file for file in talk.files]
        if talk.is_problem and verdict.spans.dropped_slides:  # a new copy would have them again
            files = [leave_as_online(shared, site) for shared in files]
        if talk.step.is_online and slug in site.slugs:
            staying = {shared.name for shared in files if shared.step.is_online}
            is_withdrawn = (
                verdict.removes_more
                or not staying.issuperset(site.talks[slug].decks)
                or (talk.is_problem and (verdict.is_held or verdict.should_lack_more))
                or has_stale_translation(site.talks[slug], talk, self._course, open_words)
            )
            talk = replace(talk, is_withdrawn=is_withdrawn)
        if talk.is_forced_offline:
            return self._take_offline(talk)
        if not talk.step.is_online:
            files = [withhold(shared, site) for shared in files]
        return replace(talk, files=tuple(files))
