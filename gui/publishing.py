"""Publishing a course from the window."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from core.course.course import Course
from core.course.listing import Lecture
from core.course.reading import as_published, stored_words
from core.errors import explain
from core.formats.writers import ExportOptions
from core.settings import load_settings
from core.transcript import Transcript
from gui.banner import Banner
from gui.courses import Courses
from gui.dialogs.publish import PublishDialog
from gui.dialogs.report import show_report
from gui.dialogs.transfer import run_in_steps
from gui.saving import Saver, why_not_ready
from gui.talk_queue import TalkQueue
from gui.widgets import counted


class Publisher(QObject):
    def __init__(
        self, window: QWidget, queue: TalkQueue, courses: Courses, saver: Saver, banner: Banner
    ) -> None:
        super().__init__(window)
        self._window, self._queue, self._banner = window, queue, banner
        self._courses, self._saver = courses, saver

    def publish(self, course: Course) -> None:
        talks = self._queue.talks_of(course)
        dialog = PublishDialog(self._window, course, sum(bool(why_not_ready(t)) for t in talks))
        dialog.exec()
        dialog.deleteLater()
        if not dialog.result():
            return
        course.title, site = dialog.chosen()
        course.set_site(site)
        self._courses.save(course)
        self._saver.save_all(talks)  # so that the site holds nothing that could be lost
        words = {t.lecture.key: t.document for t in talks if t.lecture and not why_not_ready(t)}
        waiting = {
            t.lecture.key: f"{t.title}: {cause}"
            for t in talks
            if t.lecture and (cause := why_not_ready(t))
        }
        try:
            outcome = run_in_steps(
                self._window,
                f"Publishing “{course.name}”",
                lambda progress: _build(course, words, waiting, site, progress),
            )
        except Exception as error:
            self._banner.tell(explain(error, site), topic="published")
            return
        if outcome:
            self._report(site, *outcome)

    def _report(self, site: Path, published: int, left_out: list[str], cautions: list[str]) -> None:
        page = QUrl.fromLocalFile(str(site / "index.html"))
        actions = {"Open the Site": lambda: QDesktopServices.openUrl(page)} if published else {}
        summary = f"Published {counted(published, 'talk')} to {site}"
        if left_out or cautions:
            lines = [*(f"Left out: {cause}" for cause in left_out), *cautions]
            show_report(self._window, summary, lines)
        self._banner.tell(summary, actions, "published")


def _build(
    course: Course,
    open_words: dict[str, Transcript],
    waiting: dict[str, str],
    site: Path,
    progress: Callable[[str, int, int], None],
) -> tuple[int, list[str], list[str]]:
    """Talks that were closed in the window are published as they were saved."""
    from core.site.building import build_site, check_site, slugs_for

    check_site(course.folder, site)
    lectures, words, left_out = course.lectures(), dict[Lecture, Transcript](), list[str]()
    for lecture in lectures:
        if own := open_words.get(lecture.key):
            words[lecture] = replace(own, recording=lecture.recording or own.recording)
        elif lecture.key in waiting or lecture.source == lecture.recording:
            left_out.append(waiting.get(lecture.key, f"{lecture.key}: it is not transcribed yet"))
        else:
            try:
                words[lecture] = stored_words(lecture, None, course.glossary(), ())
            except Exception as error:
                left_out.append(explain(error, lecture.source))
    ready, unfit = as_published(course, lectures, words)
    if not ready:
        return 0, left_out + unfit, []
    settings = load_settings()
    options = ExportOptions(
        settings.cues, settings.timestamps, settings.remove_fillers, names=settings.names
    )
    slugs = slugs_for([lecture.key for lecture in lectures])
    report = build_site(course.name, ready, slugs, site, options, progress)
    return report.published, left_out + unfit + report.left_out, report.cautions
