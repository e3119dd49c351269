"""Publishing a course whose talks have their words, for the window and for the command."""

from contextlib import suppress
from dataclasses import replace

from core.course.record import Course
from core.course.store import hashed, unhashed, update_course
from core.errors import InputError
from core.site.build import Report, build_site
from core.site.claiming import note_home
from core.site.manifest import Manifest
from core.site.plan import Plan
from core.site.planning import Planner, Unsaved
from core.site.scorm import write_package


def _with_addresses_of(claimed: Course, course: Course) -> Course:
    for one in claimed.lectures:
        course = course.with_lecture(one.id, slug=one.slug, old_slugs=one.old_slugs)
    return replace(course, id=claimed.id)


def publish(shown: Plan, planner: Planner, not_ready: Unsaved | None = None) -> Report:
    comparison, request = shown.comparison, shown.request
    course, progress, cautions = comparison.course, planner.progress, []
    changes = []
    for number, file in enumerate(files := unhashed(course)):
        progress("Reading the new recordings", number, len(files))
        with suppress(OSError):  # that is told when the talk's turn comes
            changes.append(change := hashed(course, file))
            course = change(course)
    plan = planner.plan(
        replace(comparison, course=course), replace(request, can_hear=False), not_ready
    )

    def recorded(stored: Course) -> Course:
        for change in changes:
            stored = change(stored)
        return _with_addresses_of(plan.course, stored)

    try:  # before the site has them, so that no address is online that the record lacks
        update_course(course, recorded)
    except InputError as error:
        cautions.append(f"{error}; a talk that is renamed may get another address")
    note_home(plan.course)
    report = build_site(plan, progress)
    site = Manifest.at(request.site)
    if request.zip_file and site.files:
        try:
            write_package(site, plan.title, request.zip_file, progress)
            report.is_packed = True
        except InputError as error:
            report.left_out.append(str(error))
    return replace(report, cautions=[*plan.doubts, *cautions, *report.cautions])
