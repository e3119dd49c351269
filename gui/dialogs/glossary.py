"""Editing the user's own terms."""

from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from core import glossary
from core.course.course import Course
from core.errors import InputError
from core.formats.encodings import visible
from gui.widgets import as_sentence, column, dialog_buttons, label

_HELP = (
    "Names and technical words, one on each line, spelled as you want them. To mend a word that is "
    "always misheard, write what is heard, then =>, then what to write. "
)
_OWN = "The list applies to the open talk and to every new one."
_OF_A_COURSE = "They are offered in each talk of this course, and apply to its new ones."


class GlossaryDialog(QDialog):
    def __init__(self, parent: QWidget, course: Course | None = None) -> None:
        super().__init__(parent)
        self._course = course
        self.setWindowTitle("The Course’s Terms" if course else "Glossary")
        self.text = QPlainTextEdit(
            placeholderText="PyTorch\neigenvalue\noiler => Euler", tabChangesFocus=True
        )
        self.text.setAccessibleName("Terms")
        self.text.setPlainText("\n".join(course.terms) if course else glossary.own_text())
        self.problem = label(wrap=True)
        self.setLayout(
            column(
                label(_HELP + (_OF_A_COURSE if course else _OWN), wrap=True),
                self.text,
                self.problem,
                dialog_buttons(self, "Save"),
                margin=20,
            )
        )
        self.resize(480, 440)

    def accept(self) -> None:
        text = visible(self.text.toPlainText())
        try:
            if self._course:
                glossary.parse_glossary(text)
                self._course.terms = text.strip().splitlines()
                self._course.save()
            else:
                glossary.save_own(text)
        except InputError as error:
            self.problem.setText(as_sentence(str(error)))
        else:
            super().accept()
