"""A course that is open: its record as last read, and changing that."""

from collections.abc import Callable

from core.base.errors import InputError, explain
from core.course.record import Course
from core.course.store import update_course
from core.session.events import Event


class OpenCourse:
    def __init__(self, record: Course) -> None:
        self.record = record
        self.changed = Event[()]()
        self.problem = Event[str]()

    def update(self, change: Callable[[Course], Course]) -> bool:
        """Whether it reached the disk. Another window's changes come in on the way."""
        try:
            self.record = update_course(self.record, change)
        except (InputError, OSError) as error:
            self.record = change(self.record)
            self.changed.emit()
            self.problem.emit(explain(error, self.record.folder))
            return False
        self.changed.emit()
        return True
