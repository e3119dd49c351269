"""The message that asks about downloads, and then shows their progress."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFileDialog, QFrame

from core.session.downloads import Downloads
from gui.banner import Banner
from gui.dialogs.transfer import TransferBar
from gui.widgets import as_sentence, make_button, make_column, make_label, make_row


class ModelBar(QFrame):
    """Shows the session's downloads. It is in the banner while they ask or transfer."""

    copy_chosen = Signal(Path)  # a file or folder in which the user has the models already

    def __init__(self, banner: Banner, downloads: Downloads) -> None:
        super().__init__(banner)
        self.setObjectName("offer")
        self._banner = banner
        self._is_in_banner = False
        self._downloads = downloads
        self.message = make_label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._agree_button = make_button("Download", downloads.agree, primary=True)
        self._answer_buttons = [
            self._agree_button,
            make_button("I Have a Copy…", self._choose_copy, tip="For a computer with no network"),
            make_button("Not Now", downloads.decline),
        ]
        question_row = make_row(self.message, *self._answer_buttons)
        question_row.setStretch(0, 1)
        transfer_bar = TransferBar(downloads.transfer, cancel=downloads.decline)
        self.setLayout(make_column(question_row, transfer_bar, margin=8, spacing=0))
        downloads.question_changed.connect(self._show_question)
        downloads.transfer.changed.connect(self._follow_transfer)
        self.hide()
        self._show_question()

    def _show_question(self) -> None:
        question = self._downloads.question
        if question:
            self.message.setText(as_sentence(question.text))
            self._agree_button.setText(question.agree_label)
        for widget in (self.message, *self._answer_buttons):
            widget.setVisible(question is not None)
        self._take_turn()

    def _follow_transfer(self) -> None:
        if self._is_in_banner != self._has_news:  # mere progress keeps its place in the line
            self._take_turn()

    @property
    def _has_news(self) -> bool:
        return self._downloads.question is not None or self._downloads.transfer.is_busy

    def _take_turn(self) -> None:
        self._is_in_banner = self._has_news
        if self._is_in_banner:
            self._banner.show_panel(self, can_wait=self._downloads.question is None)
        else:
            self._banner.withdraw_panel(self)

    def _choose_copy(self) -> None:
        if self._downloads.is_for_speakers:
            name, _ = QFileDialog.getOpenFileName(self, "The Speaker Model", filter="Model (*.pt)")
        else:
            name = QFileDialog.getExistingDirectory(self, "The Folder with the Speech Models")
        if name:
            self.copy_chosen.emit(Path(name))
