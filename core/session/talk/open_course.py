"""A course that is open in the window. All of its talks share this one object."""

from collections.abc import Callable

from core.base.errors import InputError, explain_error
from core.course.record import Course
from core.course.store import update_course
from core.session.events import Event


class OpenCourse:
    """The course's record as it was last read or written."""

    def __init__(self, record: Course) -> None:
        self.record = record
        self.changed = Event[()]()
        self.problem = Event[str]()

    def update(self, change: Callable[[Course], Course]) -> bool:
        """Change the record, and return whether the change reached the disk.

        What another window has stored comes in on the way. A change that cannot be stored still
        holds in this window.
        """
        try:
            self.record = update_course(self.record, change)
        except (InputError, OSError) as error:
            self.record = change(self.record)
            self.changed.emit()
            self.problem.emit(explain_error(error, self.record.folder))
            return False
        self.changed.emit()
        return True

    def reload(self) -> None:
        """Take in what another window, or publishing, has stored."""
        self.update(lambda record: record)

    def replace_record(self, record: Course) -> None:
        """Hold a record that was just read. The caller brings the talks in step with it."""
        self.record = record
