"""The commands on whole talks, and those that open a tool."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from audio.fetching.published import VOICES, Published
from core import prose
from core.glossary import own_glossary
from core.languages import NAMES, language_name
from core.library import offered_languages
from core.publishing.outline import chapter_list, prose_with_headings
from core.recognition.journal import clear_unfinished
from core.settings import load_settings
from gui import care
from gui.dialogs.glossary import GlossaryDialog
from gui.dialogs.report import show_report
from gui.editor.page import EditorPage
from gui.editor.reading import MAX_TEXT_SIZE, MIN_TEXT_SIZE
from gui.model_bar import ModelBar
from gui.opener import Opener
from gui.preferences import remember
from gui.publishing import Publisher
from gui.queue_panel import QueuePanel
from gui.saving import Saver
from gui.talk import Talk
from gui.talk_queue import TalkQueue
from gui.welcome import Welcome
from gui.widgets import ask


class Commands:
    def __init__(
        self,
        window: QWidget,
        queue: TalkQueue,
        panel: QueuePanel,
        editor: EditorPage,
        welcome: Welcome,
        models: ModelBar,
    ) -> None:
        self._models = models
        self._window, self._welcome, self._banner = window, welcome, editor.banner
        self.queue, self.panel, self.editor = queue, panel, editor
        self.saver, self.opener = Saver(window), Opener(window, queue, lambda: panel.current)
        self._publisher = Publisher(window, queue, self.opener.courses, self.saver, self._banner)

    def with_talk(self, command: Callable[[Talk], object]) -> None:
        self.editor.commit()
        if self.panel.current:
            command(self.panel.current)

    def export_all(self) -> None:
        self.editor.commit()
        self.saver.export_all(list(self.queue.talks))

    def save_all(self) -> None:
        self.editor.commit()
        self.saver.save_all(list(self.queue.talks))

    def publish(self, talk: Talk) -> None:
        if talk.course:
            self._publisher.publish(talk.course)

    def report(self, summary: str, lines: list[str]) -> None:
        details = {"Show All": lambda: show_report(self._window, "Export All", lines)}
        self._banner.tell(summary, details if len(lines) > 1 else None, "exported")

    def edit_course_terms(self, talk: Talk) -> None:
        if course := talk.course:
            dialog = GlossaryDialog(self._window, course)
            if dialog.exec():
                self.editor.terms.offer_those_of_the_course()
            dialog.deleteLater()

    def close_talk(self, talk: Talk) -> None:
        if talk.is_unsaved:
            answer = ask(
                self._window, f"Save “{talk.title}” before closing it?", "Save", "Don’t Save"
            )
            if answer is None or (answer == "Save" and not self.saver.save(talk)):
                return
        self.queue.remove(talk)

    def paste(self) -> None:
        """As a new talk."""
        self.opener.open_data(QApplication.clipboard().mimeData())

    def copy_prose(self, talk: Talk) -> None:
        shown = (
            prose.without_fillers(talk.transcript)
            if load_settings().remove_fillers
            else talk.transcript
        )
        QApplication.clipboard().setText(prose_with_headings(shown))
        self._banner.mention("The whole text is copied")

    def copy_chapters(self, talk: Talk) -> None:
        if chapters := chapter_list(talk.transcript):
            QApplication.clipboard().setText(chapters)
            few = "; YouTube shows them only if there are three or more" * (
                chapters.count("\n") < 3
            )
            self._banner.mention(f"The chapters are copied{few}")
        else:
            self._banner.mention("There are no chapters yet: add them with Edit ▸ Heading")

    def change_text_size(self, step: int) -> None:
        points = min(max(self.editor.text.font().pointSize() + step, MIN_TEXT_SIZE), MAX_TEXT_SIZE)
        self.editor.set_text_size(points)
        remember(text_size=points)

    def choose_care(self, choice: str) -> None:
        care.choose_care(choice)
        self._welcome.refresh()

    def show_models(self, adding: Path | None = None) -> None:
        from gui.dialogs.models import ModelsDialog  # it loads the network libraries

        before, dialog = load_settings(), ModelsDialog(self._window)
        if adding:
            dialog.add(adding)
        dialog.exec()
        dialog.deleteLater()
        self._welcome.refresh()
        self._models.refresh()
        after, talk = load_settings(), self.editor.talk
        has_changed = (before.language, before.models) != (after.language, after.models)
        if talk and talk.transcript.recording and has_changed:
            offer = {"Transcribe Again": lambda: self.transcribe_again(talk)}
            self._banner.tell(
                "Your new choice applies to recordings from now on", offer, of_talk=True
            )

    def offer_speakers(self, arrived: Published) -> None:
        if arrived is VOICES and (talk := self.editor.talk) and talk.transcript.recording:
            offer = {"Transcribe Again": lambda: self.transcribe_again(talk)}
            self._banner.tell("Speakers are told apart from now on", offer, of_talk=True)

    def edit_glossary(self) -> None:
        dialog = GlossaryDialog(self._window)
        if dialog.exec():
            self.editor.apply(own_glossary().apply(self.editor.text.transcript))
        dialog.deleteLater()

    def transcribe_again(
        self, talk: Talk, track: int | None = None, language: str | None = None
    ) -> None:
        """As a new talk, so that the edits to this one stay."""
        if recording := talk.transcript.recording:
            track = track or talk.chosen_track
            self.panel.select(
                self.opener.transcribe(recording, None, language, track, talk.transcript.terms)
            )

    def change_language(self, talk: Talk) -> None:
        """Words that were heard are heard again; imported ones are only punctuated again."""
        transcript = talk.transcript
        is_heard = transcript.recording and any(word.seam for word in transcript.words)
        codes = {language_name(code): code for code in (offered_languages() if is_heard else NAMES)}
        names, own = sorted(codes), language_name(transcript.variant or transcript.language)
        name, accepted = QInputDialog.getItem(
            self._window,
            "Pausemark",
            "Which language is it?",
            names,
            names.index(own) if own in names else 0,
            False,
        )
        if not accepted or name == own:
            return
        transcript = talk.transcript
        if is_heard:
            self.transcribe_again(talk, language=codes[name])
            (self.queue.cancel if talk.history.can_undo or talk.saved_as else self.queue.remove)(
                talk
            )
        else:
            tuning = replace(transcript.tuning, scorer="auto")
            talk.vote_again(replace(transcript, language=codes[name], variant="", tuning=tuning))

    def choose_track(self, talk: Talk) -> None:
        used = talk.transcript.track or 1
        track, accepted = QInputDialog.getInt(
            self._window, "Pausemark", "Which sound track?", used, 1, 99
        )
        if accepted:
            self.transcribe_again(talk, track)

    def clear_unfinished(self) -> None:
        self._banner.mention(f"Freed {clear_unfinished() / 1e6:.1f} MB")
