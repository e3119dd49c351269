"""What the menus and buttons do to whole talks, and the tools that they open."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from audio.store.model_specs import SPEAKER_MODEL, ModelSpec
from core.asr.advice import describe_cost_of_best
from core.asr.journal import clear_unfinished
from core.asr.model_registry import offered_languages
from core.course.words import edit_if_visible
from core.exporters.outline import format_youtube_chapters, prose_with_headings
from core.exporters.writers import ExportOptions, prepare_for_export
from core.review.unseen import count_unseen
from core.session.changes.change_list import ChangeList
from core.session.changes.kinds import UnseenChanges
from core.session.course_details import CourseDetailsDraft
from core.session.session import Session
from core.session.talk import Talk
from core.session.translation.checking import why_not_translatable
from core.settings.store import get_settings
from core.transcript.glossary import read_user_glossary
from core.transcript.languages import LANGUAGE_NAMES, language_name
from gui.banner import Banner
from gui.dialogs.changes import ask_about_changes
from gui.dialogs.course_details import CourseDetailsDialog
from gui.dialogs.glossary import GlossaryDialog
from gui.dialogs.translation import TranslationDialog
from gui.dialogs.versions import VersionsDialog
from gui.exporting import Exporter
from gui.opener import Opener
from gui.publishing import publish_course
from gui.welcome import WelcomePage
from gui.widgets import ask_text

_MAX_TITLE_LENGTH = 200
_MAX_TRACK = 99
_MIN_YOUTUBE_CHAPTERS = 3


class Commands:
    """Asks the user what a command needs, has the session do it, and reports in the banner."""

    def __init__(
        self, window: QWidget, session: Session, banner: Banner, welcome: WelcomePage
    ) -> None:
        self._window = window
        self._session = session
        self._banner = banner
        self._welcome = welcome
        # Why the best model would help a talk. The offer waits until that talk is shown.
        self._reasons_for_best = WeakKeyDictionary[Talk, str]()
        self.exporter = Exporter(window, session, banner)
        self.opener = Opener(window, session)

    def run_on_current_talk(self, command: Callable[[Talk], object]) -> None:
        """Take in what is being typed, and run the command on the present talk, if there is one."""
        self._session.commit()
        talk = self._session.talks.current
        if talk:
            command(talk)

    # Saving, exporting and publishing

    def confirm_saved(self, talk: Talk) -> None:
        """Save the last changes at once, and say that there was no need to ask."""
        self._session.saving.save_changed([talk])
        if talk.document.problem:
            self._banner.show_error(talk.document.problem)
        elif talk.is_editable:
            self._banner.show_briefly("Saved. Talks save themselves as you work")

    def export_all(self) -> None:
        self._session.commit()
        self.exporter.export_all(list(self._session.talks.all))

    def publish(self, talk: Talk) -> None:
        """Publish the course that the talk belongs to."""
        if talk.course:
            publish_course(self._window, self._session, talk.course.record.folder, self._banner)

    def translate(self, talk: Talk) -> None:
        """Let the user have the talk translated, and go through the translation."""
        if cause := why_not_translatable(talk):
            self._banner.show_message(cause, of_talk=True)
            return
        self._turn_to_text()
        dialog = TranslationDialog(self._window, self._session, talk)
        dialog.exec()
        dialog.deleteLater()

    def copy_prose(self, talk: Talk) -> None:
        """Put the whole text on the clipboard, as an export would have it."""
        settings = get_settings()
        options = ExportOptions(remove_fillers=settings.remove_fillers, verbatim=settings.verbatim)
        QApplication.clipboard().setText(
            prose_with_headings(prepare_for_export(talk.transcript, options))
        )
        self._banner.show_briefly("The whole text is copied")

    def copy_chapters(self, talk: Talk) -> None:
        """Put the chapters on the clipboard, a line each, as a video's description lists them."""
        chapter_lines = format_youtube_chapters(
            prepare_for_export(talk.transcript, ExportOptions())
        )
        if not chapter_lines:
            self._banner.show_briefly(
                "There are no chapters yet: see those suggested under Edit ▸ Outline"
            )
            return
        QApplication.clipboard().setText(chapter_lines)
        message = "The chapters are copied"
        if chapter_lines.count("\n") < _MIN_YOUTUBE_CHAPTERS:
            message += "; YouTube shows them only if there are three or more"
        self._banner.show_briefly(message)

    # Earlier work

    def show_versions(self, talk: Talk) -> None:
        """Show the talk's earlier versions, and go back to the one that the user picks."""
        versions = self._session.saving.versions_of(talk)
        if not versions:
            self._banner.show_briefly(
                "There are no earlier versions yet: they are kept as you work"
            )
            return
        self._turn_to_text()
        dialog = VersionsDialog(self._window, talk, versions, self._session.playback)
        if dialog.exec():
            if changes := dialog.places_to_take_back:
                changes.conclude()
            else:
                self._session.saving.restore(talk, dialog.chosen)
        dialog.deleteLater()

    def clear_unfinished(self) -> None:
        """Delete what unfinished transcriptions and downloads have stored."""
        freed_bytes = clear_unfinished()
        self._banner.show_briefly(f"Freed {freed_bytes / 1e6:.1f} MB")

    # Changes that the user did not type

    def announce_changes(self, message: str, talks: Sequence[Talk]) -> None:
        """Say that these talks were changed, and offer to show where."""
        if any(not talk.is_editable or count_unseen(talk.transcript) for talk in talks):
            show = partial(self.show_unseen_changes, *talks)
            self._banner.show_briefly(message, {"Show Changes…": show})
        else:
            self._banner.show_briefly(message)

    def show_unseen_changes(self, *talks: Talk) -> None:
        session = self._session
        session.commit()
        listed_talks = [talk for talk in talks if talk in session.talks.all]
        self.show_changes(UnseenChanges(listed_talks, session.course_edits, session.playback))

    def show_changes(self, changes: ChangeList) -> None:
        """List some changes, and let the user reject any of them."""
        if not changes.rows:
            self._banner.show_briefly(changes.wording.nothing_to_list)
            return
        self._turn_to_text()
        ask_about_changes(self._window, changes)

    def _turn_to_text(self) -> None:
        if self._session.editor:
            self._session.editor.turn_to_text()

    # A talk's title and terms

    def rename(self, talk: Talk) -> None:
        title = ask_text(self._window, "The talk’s title", talk.title, _MAX_TITLE_LENGTH)
        if title:
            talk.rename(title)

    def describe_course(self, talk: Talk) -> None:
        if not talk.course:
            return
        course_talks = self._session.talks.of_course(talk.course)
        titles = {listed.lecture_id: listed.title for listed in course_talks}
        draft = CourseDetailsDraft(talk.course, titles)
        dialog = CourseDetailsDialog(self._window, draft, talk.lecture_id)
        dialog.exec()
        dialog.deleteLater()

    def edit_course_terms(self, talk: Talk) -> None:
        if not talk.course:
            return
        old_terms = talk.course.record.terms
        dialog = GlossaryDialog(self._window, old_terms)
        if dialog.exec():
            self._session.set_course_terms(talk, old_terms, dialog.lines)
        dialog.deleteLater()

    def edit_glossary(self) -> None:
        """Let the user edit their glossary, and apply it to the talk that is being edited."""
        dialog = GlossaryDialog(self._window)
        if dialog.exec() and self._session.editor:
            talk = self._session.editor.talk
            before = talk.transcript
            after = edit_if_visible(read_user_glossary().apply, before)
            if after is not before:
                talk.change(before, after, "Applying the Glossary")
                talk.announce_changes("The glossary was applied")
        dialog.deleteLater()

    # Speech models, and transcribing again

    def show_models(self, adding: Path | None = None) -> None:
        """Show the dialog of speech models. With `adding`, it installs that model first."""
        from gui.dialogs.models import ModelsDialog  # it loads the network libraries

        before = get_settings().snapshot()
        dialog = ModelsDialog(self._window)
        if adding:
            dialog.add(adding)
        dialog.exec()
        dialog.deleteLater()
        self._welcome.refresh()
        self._session.downloads.refresh()
        after = get_settings()
        if before.language != after.language or before.models != after.models:
            self._offer_to_transcribe_again("Your new choice applies to recordings from now on")

    def offer_speakers(self, arrived: ModelSpec) -> None:
        """Offer to transcribe again if the model that has arrived tells speakers apart."""
        if arrived is SPEAKER_MODEL:
            self._offer_to_transcribe_again("Speakers are told apart from now on")

    def _offer_to_transcribe_again(self, message: str) -> None:
        talk = self._session.talks.current
        if talk and talk.transcript.recording:
            transcribe_again = partial(
                self.run_on_current_talk, self._session.opening.transcribe_again
            )
            self._banner.offer(message, {"Transcribe Again": transcribe_again})

    def offer_best(self, talk: Talk, reason: str) -> None:
        """Offer the best model for a talk, now or as soon as that talk is shown."""
        self._reasons_for_best[talk] = reason
        self.show_offer_of_best()

    def show_offer_of_best(self) -> None:
        """Make any offer of the best model that has waited for the present talk."""
        talk = self._session.talks.current
        if talk is None or talk not in self._reasons_for_best:
            return
        reason = self._reasons_for_best.pop(talk)
        cost = describe_cost_of_best(talk.transcript.duration)
        self._banner.offer(
            f"{reason}. The best speech model makes fewer errors ({cost})",
            {"Use the Best Model": partial(self._session.queue.transcribe_with_best, talk)},
        )

    def transcribe_with_best(self, talk: Talk) -> None:
        """Say what it costs, and then transcribe the talk again with the best model."""
        cost = describe_cost_of_best(talk.transcript.duration)
        question = (
            f"Transcribe “{talk.title}” again with the best model ({cost})? "
            "Your corrections and cuts stay."
        )
        if self._session.prompts.ask(question, "Use the Best Model") and not talk.is_working:
            self._session.queue.transcribe_with_best(talk)

    def change_language(self, talk: Talk) -> None:
        """Ask for the language. Then transcribe again, or only punctuate imported words again."""
        transcript = talk.transcript
        # Only recognised words have seams, where the recording's chunks meet.
        is_recognised = transcript.recording and any(word.seam for word in transcript.words)
        codes = offered_languages() if is_recognised else LANGUAGE_NAMES
        language = self._ask_for_other_language(codes, transcript.variant or transcript.language)
        if language is None:
            return
        if is_recognised:
            self._session.opening.transcribe_again(talk, language=language)
        else:
            talk.change_language(language)

    def _ask_for_other_language(self, codes: Iterable[str], present_code: str) -> str | None:
        """Return the code that the user picks, or None if the language is to stay as it is."""
        codes_by_name = {language_name(code): code for code in codes}
        names = sorted(codes_by_name)
        present_name = language_name(present_code)
        selected = names.index(present_name) if present_name in names else 0
        name, is_accepted = QInputDialog.getItem(
            self._window, "Pausemark", "Which language is it?", names, selected, False
        )
        return codes_by_name[name] if is_accepted and name != present_name else None

    def choose_track(self, talk: Talk) -> None:
        """Ask for one of the recording's sound tracks, and transcribe that."""
        present_track = talk.transcript.track or 1
        track, is_accepted = QInputDialog.getInt(
            self._window, "Pausemark", "Which sound track?", present_track, 1, _MAX_TRACK
        )
        if is_accepted:
            self._session.opening.transcribe_again(talk, track=track)
