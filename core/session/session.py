"""All that a window holds. Widgets show this, and send it commands."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from core.course.record import Course
from core.redaction.offers import Suggestion, with_suggestions_cut
from core.session.autosaving import Autosaving
from core.session.course_edits import CourseEdits
from core.session.courses import Courses
from core.session.editor.editor import Editor
from core.session.events import Event, Messages
from core.session.loop import Loop
from core.session.opening import Opening
from core.session.playback import Playback
from core.session.queue import ModelSupply, Queue
from core.session.rehearing import Rehearing
from core.session.saving import Prompts, Saving
from core.session.search import Search
from core.session.site_status import SiteStatuses
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.transcript.glossary import Glossary, parse_glossary


class Session:
    def __init__(self, loop: Loop, prompts: Prompts, models: ModelSupply) -> None:
        self.loop, self.prompts = loop, prompts
        self.messages, self.playback, self.talks = Messages(), Playback(), OpenTalks(loop)
        self.queue = Queue(loop, self.talks, models, self.messages)
        self.saving = Saving(prompts, self.messages)
        self.courses = Courses(loop, self.talks, self.queue, self.saving, self.messages)
        self.course_edits = CourseEdits(self.talks, self.courses, self.messages)
        self._rehearing = Rehearing(self.talks, self.queue, self.messages)
        self.opening = Opening(self.talks, self.queue, self.courses, prompts, self.messages)
        self.autosaving = Autosaving(loop, self.talks, self.queue, self.courses, self.messages)
        self.site_statuses = SiteStatuses(loop, self.talks, self.autosaving)
        self.search = Search(self.talks, self.course_edits, lambda: self.editor)
        self.editor: Editor | None = None  # of the talk that is shown, once that has words
        self._is_switching = False
        self.changed = Event[()]()  # the list, the editor, or the state of the talk that is shown
        self.talks.listed.connect(self._follow)
        self.talks.talk_changed.connect(
            lambda talk: self._follow() if talk is self.talks.current else None
        )

    def _follow(self) -> None:
        if self._is_switching:
            return
        talk = self.talks.current
        wanted = talk if talk and talk.is_editable else None
        try:
            if wanted is not (self.editor and self.editor.talk):
                self._close_editor()
                if wanted:
                    self.editor = Editor(wanted, self.loop, self.playback, self.course_edits)
                    self.editor.review.terms_given.connect(partial(self._rehearing.start, wanted))
        finally:
            self.changed.emit()

    def _close_editor(self) -> None:
        if editor := self.editor:
            self._is_switching = True  # it may make last edits, which are told as any others
            try:
                editor.close()
            finally:
                self.editor, self._is_switching = None, False

    def rebuild_editor(self) -> None:
        """After an internal error: all that is derived from the talk is made again."""
        try:
            self._close_editor()
        finally:
            self._follow()

    def commit(self) -> None:
        """Before talks are saved, exported or closed."""
        if self.editor:
            self.editor.commit()

    def _may_close(self, talks: Sequence[Talk], subject: str) -> bool:
        self.commit()
        if not any(talk.is_unsaved for talk in talks):
            return True
        answer = self.prompts.ask(f"Save “{subject}” before closing it?", "Save", "Don’t Save")
        return answer == "Don’t Save" or (answer == "Save" and self.saving.save_all(talks))

    def close_talk(self, talk: Talk) -> None:
        if self._may_close([talk], talk.title) and talk in self.talks.all:
            self.courses.close(talk)

    def close_course(self, talk: Talk) -> None:
        if (course := talk.course) and self._may_close(
            self.talks.of_course(course), course.record.name
        ):
            self.courses.close_course(course)

    def set_course_terms(self, talk: Talk, old: Sequence[str], new: Sequence[str]) -> None:
        """They reach all of its talks, as one step. Terms that another window added stay."""

        def change(is_done: bool, course: Course) -> Course:
            before, after = (old, new) if is_done else (new, old)
            others = (line for line in course.terms if line not in before and line not in after)
            return replace(course, terms=(*after, *others))

        if talk.course and talk.is_editable and list(old) != list(new):
            glossary = parse_glossary("\n".join(new))
            self.course_edits.apply(talk, partial(Glossary.apply, glossary), change)
        elif talk.course:
            talk.course.update(partial(change, True))

    def cut_suggested(self, taken: Mapping[Talk, Sequence[Suggestion]]) -> None:
        """Also in a course's talks that are closed."""
        for talk, own in taken.items():
            self.course_edits.edit_one(talk, partial(with_suggestions_cut, taken=own))

    def may_quit(self) -> bool:
        self.commit()
        if not (unsaved := [talk for talk in self.talks.all if talk.is_unsaved]):
            return True
        subject = (
            f"“{unsaved[0].title}” is" if len(unsaved) == 1 else f"{len(unsaved)} transcripts are"
        )
        answer = self.prompts.ask(f"{subject} not saved.", "Save", "Keep for Next Time", "Discard")
        if answer == "Discard":
            for talk in unsaved:
                self.autosaving.discard(talk)
            return True
        if answer == "Save":
            return self.saving.save_all(unsaved)
        return bool(answer) and self.autosaving.keep_now()

    def close(self) -> None:
        self.talks.select(None)
        self.queue.close()
        self.courses.shut_down()
        self.site_statuses.close()
        self.autosaving.close()
        self.loop.close()
