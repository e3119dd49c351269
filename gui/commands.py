"""The commands on whole talks, and those that open a tool."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from audio.store.model_specs import SPEAKER_MODEL, ModelSpec
from core.asr.advice import cost_of_best
from core.asr.journal import clear_unfinished
from core.asr.model_registry import offered_languages
from core.exporters.outline import chapter_list, prose_with_headings
from core.exporters.writers import ExportOptions, as_shown
from core.session.session import Session
from core.session.talk import Talk
from core.settings.preset import Preset
from core.settings.store import get_settings
from core.transcript.glossary import own_glossary
from core.transcript.languages import NAMES, language_name
from core.transcript.prose import counted
from gui import presets
from gui.banner import Banner
from gui.dialogs.glossary import GlossaryDialog
from gui.dialogs.versions import VersionsDialog
from gui.exporting import Exporter
from gui.opener import Opener
from gui.publishing import publish_course
from gui.welcome import Welcome
from gui.widgets import ask, ask_text

_MAX_TITLE = 200


class Commands:
    def __init__(self, window: QWidget, session: Session, banner: Banner, welcome: Welcome) -> None:
        self._window, self._session, self._banner = window, session, banner
        self._best_offers = WeakKeyDictionary[Talk, str]()
        self._welcome = welcome
        self.exporter, self.opener = (
            Exporter(window, session, banner),
            Opener(window, session),
        )

    def with_talk(self, command: Callable[[Talk], object]) -> None:
        self._session.commit()
        if talk := self._session.talks.current:
            command(talk)

    def export_all(self) -> None:
        self._session.commit()
        self.exporter.export_all(list(self._session.talks.all))

    def save_all(self) -> None:
        self._session.commit()
        self._session.saving.save_all(list(self._session.talks.all))

    def publish(self, talk: Talk) -> None:
        if talk.course:
            publish_course(self._window, self._session, talk.course.record.folder, self._banner)
            self.offer_leftovers()  # such a talk is not published, and the offer may be gone

    def offer_leftovers(self) -> None:
        kept = self._session.autosaving
        left = {each.title: True for each in kept.leftovers}
        titles = [
            *left,
            *(file.source.stem for file in kept.unfinished if file.source.stem not in left),
        ]
        if titles:
            more = f" and {counted(len(titles) - 1, 'other')}" if len(titles) > 1 else ""
            actions = {"Recover": kept.restore, "Delete": self._delete_leftovers}
            kind = "unsaved" if left else "unfinished"
            self._banner.offer(
                f"Your {kind} work on “{titles[0]}”{more} was kept", actions, of_talk=False
            )

    def _delete_leftovers(self) -> None:
        if ask(self._window, "Delete the unsaved work for good?", "Delete"):
            self._session.autosaving.discard_leftovers()
        self.offer_leftovers()

    def rename(self, talk: Talk) -> None:
        if title := ask_text(self._window, "The talk’s title", talk.title, _MAX_TITLE):
            talk.rename(title)

    def show_versions(self, talk: Talk) -> None:
        if not (versions := self._session.saving.versions_of(talk)):
            self._banner.mention(
                "There are no earlier versions yet: each save keeps what it replaces"
            )
            return
        dialog = VersionsDialog(self._window, talk, versions)
        if dialog.exec():
            if editor := self._session.editor:
                editor.turn_to_text()
            self._session.saving.restore(talk, dialog.chosen)
        dialog.deleteLater()

    def edit_course_terms(self, talk: Talk) -> None:
        if talk.course:
            dialog = GlossaryDialog(self._window, old := talk.course.record.terms)
            if dialog.exec():
                self._session.set_course_terms(talk, old, dialog.lines)
            dialog.deleteLater()

    def edit_glossary(self) -> None:
        dialog = GlossaryDialog(self._window)
        if dialog.exec() and (editor := self._session.editor):
            basis = editor.talk.transcript
            editor.talk.edit(basis, own_glossary().apply(basis))
        dialog.deleteLater()

    def paste(self) -> None:
        """As a new talk."""
        self.opener.open_data(QApplication.clipboard().mimeData())

    def copy_prose(self, talk: Talk) -> None:
        shown = as_shown(
            talk.transcript, ExportOptions(remove_fillers=get_settings().remove_fillers)
        )
        QApplication.clipboard().setText(prose_with_headings(shown))
        self._banner.mention("The whole text is copied")

    def copy_chapters(self, talk: Talk) -> None:
        if chapters := chapter_list(as_shown(talk.transcript, ExportOptions())):
            QApplication.clipboard().setText(chapters)
            is_few = chapters.count("\n") < 3
            few = "; YouTube shows them only if there are three or more" if is_few else ""
            self._banner.mention(f"The chapters are copied{few}")
        else:
            self._banner.mention(
                "There are no chapters yet: see those suggested under Edit ▸ Chapters"
            )

    def choose_preset(self, choice: Preset) -> None:
        presets.choose_preset(choice)
        self._welcome.refresh()

    def offer_best(self, talk: Talk, reason: str) -> None:
        """It waits for its talk to be shown."""
        self._best_offers[talk] = reason
        self.show_offer_of_best()

    def show_offer_of_best(self) -> None:
        if (talk := self._session.talks.current) and (reason := self._best_offers.pop(talk, "")):
            cost = cost_of_best(talk.transcript.duration)
            self._banner.offer(
                f"{reason}. The best speech model makes far fewer errors ({cost})",
                {"Use the Best Model": partial(self._session.queue.hear_best, talk)},
                of_talk=True,
            )

    def hear_best(self, talk: Talk) -> None:
        cost = cost_of_best(talk.transcript.duration)
        question = (
            f"Transcribe “{talk.title}” again with the best model ({cost})? "
            "Your corrections and cuts stay."
        )
        if self._session.prompts.ask(question, "Use the Best Model") and not talk.is_working:
            self._session.queue.hear_best(talk)

    def show_models(self, adding: Path | None = None) -> None:
        from gui.dialogs.models import ModelsDialog  # it loads the network libraries

        before, dialog = get_settings().snapshot(), ModelsDialog(self._window)
        if adding:
            dialog.add(adding)
        dialog.exec()
        dialog.deleteLater()
        self._welcome.refresh()
        self._session.downloads.refresh()
        after = get_settings()
        if (before.language, before.models) != (after.language, after.models):
            self._offer_to_transcribe_again("Your new choice applies to recordings from now on")

    def offer_speakers(self, arrived: ModelSpec) -> None:
        if arrived is SPEAKER_MODEL:
            self._offer_to_transcribe_again("Speakers are told apart from now on")

    def _offer_to_transcribe_again(self, message: str) -> None:
        if (talk := self._session.talks.current) and talk.transcript.recording:
            offer = {
                "Transcribe Again": lambda: self.with_talk(self._session.opening.transcribe_again)
            }
            self._banner.offer(message, offer)

    def change_language(self, talk: Talk) -> None:
        """Words that were heard are heard again; imported ones are only punctuated again."""
        transcript = talk.transcript
        is_heard = transcript.recording and any(word.seam for word in transcript.words)
        codes = {language_name(code): code for code in (offered_languages() if is_heard else NAMES)}
        names, own = sorted(codes), language_name(transcript.variant or transcript.language)
        at = names.index(own) if own in names else 0
        name, accepted = QInputDialog.getItem(
            self._window, "Pausemark", "Which language is it?", names, at, False
        )
        if not accepted or name == own:
            return
        if is_heard:
            self._session.opening.transcribe_again(talk, language=codes[name])
        else:
            talk.change_language(codes[name])

    def choose_track(self, talk: Talk) -> None:
        used = talk.transcript.track or 1
        track, accepted = QInputDialog.getInt(
            self._window, "Pausemark", "Which sound track?", used, 1, 99
        )
        if accepted:
            self._session.opening.transcribe_again(talk, track=track)

    def clear_unfinished(self) -> None:
        self._banner.mention(f"Freed {clear_unfinished() / 1e6:.1f} MB")
