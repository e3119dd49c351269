"""Carrying out a plan, for the window and for the command. `plan` explains the order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from core.base.errors import InputError, explain_error
from core.base.files import is_same_file
from core.course.comparing import Comparison, compare
from core.course.record import Course, File, Lecture
from core.course.site.build import Report, SiteBuilder
from core.course.site.claiming import note_home
from core.course.site.folder import SiteFolder, opened_site
from core.course.site.plan import SitePlan, TalkPlan, offline_note, size_cautions
from core.course.site.planning import Planner, Unsaved
from core.course.site.protection import merge_redactions, slides_held_since
from core.course.site.scorm import write_package
from core.course.site.withdrawal import Withdrawal, withdraw
from core.course.store import stored_course, update_course, with_digests


def _held_in(course: Course | None) -> set[tuple[str, str]]:
    """Return each hold, as a talk's id and the name of its slides, or "" for the talk itself."""
    lectures = course.lectures if course else ()
    talks = {(lecture.id, "") for lecture in lectures if not lecture.is_published}
    slides = {(lecture.id, file) for lecture in lectures for file in lecture.slides}
    return talks | {(talk, file.name) for talk, file in slides if not file.is_published}


def _with_latest_tick(file: File, stored: Lecture) -> File:
    for other in stored.slides:
        if other.name == file.name or (other.digest and other.digest == file.digest):
            return replace(
                file,
                is_published=file.is_published and other.is_published,
                decided_ns=max(file.decided_ns, other.decided_ns),
            )
    return file


def _with_latest_state(lecture: Lecture, latest: Lecture) -> Lecture:
    """Return the talk as it is now, with the choices that were shown. A hold in either counts."""
    return replace(
        latest,
        title=lecture.title,
        spoken_language=latest.spoken_language or lecture.spoken_language,
        is_published=lecture.is_published and latest.is_published,
        decided_ns=max(lecture.decided_ns, latest.decided_ns),
        slides=tuple(_with_latest_tick(file, latest) for file in lecture.slides),
    )


def bring_up_to_date(shown: Comparison, stored: Course | None) -> Comparison:
    """Take in what saving, and other runs, have done since the plan was made."""
    if not stored:
        return shown
    today = compare(stored)
    latest = {lecture.id: lecture for lecture in today.course.lectures}
    lectures = [
        _with_latest_state(lecture, latest.pop(lecture.id)) if lecture.id in latest else lecture
        for lecture in shown.course.lectures
    ]
    # A talk that another run has put online is listed, so that it stays there.
    names = {file.name for lecture in lectures for file in lecture.source_files}
    lectures += [
        lecture
        for lecture in latest.values()
        if lecture.slug and names.isdisjoint(file.name for file in lecture.source_files)
    ]
    course = replace(shown.course, id=stored.id or shown.course.id, lectures=tuple(lectures))
    return replace(shown, course=course, unreachable=today.unreachable)


def _with_plan_noted(plan: SitePlan, course: Course) -> Course:
    """Put in the record the slugs, and all that the site is about to protect."""
    talks = {talk.lecture.id: talk for talk in plan.talks}
    lectures = []
    for lecture in course.lectures:
        planned = plan.course.lecture(lecture.id) or lecture
        lecture = replace(lecture, slug=planned.slug, old_slugs=planned.old_slugs)
        lectures.append(_with_protection(lecture, talks.get(lecture.id)))
    return replace(course, id=plan.course.id, lectures=tuple(lectures))


def _with_protection(lecture: Lecture, talk: TalkPlan | None) -> Lecture:
    """Note its redactions, and that its holds are known here, so that a tick releases them."""
    if not talk:
        return lecture
    protection = talk.protection
    held_slides = {file.name for file in talk.lecture.slides if not file.is_published}
    slides = tuple(
        replace(file, is_published=False, decided_ns=slides_held_since(protection, file))
        if file.name in held_slides
        else file
        for file in lecture.slides
    )
    if not talk.lecture.is_published:
        lecture = replace(lecture, is_published=False, decided_ns=protection.held_since_ns)
    redactions = merge_redactions(protection.redactions, lecture.redactions)
    return replace(lecture, slides=slides, redactions=redactions)


def _with_redactions_of(published: Sequence[TalkPlan], course: Course) -> Course:
    removed = {talk.lecture.id: talk.removed for talk in published}
    lectures = (
        replace(lecture, redactions=removed.get(lecture.id, lecture.redactions))
        for lecture in course.lectures
    )
    return replace(course, lectures=tuple(lectures))


