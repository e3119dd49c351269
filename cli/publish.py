"""`pausemark publish`."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from cli.console import printable, say
from cli.course_translation import CourseTranslation
from cli.options.arguments import option_values
from cli.progress import ProgressBars, TerminalHost
from core.base.errors import InputError, explain_error
from core.base.files import check_folder, write_atomically
from core.course import choosing, words
from core.course.comparing import Comparison, TalkChange
from core.course.record import Course, Lecture
from core.course.site.build import Report
from core.course.site.claiming import OtherCourseError
from core.course.site.plan import Request, SitePlan, TalkPlan, size_cautions, size_text
from core.course.site.planning import REPLACED, WOULD_EXPOSE, NotReady, Planner
from core.course.site.publishing import bring_up_to_date, publish
from core.course.store import (
    compare_course,
    open_course,
    stored_course,
    update_course,
    with_digests,
)
from core.course.unused import describe_unused, find_untold, with_told
from core.options.for_export import build_text_options
from core.options.for_punctuation import read_punctuation_choices
from core.options.for_recognition import build_transcribing_options
from core.pipeline.spoken_language import identify_language
from core.pipeline.transcribing import (
    RecordingSource,
    TranscriptionResult,
    punctuate_result,
    transcribe,
)
from core.redaction.inheriting import carry_over
from core.redaction.redactions import with_redactions
from core.session import versions
from core.session.saving import earlier_releases, run_folders
from core.session.saving.kept_work import check_kept_work
from core.slides.terms import slide_terms
from core.transcript import prose
from core.transcript.document import to_document
from core.transcript.model import Transcript
from core.translation.pairs import check_pair

_ADVICE = {
    REPLACED: "choose --transcribe-again NAME, or --keep-words NAME if they still fit",
    WOULD_EXPOSE: "if that is what you want, give --allow-restored NAME",
}


def _with_advice(cause: str) -> str:
    return "; ".join([cause, *(advice for sign, advice in _ADVICE.items() if sign in cause)])


def _with_ticks(course: Course, names: list[str], is_published: bool) -> Course:
    for name in names:
        lecture, slides = choosing.find_talk(course, name)
        slides_name = slides.name if slides else None
        course = choosing.with_tick(course, lecture.id, slides_name, is_published)
    return course


def _with_other_choices(options: Namespace, course: Course) -> Course:
    course = _with_ticks(course, options.unhold, is_published=True)
    for lecture_id in _ids_of(course, options.keep_words):
        course = course.with_lecture(lecture_id, heard_from=None)
    shows_slides = course.shows_slides if options.show_slides is None else options.show_slides
    return replace(course, quality=options.media or course.quality, shows_slides=shows_slides)


def _ids_of(course: Course, names: list[str]) -> frozenset[str]:
    return frozenset(choosing.find_talk(course, name)[0].id for name in names)


def _describe(talk: TalkPlan) -> str:
    facts = [size_text(talk.size)] if talk.step.is_online else []
    if talk.step.is_online and talk.details.group:
        facts.append(f"under “{talk.details.group}”")
    if talk.unchecked:
        facts.append(f"{talk.unchecked} unchecked")
    if talk.step.is_up_to_date:
        counts = talk.redactions
        by_kind = {"cut": counts.cuts, "mute": counts.mutes, "hidden span": counts.hidden}
        facts += [prose.format_count(count, kind) for kind, count in by_kind.items() if count]
    is_allowed = talk.exposes and talk.step.is_up_to_date
    restores = f"it puts back online {talk.exposes}" if is_allowed else ""
    return "; ".join(filter(None, (", ".join(facts), restores, _with_advice(talk.note))))


def _print(plan: SitePlan) -> None:
    for talk in plan.talks:
        name = f" ({talk.lecture.name})" if talk.lecture.id else ""
        print(printable(f"{talk.step.value:<16}{talk.title}{name}: {_describe(talk)}"))
        for shared in talk.files:
            told = "; ".join(filter(None, (size_text(shared.file.size), shared.note)))
            print(printable(f"{shared.step.value:<16}  {shared.file.name}: {told}"))
    for path in plan.outdated_zips:
        print(printable(f"{'Removed':<16}{path}: it holds what is now removed or held back"))
    print(f"The site will take about {size_text(plan.size)}.")
    for caution in (*plan.doubts, *size_cautions(plan.sizes, bool(plan.request.zip_file))):
        say(caution)


class _Publisher:
    def __init__(self, options: Namespace, comparison: Comparison, request: Request) -> None:
        self._options = options
        self._request = request
        self.comparison = comparison
        self.unsaved: dict[str, Transcript | NotReady] = {}

    def hold_kept_work(self) -> None:
        """Leave out each talk whose newest words only the window has, in the user's data folder."""
        with run_folders.abandoned() as folders:
            earlier_releases.take_over(folders)
        for lecture in self.comparison.listed:
            if held := check_kept_work(self.comparison.course, lecture):
                self.unsaved[lecture.id] = held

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
        for lecture in self.comparison.listed:
            if not (lecture.is_published and lecture.recording):
                continue
            if not words.needs_language_identification(course, lecture, self._options.language):
                continue
            language = identify_language(course.path_of(lecture.recording))
            self.change(
                partial(Course.with_lecture, lecture_id=lecture.id, spoken_language=language)
            )
            taken = words.captions_for(course, lecture, None)
            if taken and not language and len(lecture.captions) > 1:
                choice = f"{taken.name} is taken for its words; --language chooses others"
                say(f"{lecture.name}: {choice}")

    def plan(self, planner: Planner) -> SitePlan:
        is_recorded = not self._options.dry_run
        course = with_digests(self.comparison.course, planner.progress, is_recorded)
        self.comparison = replace(self.comparison, course=course)
        try:
            return planner.plan(self.comparison, self._request, self.unsaved)
        except OtherCourseError as error:
            raise InputError(f"{error}; choose another folder, or give --take-over") from error

    def publish(self, plan: SitePlan, planner: Planner) -> Report:
        return publish(plan, planner, self.unsaved)

    def _terms(self, lecture: Lecture) -> tuple[str, ...]:
        paths = filter(None, map(self.comparison.course.present, lecture.slides))
        try:
            return slide_terms(list(paths), self._options.language)
        except (InputError, OSError) as error:
            say(f"{explain_error(error)}; the talk is transcribed without its terms")
            return ()

    def transcribe(self, talks: list[TalkPlan]) -> None:
        course = self.comparison.course
        glossary = self._request.glossary + course.glossary()
        values = option_values(self._options)
        choices = replace(read_punctuation_choices(values), glossary=glossary)
        chosen = build_transcribing_options(values, choices)
        lectures = [talk.lecture for talk in talks]
        sources = [
            RecordingSource(course.folder / talk.name, self._terms(talk)) for talk in lectures
        ]

        def save(done: TranscriptionResult) -> bool:
            is_saved = self._save(talks[done.number], punctuate_result(done, chosen))
            terminal.suggest_best(done)
            return is_saved

        with TerminalHost() as terminal:
            for failure in transcribe(sources, chosen, terminal, save):
                self.unsaved[lectures[failure.number].id] = NotReady(failure.message, None)

    def _with_earlier_redactions(self, talk: TalkPlan, recognised: Transcript) -> Transcript:
        """Give new words of the same recording what its document, record and site have removed."""
        lecture = talk.lecture
        if lecture.heard_from:
            return recognised
        document = self.comparison.course.present(lecture.document)
        earlier = words.salvage_document(document, recognised.recording) if document else None
        if earlier:
            recognised = carry_over(earlier, recognised)
        if lecture.id in self._request.allows_restored:
            return recognised
        return with_redactions(recognised, talk.protection.redactions)

    def _save(self, talk: TalkPlan, recognised: Transcript) -> bool:
        lecture = talk.lecture
        for notice in recognised.notices:
            say(f"{recognised.recording}: {notice}")
        as_heard = words.wording_digest(recognised)
        redacted = self._with_earlier_redactions(talk, recognised)
        return self.save_document(lecture, redacted, as_heard)

    def save_document(self, lecture: Lecture, transcript: Transcript, as_heard: str | None) -> bool:
        """Write a talk's document. `as_heard` is given if it was just transcribed."""
        path = self.comparison.course.document_path(lecture)
        data = to_document(transcript)
        try:
            versions.keep_replaced(lecture.id, path, data)
            write_atomically(path, data)
        except InputError as error:  # the journal then spares the next run the recognition
            say(f"{error}; the talk is published all the same")
            self.unsaved[lecture.id] = transcript
            return False
        self.change(
            partial(words.with_document, lecture_id=lecture.id, path=path, as_heard=as_heard)
        )
        return True


