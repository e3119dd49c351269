"""Whether each talk of a course is on its site, and whether it is there as it now reads."""

import logging
from collections.abc import Collection
from enum import Enum
from functools import partial
from typing import NamedTuple

from core.base.errors import InputError
from core.base.file_markers import SITE_FILE
from core.base.files import compute_checksum
from core.course.record import Course
from core.course.site.manifest_file import read_manifest
from core.course.site.plan import Request, Step
from core.course.site.planning import Planner
from core.course.store import compare_course
from core.session.background import Background, log_failure
from core.session.courses.site_request import request_by_settings, site_folder
from core.session.events import Event
from core.session.loop import Loop, Timer
from core.session.talk import State, Talk
from core.session.talk.open_course import OpenCourse
from core.session.talks import OpenTalks

_CHECK_DELAY_S = 0.05  # so that a run of changes to the list is checked once
_REST_S = 2.0  # a talk that is being edited is saved again and again, and is compared once it rests
logger = logging.getLogger(__name__)


class SiteStatus(Enum):
    """How a talk stands with its course's site. The value is what the user reads."""

    UNKNOWN = ""  # it is in no course, or the site is still being read
    NOT_PUBLISHED = "Not published"
    PUBLISHED = "Published"
    CHANGED = "Changed since published"
    HELD_BACK = "Held back"
    STILL_ONLINE = "Held back, still online"
    UNREACHABLE = "Its site is not found"


class _Finding(NamedTuple):
    """How the site compared with a course's saved talks, which are named by their ids."""

    basis: object  # all that the comparison depended on
    online: Collection[str] | None  # None if the site could not be read
    up_to_date: Collection[str] = ()


def _compare_with_site(course: Course, request: Request, basis: object) -> _Finding:
    """Ask the planner, so that the list and the Publish dialog never disagree."""
    manifest = read_manifest(request.site)
    if not manifest.files or manifest.course not in ("", course.id):
        return _Finding(basis, online=None)
    online = {lecture.id for lecture in course.lectures if lecture.slug in manifest.slugs}
    skipped = {lecture.id: "not online" for lecture in course.lectures if lecture.id not in online}
    up_to_date = set()
    try:
        plan = Planner().plan(compare_course(course.folder), request, skipped)
        up_to_date = {talk.lecture.id for talk in plan.talks if talk.step == Step.SAME}
    except (InputError, OSError) as error:  # Publish tells the user the cause
        logger.warning("a site cannot be compared: %s", type(error).__name__)
    return _Finding(basis, online, up_to_date)


class SiteStatuses:
    """Compares the open courses with their sites in the background, whenever either changes."""

    def __init__(self, loop: Loop, talks: OpenTalks) -> None:
        self.changed = Event[()]()
        self._talks = talks
        self._background = Background(loop.call_soon)
        self._timer = Timer(loop, _CHECK_DELAY_S, self._check_courses)
        self._rest_timer = Timer(loop, _REST_S, self._check_courses)
        self._findings: dict[OpenCourse, _Finding] = {}
        self._checksums: dict[OpenCourse, dict[str, str | None]] = {}  # of the documents compared
        talks.list_changed.connect(self._timer.start)
        talks.talk_changed.connect(self._check_if_saved)

    @property
    def is_checking(self) -> bool:
        return self._timer.is_active or self._rest_timer.is_active or bool(self._background.pending)

    def status_of(self, talk: Talk) -> SiteStatus:
        """Return the talk's status, as far as it is known now."""
        lecture = talk.lecture
        finding = self._findings.get(talk.course) if talk.course else None
        if not (lecture and finding):
            return SiteStatus.UNKNOWN
        is_online = lecture.id in (finding.online or ())
        if not lecture.is_published:
            return SiteStatus.STILL_ONLINE if is_online else SiteStatus.HELD_BACK
        if finding.online is None and lecture.slug:
            return SiteStatus.UNREACHABLE
        if not is_online:
            return SiteStatus.NOT_PUBLISHED
        if talk.document.needs_saving or talk.source.transcribed_from:
            return SiteStatus.CHANGED
        if self._was_saved_since_check(talk):
            return SiteStatus.CHANGED if talk.history.can_undo else SiteStatus.UNKNOWN
        return SiteStatus.PUBLISHED if lecture.id in finding.up_to_date else SiteStatus.CHANGED

    def forget(self, course: OpenCourse) -> None:
        """Check the course anew, after its site was written."""
        self._findings.pop(course, None)
        self._checksums.pop(course, None)
        self._timer.start()
        self.changed.emit()

    def close(self) -> None:
        self._background.close()

    def _was_saved_since_check(self, talk: Talk) -> bool:
        checksums = self._checksums.get(talk.course, {}) if talk.course else {}
        compared_checksum = checksums.get(talk.lecture_id)
        return talk.state == State.READY and talk.document.checksum != compared_checksum

    def _check_if_saved(self, talk: Talk) -> None:
        if talk.course and self._was_saved_since_check(talk):
            timer = self._rest_timer if talk.history.can_undo else self._timer
            timer.start()

    def _check_courses(self) -> None:
        self._rest_timer.stop()
        courses = {talk.course for talk in self._talks.all if talk.course}
        for closed in self._findings.keys() - courses:
            del self._findings[closed]
            del self._checksums[closed]
        if self._background.pending:
            self._timer.start()
            return
        for course in courses:
            self._check_course(course)

    def _check_course(self, course: OpenCourse) -> None:
        record = course.record
        request = request_by_settings(site_folder(record))
        checksums = {
            talk.lecture_id: talk.document.checksum for talk in self._talks.of_course(course)
        }
        basis = record, request, checksums, compute_checksum(request.site / SITE_FILE)
        if course in self._findings and self._findings[course].basis == basis:
            return

        def take_finding(finding: _Finding) -> None:
            self._findings[course] = finding
            self._checksums[course] = checksums
            self.changed.emit()

        def fail(error: BaseException) -> None:
            log_failure(error)
            take_finding(_Finding(basis, online=None))

        self._background.run(
            partial(_compare_with_site, record, request, basis),
            take_finding,
            fail,
        )
