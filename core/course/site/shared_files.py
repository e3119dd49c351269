"""Planning which of a talk's slides and notes are shared, and under which names."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from core.course.names import suffix_of
from core.course.record import SHARED_UNASKED, Course, Lecture
from core.course.site.manifest import Manifest, talk_file
from core.course.site.plan import FilePlan, Step
from core.course.site.signatures import signature_of
from core.slides.page_references import withheld_references
from core.slides.sharing import CLEANING_VERSION, reason_to_hold_back
from core.transcript.document import read_slide_choices
from core.transcript.model import SlideChoice, Transcript


def withhold(shared: FilePlan, site: Manifest) -> FilePlan:
    return replace(shared, step=Step.REMOVE if shared.name in site.files else Step.NONE)


def leave_as_online(shared: FilePlan, site: Manifest) -> FilePlan:
    """Let no new copy of the file out."""
    if not shared.step.is_online:
        return shared
    return replace(shared, step=Step.STAY if shared.name in site.files else Step.NONE)


def _read_choices(
    course: Course, lecture: Lecture, unsaved: Transcript | None
) -> tuple[SlideChoice, ...] | None:
    """Return the lecturer's choices about the slides, or None if they cannot be read."""
    if unsaved:
        return unsaved.slide_choices
    document = course.present(lecture.document)
    return read_slide_choices(document) if document else ()


def plan_shared_files(
    course: Course,
    lecture: Lecture,
    site: Manifest,
    is_unreachable: bool,
    unsaved: Transcript | None,
) -> Iterator[FilePlan]:
    """Yield each file's plan, as it is if the talk itself will be online."""
    counts = Counter[str]()
    choices = _read_choices(course, lecture, unsaved) if lecture.slides else ()
    withheld = withheld_references(choices or ())
    for file in lecture.slides:
        path = course.present(file)
        if not (path or (file.is_published and is_unreachable)):
            continue
        kind = suffix_of(file.name)
        counts[kind] += 1
        number = f"-{counts[kind]}" if counts[kind] > 1 else ""
        name = talk_file(lecture.slug, f"slides{number}.{kind}")
        content = file.digest or file.stamp
        signature = signature_of(content, "cleaned", CLEANING_VERSION, *map(tuple, withheld))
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
        shared = FilePlan(file, name, signature, step, reason, withheld)
        if choices is None:  # any of the slides may have been dropped
            shared = leave_as_online(shared, site)
        yield shared if file.is_published else withhold(shared, site)
