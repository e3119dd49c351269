"""What makes a list of talks a course: each talk's date, description and group."""

import datetime
import re
from itertools import takewhile
from pathlib import PurePosixPath
from typing import NamedTuple

from core.base.text_files import clean_to_one_line
from core.course.record import Course

# In characters. A page keeps only so much room for its header.
MAX_INTRODUCTION = 5000
MAX_DESCRIPTION = 1000
MAX_GROUP = 100

_ZOOM_MEETING = re.compile(r"\d{4}-\d\d-\d\d \d\d\.\d\d\.\d\d .*")  # a folder for each recording


class TalkDetails(NamedTuple):
    """This is what students are told of a talk, beside its title."""

    date: datetime.date | None = None
    description: str = ""
    group: str = ""  # such as "Week 2"


NO_DETAILS = TalkDetails()


def tidy_paragraphs(text: str) -> str:
    """Keep a text's line breaks and single blank lines, and drop what a page cannot show."""
    lines = "\n".join(clean_to_one_line(line) for line in text.splitlines())
    return re.sub(r"\n{3,}", "\n\n", lines).strip()


def suggest_groups(course: Course) -> dict[str, str]:
    """Return each talk's subfolder, by id: the first one that not all of the talks lie in."""
    folders = {}
    for lecture in filter(course.has_files_of, course.lectures):
        # A recording may lie outside the course, but its document does not.
        inside = (file for file in lecture.source_files if course.holds(course.path_of(file)))
        names = [PurePosixPath(file.name).parent.parts for file in inside]
        folders[lecture.id] = names[0] if names else ()
    levels = zip(*folders.values(), strict=False)
    common_depth = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
    return {
        lecture_id: clean_to_one_line(parts[common_depth])[:MAX_GROUP]
        for lecture_id, parts in folders.items()
        if len(parts) > common_depth and not _ZOOM_MEETING.fullmatch(parts[common_depth])
    }


def talk_details(course: Course) -> dict[str, TalkDetails]:
    """Return each talk's details, by id. Where the lecturer chose no group, its folder does."""
    suggested = suggest_groups(course)
    return {
        lecture.id: TalkDetails(
            date=lecture.date,
            description=lecture.description,
            group=suggested.get(lecture.id, "") if lecture.group is None else lecture.group,
        )
        for lecture in course.lectures
    }
