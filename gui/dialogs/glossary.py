"""Editing the user's own terms."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from core.base.errors import InputError
from core.base.text_files import visible
from core.transcript import glossary
from gui.widgets import as_sentence, column, dialog_buttons, label

_HELP = (
    "Names and technical words, one on each line, spelled as you want them. To mend a word that is "
    "always wrong, write how it comes out, then =>, then what to write. "
)
_OWN = "The list applies to the open talk and to every new one."
_OF_A_COURSE = "They apply to every talk of this course, except to words that you typed."


class GlossaryDialog(QDialog):
    def __init__(self, parent: QWidget, of_course: Sequence[str] | None = None) -> None:
        super().__init__(parent)
        self._is_own = of_course is None
        self.setWindowTitle("Glossary" if self._is_own else "The Course’s Terms")
        self.text = QPlainTextEdit(
            placeholderText="PyTorch\neigenvalue\noiler => Euler", tabChangesFocus=True
        )
        self.text.setAccessibleName("Terms")
        self.text.setPlainText(glossary.own_text() if of_course is None else "\n".join(of_course))
        self.problem = label(wrap=True)
        self.setLayout(
            column(
                label(_HELP + (_OWN if self._is_own else _OF_A_COURSE), wrap=True),
                self.text,
                self.problem,
                dialog_buttons(self, "Save"),
                margin=20,
            )
        )
        self.resize(480, 440)

    @property
    def lines(self) -> list[str]:
        return visible(self.text.toPlainText()).strip().splitlines()

    def accept(self) -> None:
        try:
            (glossary.save_own if self._is_own else glossary.parse_glossary)("\n".join(self.lines))
        except InputError as error:
            self.problem.setText(as_sentence(str(error)))
        else:
            super().accept()
