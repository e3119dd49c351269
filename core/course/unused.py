"""What lies in a course's folder and is not used. The lecturer is told of each thing once."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from core.base.file_types import EXPORT_FORMATS
from core.course.names import caption_language, suffix_of
from core.course.record import Course

_MAX_NAMED = 20  # in one message


def _captions_in_other_languages(course: Course) -> list[str]:
    return [
        file.name
        for lecture in course.lectures
        for file in lecture.captions
        if lecture.spoken_language
        and caption_language(file.name, lecture.name) not in ("", lecture.spoken_language)
    ]


def find_loose_files(old: Course, today: Course, names: Iterable[str]) -> tuple[str, ...]:
    """Return those of a folder's files that belong to no talk, and are no export of one.

    A subfolder with nothing but such files stands for them all, and ends in a slash.
    """
    used = {file.name for file in today.ignored}
    for lecture in today.lectures:
        used |= {file.name for file in (*lecture.source_files, *lecture.slides)}
    used_folders = {folder for name in used for folder in PurePosixPath(name).parents}
    exported_stems = {
        PurePosixPath(lecture.name).with_suffix("") for lecture in old.lectures if lecture.document
    }
    loose = []
    for name in sorted(set(names) - used):
        path = PurePosixPath(name)
        if suffix_of(name) in EXPORT_FORMATS and path.with_suffix("") in exported_stems:
            continue
        unused_folders = [folder for folder in path.parents[:-1] if folder not in used_folders]
        loose.append(f"{unused_folders[-1]}/" if unused_folders else name)
    return tuple(dict.fromkeys(loose))


def find_untold(course: Course, loose_files: Sequence[str]) -> list[str]:
    """Return the unused files that the lecturer has not yet been told of."""
    unused = (*loose_files, *_captions_in_other_languages(course))
    told = set(course.told_unused)
    return [name for name in unused if name not in told]


def describe_unused(names: Sequence[str]) -> str:
    """Return the message that names these files."""
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    return (
        f"not used in the course: {', '.join(names[:_MAX_NAMED])}{more}; "
        "captions and slides join a talk if they are named like its recording"
    )


def with_told(course: Course, names: Sequence[str]) -> Course:
    """Note that the lecturer was told of these files."""
    return replace(course, told_unused=tuple(dict.fromkeys((*course.told_unused, *names))))
