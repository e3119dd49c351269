"""Editing the user's own terms."""

from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from core import glossary
from core.errors import InputError
from core.formats.encodings import visible
from gui.widgets import as_sentence, column, dialog_buttons, label

_HELP = (
    "Names and technical words, one on each line, spelled as you want them. To mend a word that is "
    "always misheard, write what is heard, then =>, then what to write. The list applies to the "
    "open talk and to every new one."
)


class GlossaryDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Glossary")
        self.text = QPlainTextEdit(
            placeholderText="PyTorch\neigenvalue\noiler => Euler", tabChangesFocus=True
        )
        self.text.setAccessibleName("Terms")
        self.text.setPlainText(glossary.own_text())
        self.problem = label(wrap=True)
        self.setLayout(
            column(
                label(_HELP, wrap=True),
                self.text,
                self.problem,
                dialog_buttons(self, "Save"),
                margin=20,
            )
        )
        self.resize(480, 440)

    def accept(self) -> None:
        try:
            glossary.save_own(visible(self.text.toPlainText()))
        except InputError as error:
            self.problem.setText(as_sentence(str(error)))
        else:
            super().accept()