def _tell_news(comparison: Comparison) -> None:
    for lecture in comparison.listed:
        news = comparison.changes.get(lecture.id)
        if news == TalkChange.RENAMED:
            say(f"{lecture.name}: it was renamed, and keeps its corrections and its address")
        if news == TalkChange.NEW and lecture.companions:
            others = ", ".join(file.name for file in lecture.companions)
            say(f"{lecture.name}: {others} holds the same lecture, and is not published")


def _request(options: Namespace, course: Course) -> Request:
    values = option_values(options)
    glossary = read_punctuation_choices(values).glossary
    for notice in glossary.notices:  # once, and not for each talk
        say(notice)
    return Request(
        site=options.folder,
        options=build_text_options(values),
        title=options.title or "",
        glossary=replace(glossary, notices=()),
        language=options.language,
        zip_file=options.zip,
        takes_over=options.take_over,
        accepts_chapters=options.chapters,
        allows_restored=_ids_of(course, options.allow_restored),
    )


def _prepare_for_long_work(publisher: _Publisher, plan: SitePlan, planner: Planner) -> None:
    request = plan.request
    if plan.removes_something:  # that must not wait for hours of recognition or translation
        first = publisher.publish(plan, planner)
        for path in plan.outdated_zips:
            if not (path.exists() or first.is_packed):
                say(f"{path}: it held what is now removed or held back, so it was deleted")
    # Nor must a folder that cannot be written be found out only then.
    check_folder(request.site, create=True)
    if request.zip_file:
        check_folder(request.zip_file.absolute().parent)


