"""`publish --translate`: each talk gets the translations that it lacks, in its document."""

from collections.abc import Container, Sequence

from audio.errors import AudioError
from cli.console import say
from cli.downloads import download_models
from cli.progress import ProgressBars
from core.base.errors import ExplainedError, InputError, explain_error
from core.course.record import Lecture
from core.course.site.plan import SitePlan
from core.course.words import source_of, stored_words
from core.pipeline import translating
from core.transcript.glossary import Glossary
from core.transcript.languages import language_name
from core.transcript.model import Transcript
from core.transcript.prose import format_count
from core.translation.freshness import units_to_translate
from core.translation.storing import with_translations


class CourseTranslation:
    """Translates the talks of a plan. One that fails is told, and is published as it is."""

    def __init__(
        self, plan: SitePlan, languages: Sequence[str], unsaved_ids: Container[str]
    ) -> None:
        """The talks of `unsaved_ids` were just transcribed, but their documents were not saved."""
        self._unsaved_ids = unsaved_ids
        self._plan = plan
        self._languages = languages
        self._glossary = plan.request.glossary + plan.course.glossary()
        self._lacks_model = False  # its download has failed, and is not tried for each talk
        self.has_failed = False

    def find_untranslated(self) -> dict[Lecture, str]:
        """Return the talks that lack translations, each with a phrase that says how many."""
        untranslated = {}
        for talk in self._plan.talks if self._languages else ():
            if not talk.step.is_up_to_date or talk.needs_transcription:
                continue
            try:
                transcript = self._read(talk.lecture, self._glossary)
                translating.missing_models(transcript, self._targets(transcript))
            except (InputError, OSError) as error:
                self._tell_failure(talk.lecture, error)
                continue
            lacks = [
                f"{format_count(len(units), 'sentence')} into {language_name(language)}"
                for language in self._targets(transcript)
                if (units := units_to_translate(transcript, language))
            ]
            if lacks:
                untranslated[talk.lecture] = ", ".join(lacks)
        return untranslated

    def translate(self, lecture: Lecture) -> Transcript | None:
        """Return the talk's document with its translations, or None if that has failed."""
        if self._lacks_model:
            return None
        try:
            transcript = self._read(lecture, self._glossary)
            targets = self._targets(transcript)
            download_models(translating.missing_models(transcript, targets))
            with ProgressBars() as bars:
                translated = translating.translate(
                    transcript,
                    targets,
                    self._glossary,
                    progress=lambda share: bars(f"translating {lecture.name}", share, 1),
                )
            if not lecture.document:
                return translated
            # It is read again, since a window may have saved corrections meanwhile.
            made = set(translated.translations) - set(transcript.translations)
            return with_translations(self._read(lecture, Glossary()), made)
        except (AudioError, InputError, ExplainedError, OSError) as error:
            self._lacks_model = isinstance(error, AudioError)
            self._tell_failure(lecture, error)
            return None

    def _targets(self, transcript: Transcript) -> list[str]:
        """A course may have talks in several languages, and some in the one that is asked for."""
        return [language for language in self._languages if language != transcript.language]

    def _read(self, lecture: Lecture, glossary: Glossary) -> Transcript:
        course = self._plan.course
        language = self._plan.request.language
        source = source_of(course, lecture, language)
        if not source or lecture.id in self._unsaved_ids:
            raise InputError("its document could not be saved, so it is not translated")
        return stored_words(course, lecture, source, glossary, language)

    def _tell_failure(self, lecture: Lecture, error: Exception) -> None:
        self.has_failed = True
        say(explain_error(error, lecture.name))
