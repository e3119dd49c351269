"""Editing a course's introduction, and its talks' dates, descriptions and groups."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import replace

from core.base.errors import InputError
from core.base.text_files import clean_to_one_line
from core.course.details import (
    MAX_DESCRIPTION,
    MAX_GROUP,
    MAX_INTRODUCTION,
    talk_details,
    tidy_paragraphs,
)
from core.course.record import Course
from core.session.talk.open_course import OpenCourse

_A_WEEK = datetime.timedelta(days=7)


class CourseDetailsDraft:
    """This holds the lecturer's changes until they are saved into the course's record."""

    def __init__(self, course: OpenCourse, titles: Mapping[str, str]) -> None:
        """`titles` has the talks to edit, by id."""
        self._course = course
        self._old_introduction = course.record.introduction
        self._old_details = talk_details(course.record)
        in_order = [lecture_id for lecture_id in self._old_details if lecture_id in titles]
        self.titles = {lecture_id: titles[lecture_id] for lecture_id in in_order}
        self.details = {lecture_id: self._old_details[lecture_id] for lecture_id in in_order}
        self.introduction = self._old_introduction

    @property
    def groups(self) -> list[str]:
        """Return the groups that are in use, in the course's order."""
        return list(dict.fromkeys(talk.group for talk in self.details.values() if talk.group))

    def set_introduction(self, text: str) -> None:
        self.introduction = tidy_paragraphs(text)

    def set_group(self, lecture_ids: Iterable[str], group: str) -> None:
        group = clean_to_one_line(group)[:MAX_GROUP]
        for lecture_id in lecture_ids:
            self.details[lecture_id] = self.details[lecture_id]._replace(group=group)

    def set_date(self, lecture_id: str, date: datetime.date | None) -> None:
        self.details[lecture_id] = self.details[lecture_id]._replace(date=date)

    def set_description(self, lecture_id: str, text: str) -> None:
        description = tidy_paragraphs(text)
        self.details[lecture_id] = self.details[lecture_id]._replace(description=description)

    def suggest_date(self, lecture_id: str) -> datetime.date:
        """Return the date a week after that of the nearest talk before it, or else today's."""
        ids = list(self.details)
        for earlier_id in reversed(ids[: ids.index(lecture_id)]):
            date = self.details[earlier_id].date
            if date:
                return min(date, datetime.date.max - _A_WEEK) + _A_WEEK
        return datetime.date.today()

    def save(self) -> bool:
        """Write the changes, and tell whether they reached the disk. A text too long is refused."""
        _check_length("the introduction", self.introduction, MAX_INTRODUCTION)
        for lecture_id, talk in self.details.items():
            subject = f"the description of “{self.titles[lecture_id]}”"
            _check_length(subject, talk.description, MAX_DESCRIPTION)
        return self._course.update(self._apply)

    def _apply(self, course: Course) -> Course:
        """Change only what was edited: another window's edits stay, and so do suggested groups."""
        if self.introduction != self._old_introduction:
            course = replace(course, introduction=self.introduction)
        for lecture_id, talk in self.details.items():
            old = self._old_details[lecture_id]._asdict()
            changes = {name: value for name, value in talk._asdict().items() if value != old[name]}
            if changes:
                course = course.with_lecture(lecture_id, **changes)
        return course


def _check_length(subject: str, text: str, max_length: int) -> None:
    if len(text) > max_length:
        raise InputError(f"{subject} has {len(text)} characters; shorten it to {max_length}")
