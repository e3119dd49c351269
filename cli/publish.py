"""`pausemark publish`."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from cli.console import printable, say
from cli.jobs import Bars, Terminal
from cli.options.to_core import export_options_of, glossary_of, hearing_of
from core import versions
from core.course import choosing, words
from core.course.comparing import Comparison, News
from core.course.record import Course, Lecture
from core.course.store import compare_course, open_course, update_course
from core.errors import InputError, explain
from core.files import check_folder, write_atomically
from core.formats import readers
from core.formats.document import to_document
from core.glossary import Glossary
from core.redaction.clocks import edits_on_recording
from core.site.claiming import OtherCourseError
from core.site.plan import Plan, Request, size_cautions, size_text
from core.site.planning import REPLACED, Planner
from core.site.publishing import publish
from core.slides.terms import slide_terms
from core.transcribing import Done, Source, transcribe, voted
from core.transcript import Transcript

_HOW_TO_DECIDE = "choose --hear-again NAME, or --keep-words NAME if they still fit"


def _with_choices(options: Namespace, course: Course) -> Course:
    for names, is_published in ((options.hold, False), (options.unhold, True)):
        for lecture, slides in [choosing.find(course, name) for name in names]:
            course = choosing.with_tick(
                course, lecture.id, slides.name if slides else None, is_published
            )
    for lecture, _ in [choosing.find(course, name) for name in options.keep_words]:
        course = course.with_lecture(lecture.id, heard_from=None)
    shows_slides = course.shows_slides if options.show_slides is None else options.show_slides
    return replace(course, quality=options.media or course.quality, shows_slides=shows_slides)


def _print(plan: Plan) -> None:
    for talk in plan.talks:
        facts = [size_text(talk.size)] if talk.step.is_online else []
        if talk.made and talk.made.unchecked:
            facts.append(f"{talk.made.unchecked} unchecked")
        name = f" ({talk.lecture.name})" if talk.lecture.id else ""
        told = "; ".join(filter(None, (", ".join(facts), talk.note)))
        print(printable(f"{talk.step.value:<16}{talk.title}{name}: {told}"))
        for own in talk.files:
            print(printable(f"{own.step.value:<16}  {own.file.name}: {size_text(own.file.size)}"))
    print(f"The site will take about {size_text(plan.size)}.")
    for caution in (*plan.doubts, *size_cautions(plan.sizes, bool(plan.request.zip_file))):
        say(caution)


class _Publisher:
    def __init__(self, options: Namespace, comparison: Comparison) -> None:
        self._options, self.comparison = options, comparison
        self.unsaved: dict[str, Transcript | str] = {}

    def change(self, change: Callable[[Course], Course], must_last: bool = False) -> None:
        course = change(self.comparison.course)
        try:
            if not self._options.dry_run and course != self.comparison.course:
                update_course(self.comparison.course, change)
        except InputError:
            if must_last:
                raise
        self.comparison = replace(self.comparison, course=course)

    def listen_for_languages(self) -> None:
        course = self.comparison.course
        for one in self.comparison.listed:
            if (
                one.is_published
                and one.recording
                and words.needs_listening(course, one, self._options.language)
            ):
                language = words.spoken_language(course.path_of(one.recording))
                self.change(
                    partial(Course.with_lecture, lecture_id=one.id, spoken_language=language)
                )
                if (
                    not language
                    and len(one.captions) > 1
                    and (own := words.captions_for(course, one, None))
                ):
                    say(f"{one.name}: {own.name} is taken for its words; --language chooses others")

    def _terms(self, lecture: Lecture) -> tuple[str, ...]:
        paths = filter(None, map(self.comparison.course.present, lecture.slides))
        try:
            return slide_terms(list(paths), self._options.language)
        except (InputError, OSError) as error:
            say(f"{explain(error)}; the talk is heard without its terms")
            return ()

    def transcribe(self, lectures: list[Lecture], given: Glossary) -> None:
        course = self.comparison.course
        chosen = hearing_of(self._options, Glossary((*given.entries, *course.glossary().entries)))
        sources = [Source(course.folder / one.name, self._terms(one)) for one in lectures]

        def save(done: Done) -> bool:
            is_saved = self._save(lectures[done.number], voted(done, chosen))
            terminal.hint(done)
            return is_saved

        with Terminal() as terminal:
            for failure in transcribe(sources, chosen, terminal, save):
                self.unsaved[lectures[failure.number].id] = failure.message

    def _save(self, lecture: Lecture, heard: Transcript) -> bool:
        for notice in heard.notices:
            say(f"{heard.recording}: {notice}")
        path = self.comparison.course.document_path(lecture)
        with suppress(InputError, OSError):  # the same recording keeps its cuts
            if not lecture.heard_from:
                heard = replace(heard, edits=edits_on_recording(readers.read(path).transcript))
        data = to_document(heard)
        try:
            versions.keep_replaced(lecture.id, path, data)
            write_atomically(path, data)
        except InputError as error:  # the journal then spares the next run the hearing
            say(f"{error}; the talk is published all the same")
            self.unsaved[lecture.id] = heard
            return False
        as_heard = words.wording_digest(replace(heard, edits=()))
        self.change(
            partial(words.with_document, lecture_id=lecture.id, path=path, as_heard=as_heard)
        )
        return True


def _tell_news(comparison: Comparison) -> None:
    for one in comparison.listed:
        if comparison.news.get(one.id) == News.RENAMED:
            say(f"{one.name}: it was renamed, and keeps its corrections and its address")
        if comparison.news.get(one.id) == News.NEW and one.companions:
            others = ", ".join(file.name for file in one.companions)
            say(f"{one.name}: {others} holds the same lecture, and is not published")


def run(options: Namespace) -> bool:
    request = Request(
        options.folder,
        export_options_of(options),
        options.title or "",
        glossary_of(options),
        options.language,
        options.zip,
        options.take_over,
        accepts_chapters=options.chapters,
    )
    publisher = _Publisher(
        options, (compare_course if options.dry_run else open_course)(options.source)
    )
    _tell_news(publisher.comparison)
    again = [choosing.find(publisher.comparison.course, name)[0] for name in options.hear_again]
    publisher.change(partial(_with_choices, options), must_last=True)
    publisher.listen_for_languages()
    with Bars() as bars:
        planner = Planner(bars)
        try:
            plan = planner.plan(publisher.comparison, request)
        except OtherCourseError as error:
            raise InputError(f"{error}; choose another folder, or give --take-over") from error
        bars.close()
        if options.dry_run:
            _print(plan)
            return True
        # Now, and not after hours of recognition.
        check_folder(options.folder, create=True)
        if options.zip:
            check_folder(options.zip.absolute().parent)
        for talk in plan.talks:
            if talk.needs_hearing and (talk.lecture.document or talk.lecture.captions):
                say(f"{talk.lecture.name}: {talk.note}, so it is transcribed")
        wanted = {
            *(one.id for one in again),
            *(t.lecture.id for t in plan.talks if t.needs_hearing),
        }
        if unheard := [one for one in plan.course.lectures if one.id in wanted]:
            publisher.transcribe(unheard, request.glossary)
        report = publish(replace(plan, comparison=publisher.comparison), planner, publisher.unsaved)
    for caution in report.cautions:
        say(caution)
    for cause in report.left_out:
        say(f"left out: {cause}" + (f"; {_HOW_TO_DECIDE}" if REPLACED in cause else ""))
    if not report.size:
        raise InputError(f"{options.source}: no talk could be published")
    publisher.change(lambda course: course.with_site(options.folder.absolute()))
    total, size = len(publisher.comparison.listed), size_text(report.size)
    say(f"published {report.published} of {total} talks; files written: {report.written}")
    say(f"the site takes {size}")
    print(options.folder / "index.html")
    return not report.left_out
