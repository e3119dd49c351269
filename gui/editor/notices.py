"""What the banner says about the talk that is shown: its notices, failures and offers."""

import os
from collections.abc import Callable
from functools import partial

from core.asr.results import NOT_ENGLISH, describe_rough_language
from core.session.editor.editor import Editor
from core.session.editor.term_offers import Offer
from core.session.session import Session
from core.session.talk import State
from gui.banner import Banner, MessageKind
from gui.commands import Commands

# A message with a topic can be withdrawn by it.
RECORDING_TOPIC = "recording"
_REPLACED_TOPIC = "replaced"
_LAST_CHANGE_TOPIC = "last change"  # what a change did; the next change withdraws it
_TERM_TOPIC = "term"
_MUTE_TOPIC = "mute"
_FILLERS_TOPIC = "fillers"
_RECORDING_REPLACED = (
    "The recording was replaced after these words were corrected. Until you choose, the site "
    "keeps this talk as it was"
)


class TalkNotices:
    """Puts one talk's messages on the banner, each only once while the talk is shown."""

    def __init__(
        self,
        editor: Editor,
        banner: Banner,
        commands: Commands,
        session: Session,
        locate_recording: Callable[[], None],
    ) -> None:
        self._editor = editor
        self._banner = banner
        self._commands = commands
        self._courses = session.courses
        self._locate_recording = locate_recording
        self._told: set[str] = set()
        self._told_step: int | None = None  # of the history, when its last change was told
        editor.term_offers.changed.connect(self.show_term_offer)
        editor.mute_offers.changed.connect(
            lambda: self._show_offer(editor.mute_offers.offer, _MUTE_TOPIC)
        )
        editor.disfluencies.changed.connect(
            lambda: self._show_offer(editor.disfluencies.offer, _FILLERS_TOPIC)
        )
        editor.disfluencies.reported.connect(partial(self._tell_of_change, kind=MessageKind.DONE))
        editor.cutting.said.connect(banner.show_briefly)
        editor.cutting.warned.connect(self._tell_of_change)
        editor.changed.connect(lambda _: self._withdraw_outdated_change())

    def tell_of_transcript(self) -> None:
        """Tell the transcript's notices, and that its recording is missing if it is."""
        transcript = self._editor.buffer.transcript
        commands = self._commands
        remedies = {
            NOT_ENGLISH: {
                "Choose Language…": partial(commands.run_on_current_talk, commands.change_language)
            },
            describe_rough_language(transcript.language): {
                "Speech Models…": partial(commands.show_models, None)
            },
        }
        for notice in transcript.notices:
            if self._mark_told(notice):
                self._banner.show_message(notice, remedies.get(notice), of_talk=True)
        path = transcript.recording
        if not path or os.path.isfile(path):
            self._banner.withdraw(RECORDING_TOPIC)
            return
        message = f"The recording is no longer at {path}, so it cannot be played"
        if self._mark_told(message):
            answers = {"Find It…": self._locate_recording}
            self._banner.show_message(message, answers, RECORDING_TOPIC, of_talk=True)

    def tell_of_progress(self) -> None:
        """Tell if the transcription failed, or if the words are those of an earlier recording."""
        talk = self._editor.talk
        if talk.state == State.FAILED and self._mark_told(talk.message):
            self._banner.show_error(talk.message, of_talk=True)
        if not talk.is_outdated:
            self._told.discard(_RECORDING_REPLACED)
            self._banner.withdraw(_REPLACED_TOPIC)
        elif self._mark_told(_RECORDING_REPLACED):
            answers = {
                "Transcribe Again": partial(
                    self._commands.run_on_current_talk, self._courses.transcribe_again
                ),
                "The Words Still Fit": partial(self._courses.keep_words, talk),
            }
            self._banner.show_message(_RECORDING_REPLACED, answers, _REPLACED_TOPIC, of_talk=True)

    def show_term_offer(self) -> None:
        self._show_offer(self._editor.term_offers.offer, _TERM_TOPIC)

    def withdraw_all(self) -> None:
        """Withdraw the messages whose buttons would act on this talk."""
        for topic in (_TERM_TOPIC, _MUTE_TOPIC, _FILLERS_TOPIC, RECORDING_TOPIC, _REPLACED_TOPIC):
            self._banner.withdraw(topic)

    def _tell_of_change(self, message: str, kind: MessageKind = MessageKind.WARNING) -> None:
        self._told_step = self._editor.talk.history.step
        self._banner.show_message(message, topic=_LAST_CHANGE_TOPIC, kind=kind, of_talk=True)

    def _withdraw_outdated_change(self) -> None:
        """Being saved changes a talk too, but is no reason to take the message away."""
        if self._editor.talk.history.step != self._told_step:
            self._banner.withdraw(_LAST_CHANGE_TOPIC)

    def _show_offer(self, offer: Offer | None, topic: str) -> None:
        self._banner.withdraw(topic)
        if offer:
            self._banner.offer(offer.question, offer.answers, topic)

    def _mark_told(self, message: str) -> bool:
        """Note a message as told, and return whether it is new."""
        is_new = message not in self._told
        self._told.add(message)
        return is_new