def _try_to_record(course: Course, change: Callable[[Course], Course]) -> str:
    """Change the record, and return "" or why that failed."""
    try:
        update_course(course, change)
    except (InputError, OSError) as error:
        return explain_error(error)
    return ""


class _Publication:
    """This is one run, which holds the site's lock."""

    def __init__(
        self,
        shown: SitePlan,
        planner: Planner,
        unsaved: Unsaved | None,
        has_new_cuts: Callable[[], bool],
    ) -> None:
        self._shown = shown
        self._planner = planner
        self._unsaved = unsaved
        self._has_new_cuts = has_new_cuts
        self._withdrawal = Withdrawal()
        self._record_failure = ""

    def run(self, site: SiteFolder) -> Report:
        while True:
            stored = stored_course(self._shown.course.folder)
            plan = self._plan_again(stored)
            self._withdraw(plan, site)
            builder = SiteBuilder(plan, site, self._planner.progress)
            builder.stage_talks()
            known_holds = _held_in(stored) | _held_in(plan.course)
            has_new_holds = not _held_in(stored_course(plan.course.folder)) <= known_holds
            if not (self._has_new_cuts() or has_new_holds):
                break
        report = builder.report
        if builder.has_talks or site.live.files or not report.left_out:
            self._commit(plan, site, builder)
        self._pack(plan, site, report)
        sizes = [(name, site.live.size([name])) for name in site.live.files]
        report.size = sum(size for _, size in sizes)
        report.left_out += self._withdrawal.failures
        report.cautions = [
            *plan.doubts,
            *self._cautions(plan, report),
            *report.cautions,
            *size_cautions(sizes, bool(plan.request.zip_file)),
        ]
        return report

    def _plan_again(self, stored: Course | None) -> SitePlan:
        comparison = bring_up_to_date(self._shown.comparison, stored)
        course = with_digests(comparison.course, self._planner.progress)
        request = replace(self._shown.request, can_transcribe=False)
        comparison = replace(comparison, course=course)
        return self._planner.plan(comparison, request, self._unsaved, self._shown)

    def _withdraw(self, plan: SitePlan, site: SiteFolder) -> None:
        # The record comes first, so that no slug is online that it lacks.
        note_plan = partial(_with_plan_noted, plan)
        self._record_failure = _try_to_record(plan.course, note_plan)
        note_home(plan.course)
        withdrawal = withdraw(plan, site)
        self._withdrawal.deleted_zips += withdrawal.deleted_zips
        self._withdrawal.failures = withdrawal.failures
        if self._record_failure:  # there may be room for it now
            self._record_failure = _try_to_record(plan.course, note_plan)

    def _commit(self, plan: SitePlan, site: SiteFolder, builder: SiteBuilder) -> None:
        report = builder.report
        try:
            report.written = site.commit(builder.stage_links())
        except (InputError, OSError) as error:
            report.left_out.append(f"{explain_error(error)}; only the removals were made")
            withdrawn = (talk for talk in builder.up_to_date if talk.is_withdrawn)
            report.left_out += [
                offline_note(f"{talk.lecture.name}: it could not be written") for talk in withdrawn
            ]
            return
        report.published = len(builder.up_to_date)
        _try_to_record(plan.course, partial(_with_redactions_of, builder.up_to_date))

    def _pack(self, plan: SitePlan, site: SiteFolder, report: Report) -> None:
        if plan.request.zip_file and site.live.files:
            try:
                write_package(site.live, plan.request.zip_file, self._planner.progress)
                report.is_packed = True
            except InputError as error:
                report.left_out.append(str(error))

    def _cautions(self, plan: SitePlan, report: Report) -> list[str]:
        packed = plan.request.zip_file if report.is_packed else None
        cautions = [
            f"{path}: it held what is now removed or held back, so it was deleted"
            for path in self._withdrawal.deleted_zips
            if not (packed and is_same_file(path, packed))
        ]
        if self._record_failure:
            cautions.append(
                f"{self._record_failure}; a talk that is renamed may get another address, "
                "and only the site remembers what was removed or held back"
            )
        return cautions


def publish(
    shown: SitePlan,
    planner: Planner,
    unsaved: Unsaved | None = None,
    has_new_cuts: Callable[[], bool] = lambda: False,
) -> Report:
    """Build the plan that was shown. `unsaved` has words that could not be saved since.

    `has_new_cuts` is asked before the new files enter the site: whether `unsaved` has gained a cut
    or a mute since it was last asked. Those talks are then built again first.
    """
    with opened_site(shown.request.site, planner.progress) as site:
        return _Publication(shown, planner, unsaved, has_new_cuts).run(site)