def _plan_again(publisher: _Publisher, plan: SitePlan, planner: Planner) -> SitePlan:
    publisher.comparison = bring_up_to_date(publisher.comparison, stored_course(plan.course.folder))
    return publisher.plan(planner)


def _translate_and_plan_again(
    publisher: _Publisher, plan: SitePlan, translation: CourseTranslation, planner: Planner
) -> SitePlan:
    untranslated = translation.find_untranslated()
    if not untranslated:
        return plan
    _prepare_for_long_work(publisher, plan, planner)
    for lecture in untranslated:
        translated = translation.translate(lecture)
        if translated:
            publisher.save_document(lecture, translated, as_heard=None)
    return _plan_again(publisher, plan, planner)


def _transcribe_and_plan_again(
    publisher: _Publisher, plan: SitePlan, unheard: list[TalkPlan], planner: Planner
) -> SitePlan:
    _prepare_for_long_work(publisher, plan, planner)
    for talk in unheard:
        if talk.needs_transcription and (talk.lecture.document or talk.lecture.captions):
            say(f"{talk.lecture.name}: {talk.note}, so it is transcribed")
    publisher.transcribe(unheard)
    return _plan_again(publisher, plan, planner)


def run(options: Namespace) -> bool:
    languages = list(dict.fromkeys(options.translate))
    for language in languages:
        check_pair(None, language)
    comparison = (compare_course if options.dry_run else open_course)(options.source)
    publisher = _Publisher(options, comparison, _request(options, comparison.course))
    _tell_news(comparison)
    again = _ids_of(comparison.course, options.transcribe_again)
    # A hold goes ahead even if there is no room to record it. Publishing then tries again.
    publisher.change(partial(_with_ticks, names=options.hold, is_published=False))
    publisher.change(partial(_with_other_choices, options), must_last=True)
    publisher.hold_kept_work()
    publisher.listen_for_languages()
    if unused := find_untold(publisher.comparison.course, comparison.loose_files):
        say(describe_unused(unused))
        publisher.change(partial(with_told, names=unused))
    with ProgressBars() as bars:
        planner = Planner(bars)
        plan = publisher.plan(planner)
        bars.close()
        if options.dry_run:
            _print(plan)
            translation = CourseTranslation(plan, languages, publisher.unsaved)
            for lecture, lacks in translation.find_untranslated().items():
                print(printable(f"To translate in {lecture.name}: {lacks}"))
            return not any(talk.is_refused for talk in plan.talks)
        unheard = [
            talk for talk in plan.talks if talk.needs_transcription or talk.lecture.id in again
        ]
        if unheard:
            plan = _transcribe_and_plan_again(publisher, plan, unheard, planner)
        translation = CourseTranslation(plan, languages, publisher.unsaved)
        plan = _translate_and_plan_again(publisher, plan, translation, planner)
        report = publisher.publish(plan, planner)
    for caution in report.cautions:
        say(caution)
    for cause in report.left_out:
        say(f"left out: {_with_advice(cause)}")
    if not report.size:
        raise InputError(f"{options.source}: no talk could be published")
    publisher.change(lambda course: course.with_site(options.folder.absolute()))
    total = len(publisher.comparison.listed)
    say(f"published {report.published} of {total} talks; files written: {report.written}")
    say(f"the site takes {size_text(report.size)}")
    print(options.folder / "index.html")
    return not (report.left_out or translation.has_failed)
