"""Planning which of a talk's slides and notes are shared, and under which names."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from core.course.names import suffix_of
from core.course.record import SHARED_UNASKED, Course, Lecture
from core.course.site.manifest import Manifest, talk_file
from core.course.site.plan import FilePlan, Step
from core.course.site.signatures import signature_of
from core.slides.sharing import CLEANING_VERSION, reason_to_hold_back


def withhold(shared: FilePlan, site: Manifest) -> FilePlan:
    return replace(shared, step=Step.REMOVE if shared.name in site.files else Step.NONE)


def plan_shared_files(
    course: Course, lecture: Lecture, site: Manifest, is_unreachable: bool
) -> Iterator[FilePlan]:
    """Yield each file's plan, as it is if the talk itself will be online."""
    counts = Counter[str]()
    for file in lecture.slides:
        path = course.present(file)
        if not (path or (file.is_published and is_unreachable)):
            continue
        kind = suffix_of(file.name)
        counts[kind] += 1
        number = f"-{counts[kind]}" if counts[kind] > 1 else ""
        name = talk_file(lecture.slug, f"slides{number}.{kind}")
        signature = signature_of(file.digest or file.stamp, "cleaned", CLEANING_VERSION)
        if name not in site.files:
            step = Step.ADD if path else Step.NONE
        elif site.signature(name) == signature:
            step = Step.SAME
        else:
            step = Step.CHANGE if path else Step.STAY
        reason = reason_to_hold_back(path) if path and step != Step.SAME else ""
        # Other kinds start unticked in the record, so a tick there is always the lecturer's own.
        if reason and kind in SHARED_UNASKED and not file.decided_ns:
            file = replace(file, is_published=False)
        shared = FilePlan(file, name, signature, step, reason)
        yield shared if file.is_published else withhold(shared, site)
