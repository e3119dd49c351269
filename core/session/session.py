"""All that a window holds. Widgets show this, and send it commands."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from core.course.record import Course
from core.redaction.offers import Suggestion, with_suggestions_cut
from core.session.course_edits import CourseEdits
from core.session.courses.courses import Courses
from core.session.downloads import Downloads
from core.session.editor.editor import Editor
from core.session.events import Event, Messages
from core.session.loop import Loop
from core.session.opening import Opening
from core.session.playback import Playback
from core.session.prompts import Prompts
from core.session.queue.queue import Queue
from core.session.resuming import Resuming
from core.session.saving import viewpoints
from core.session.saving.saving import Saving
from core.session.search import Search
from core.session.site_status import SiteStatuses
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.session.tasks import Tasks
from core.session.translation.translating import Translating
from core.transcript.glossary import parse_glossary


class Session:
    """Builds the session's parts, and keeps an editor open on the talk that is shown."""

    def __init__(self, loop: Loop, prompts: Prompts) -> None:
        self.loop = loop
        self.prompts = prompts
        self.messages = Messages()
        self.playback = Playback()
        self.talks = OpenTalks(loop)
        self.tasks = Tasks(loop)
        self.downloads = Downloads(loop)
        self.queue = Queue(loop, self.talks, self.downloads, self.messages)
        self.saving = Saving(loop, self.talks, prompts, self.messages)
        self.courses = Courses(loop, self.talks, self.queue, self.saving, self.messages)
        self.course_edits = CourseEdits(self.talks, self.courses, self.messages)
        self.opening = Opening(
            self.talks, self.queue, self.courses, self.saving, prompts, self.messages
        )
        self.resuming = Resuming(loop, self.talks, self.opening, self.courses)
        self.translating = Translating(
            loop, self.talks, self.tasks, self.course_edits, prompts, self.messages
        )
        self.site_statuses = SiteStatuses(loop, self.talks)
        self.search = Search(self.talks, self.course_edits, lambda: self.editor)
        self.editor: Editor | None = None  # of the talk that is shown, once that has words
        self.changed = Event[()]()  # the list, the editor, or the state of the talk that is shown
        self._is_closing_editor = False
        self.queue.transcription_finished.connect(self.saving.replace_journal)
        self.talks.list_changed.connect(self._follow_current_talk)
        self.talks.talk_changed.connect(self._note_talk_change)

    # The editor

    def commit(self) -> None:
        """Finish the edit that is under way, before talks are saved, exported or closed."""
        if self.editor:
            self.editor.commit()

    def rebuild_editor(self) -> None:
        """Make all that is derived from the talk again, after an internal error."""
        try:
            self._close_editor()
        finally:
            self._follow_current_talk()

    def _note_talk_change(self, talk: Talk) -> None:
        if talk is self.talks.current:
            self._follow_current_talk()

    def _follow_current_talk(self) -> None:
        if self._is_closing_editor:
            return
        talk = self.talks.current
        talk_to_edit = talk if talk and talk.is_editable else None
        edited_talk = self.editor.talk if self.editor else None
        try:
            if talk_to_edit is not edited_talk:
                self._close_editor()
                if talk_to_edit:
                    self._open_editor(talk_to_edit)
        finally:
            self.changed.emit()

    def _open_editor(self, talk: Talk) -> None:
        if not talk.document.checking.viewpoint:
            talk.document.checking.leave_at(viewpoints.load(talk))
        self.editor = Editor(talk, self.loop, self.playback, self.course_edits)
        self.editor.review.terms_given.connect(partial(self.queue.term_search.start, talk))

    def _close_editor(self) -> None:
        if not self.editor:
            return
        self._is_closing_editor = True  # it may make last edits, whose events come back here
        try:
            self.editor.close()
            viewpoints.store(self.editor.talk, self.editor.talk.viewpoint)
        finally:
            self.editor = None
            self._is_closing_editor = False

    # Edits in several talks

    def set_course_terms(self, talk: Talk, old: Sequence[str], new: Sequence[str]) -> None:
        """Change the terms of the talk's course, and spell them in all its talks as one step.

        Terms that another window has added meanwhile stay.
        """

        def with_terms(is_done: bool, course: Course) -> Course:
            added_elsewhere = [term for term in course.terms if term not in (*old, *new)]
            terms = new if is_done else old
            return replace(course, terms=(*terms, *added_elsewhere))

        if not talk.course:
            return
        if talk.is_editable and list(old) != list(new):
            glossary = parse_glossary("\n".join(new))
            self.course_edits.apply(talk, glossary.apply, "Changing the Course’s Terms", with_terms)
        else:
            talk.course.update(partial(with_terms, True))

    def cut_suggested(self, taken: Mapping[Talk, Sequence[Suggestion]]) -> None:
        """Make the cuts that the user has accepted, also in a course's talks that are closed."""
        for talk, suggestions in taken.items():
            self.course_edits.edit_talk(talk, partial(with_suggestions_cut, taken=suggestions))

    # Closing

    def close_talk(self, talk: Talk) -> None:
        if self._save_before_closing([talk]) and talk in self.talks.all:
            self.courses.close(talk)

    def close_course(self, talk: Talk) -> None:
        """Close the course that this talk is in."""
        course = talk.course
        if course and self._save_before_closing(self.talks.of_course(course)):
            self.courses.close_course(course)

    def may_quit(self) -> bool:
        """Save the last changes, and return whether the window may close."""
        return self._may_stop_tasks() and self._save_before_closing(self.talks.all)

    def _save_before_closing(self, talks: Sequence[Talk]) -> bool:
        """Return whether the talks may be closed. Only if no disk takes one is the user asked."""
        self.commit()
        lost = self.saving.save_changed(talks)
        if not lost:
            return True
        question = f"“{lost[0].title}” cannot be saved: {lost[0].document.problem}."
        return bool(self.prompts.ask(question, "Lose the Changes"))

    def _may_stop_tasks(self) -> bool:
        """Ask before quitting would leave an export, or other long work, undone."""
        titles = [task.title for task in self.tasks.all if not task.is_cancelled]
        if not titles:
            return True
        question = "\n".join(["This is not finished yet:", *titles])
        return bool(self.prompts.ask(question, "Stop and Quit"))

    def close(self) -> None:
        """Stop all work. The session cannot be used after this."""
        self.talks.select(None)
        self.saving.close()
        self.resuming.close()
        self.tasks.close()
        self.downloads.close()
        self.queue.close()
        self.courses.shut_down()
        self.site_statuses.close()
        self.loop.close()
