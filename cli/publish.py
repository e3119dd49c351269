"""`pausemark publish`."""

from argparse import Namespace
from dataclasses import replace

from cli.console import say
from cli.fetching import fetch_for, has_speaker_model
from cli.jobs import Bars, outcomes
from cli.options.to_core import export_options_of, glossary_of
from core import pipeline
from core.course.course import Course, document_path
from core.course.listing import Lecture
from core.course.reading import as_published, stored_words
from core.errors import InputError, explain
from core.files import write_atomically
from core.formats.document import to_document
from core.glossary import Glossary
from core.recognition import journal
from core.recognition.messages import Failed, Job
from core.site.building import build_site, check_site, slugs_for
from core.slides.terms import slide_terms
from core.transcript import Transcript, Tuning


class _Publisher:
    def __init__(self, options: Namespace) -> None:
        self._options, self.course = options, Course.of(options.source)
        self._glossary = Glossary((*glossary_of(options).entries, *self.course.glossary().entries))
        self.words: dict[Lecture, Transcript] = {}
        self.left_out: list[str] = []

    def _terms(self, lecture: Lecture) -> tuple[str, ...]:
        try:
            return slide_terms(lecture.slides, self._options.language)
        except (InputError, OSError) as error:
            say(f"{explain(error)}; the talk is heard without its terms")
            return ()

    def read(self, lecture: Lecture) -> None:
        terms = () if lecture.document else self._terms(lecture)
        try:
            self.words[lecture] = stored_words(
                lecture, self._options.language, self._glossary, terms
            )
        except Exception as error:
            self.left_out.append(explain(error, lecture.source))

    def _job(self, number: int, lecture: Lecture) -> Job:
        options = self._options
        language = options.variant or options.language
        return pipeline.recognition_job(
            number, lecture.source, language, options.model, options.quick, options.unhurried
        )

    def transcribe(self, lectures: list[Lecture]) -> None:
        fetch_for(self._job(0, lectures[0]))
        speakers = self._options.speakers
        speakers = speakers if speakers is not None and has_speaker_model() else None
        terms = [self._terms(lecture) for lecture in lectures]
        jobs = [
            replace(self._job(n, one), terms=(*self._glossary.terms, *terms[n]), speakers=speakers)
            for n, one in enumerate(lectures)
        ]
        for outcome in outcomes(jobs):
            lecture = lectures[outcome.number]
            if isinstance(outcome, Failed):
                self.left_out.append(outcome.message)
                continue
            words = pipeline.words_from(jobs[outcome.number], outcome)
            words = pipeline.finish(
                replace(words, terms=terms[outcome.number]), Tuning(), self._glossary
            )
            self.words[lecture] = words
            for notice in words.notices:
                say(f"{lecture.source}: {notice}")
            try:
                write_atomically(document_path(lecture), to_document(words))
                journal.discard(outcome.journal)
            except InputError as error:  # the journal then spares the next run the hearing
                say(f"{error}; the talk is published all the same")


def run(options: Namespace) -> bool:
    publisher = _Publisher(options)
    course, lectures = publisher.course, publisher.course.lectures()
    check_site(course.folder, options.folder)
    for lecture in lectures:
        if lecture.source != lecture.recording:
            publisher.read(lecture)
    if unheard := [lecture for lecture in lectures if lecture.source == lecture.recording]:
        publisher.transcribe(unheard)
    ready, unfit = as_published(course, lectures, publisher.words)
    left_out = [*publisher.left_out, *unfit]
    if ready:
        slugs, title = slugs_for([one.key for one in lectures]), options.title or course.name
        with Bars() as bars:
            report = build_site(
                title, ready, slugs, options.folder, export_options_of(options), bars
            )
        left_out += report.left_out
        for caution in report.cautions:
            say(caution)
    for cause in left_out:
        say(f"left out: {cause}")
    if not ready:
        raise InputError(f"{options.source}: no talk could be published")
    say(f"published {len(ready)} of {len(lectures)} talks; files written: {report.written}")
    print(options.folder / "index.html")
    return not left_out
