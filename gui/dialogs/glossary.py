"""The dialog for a list of terms: the user's own glossary, or a course's."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from core.base.errors import InputError
from core.base.text_files import clean_text
from core.transcript import glossary
from gui.widgets import as_sentence, make_column, make_dialog_buttons, make_label

_HELP = (
    "Names and technical words, one on each line, spelled as you want them. To mend a word that is "
    "always wrong, write how it comes out, then =>, then what to write. "
)
_SCOPE_OF_GLOSSARY = "The list applies to the open talk and to every new one."
_SCOPE_OF_COURSE_TERMS = "They apply to every talk of this course, except to words that you typed."
_EXAMPLE = "PyTorch\neigenvalue\noiler => Euler"


class GlossaryDialog(QDialog):
    """Edits terms, and closes only once they can be read.

    It saves the user's glossary itself. A course's terms are left to the caller, in `lines`.
    """

    def __init__(self, parent: QWidget, course_terms: Sequence[str] | None = None) -> None:
        super().__init__(parent)
        self._edits_glossary = course_terms is None
        self.text = QPlainTextEdit(placeholderText=_EXAMPLE, tabChangesFocus=True)
        self.text.setAccessibleName("Terms")
        if course_terms is None:
            self.setWindowTitle("Glossary")
            self.text.setPlainText(glossary.read_user_glossary_text())
            scope = _SCOPE_OF_GLOSSARY
        else:
            self.setWindowTitle("The Course’s Terms")
            self.text.setPlainText("\n".join(course_terms))
            scope = _SCOPE_OF_COURSE_TERMS
        self.problem = make_label(wrap=True)
        help_label = make_label(_HELP + scope, wrap=True)
        buttons = make_dialog_buttons(self, "Save")
        self.setLayout(make_column(help_label, self.text, self.problem, buttons, margin=20))
        self.resize(480, 440)

    @property
    def lines(self) -> list[str]:
        """The lines as they are typed, without invisible characters."""
        return clean_text(self.text.toPlainText()).strip().splitlines()

    def accept(self) -> None:
        text = "\n".join(self.lines)
        try:
            if self._edits_glossary:
                glossary.save_user_glossary(text)
            else:
                glossary.parse_glossary(text)
        except InputError as error:
            self.problem.setText(as_sentence(str(error)))
            return
        super().accept()
