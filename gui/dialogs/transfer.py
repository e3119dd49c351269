"""A progress bar, with Cancel, for a download or a copy."""

from collections.abc import Callable

from PySide6.QtWidgets import QProgressBar, QWidget

from core.session.background import Transfer
from gui.widgets import make_button, make_label, make_row

_BYTES_PER_MEGABYTE = 1e6


class TransferBar(QWidget):
    """Shows a transfer's title and megabytes. It is hidden while the transfer is idle."""

    def __init__(self, transfer: Transfer, cancel: Callable[[], object]) -> None:
        super().__init__()
        self._transfer = transfer
        self._title = make_label()
        self._amount = make_label(role="quiet")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self.setLayout(
            make_row(self._title, self._bar, self._amount, make_button("Cancel", cancel))
        )
        transfer.changed.connect(self._show_state)
        self.hide()

    def _show_state(self) -> None:
        transfer = self._transfer
        self.setVisible(transfer.is_busy)
        self._title.setText(transfer.title)
        if transfer.bytes_total is None:
            self._bar.setRange(0, 0)  # busy, with no measure
            self._amount.clear()
            return
        done = transfer.bytes_done / _BYTES_PER_MEGABYTE
        total = transfer.bytes_total / _BYTES_PER_MEGABYTE
        self._bar.setRange(0, round(total) or 1)
        self._bar.setValue(round(done))
        self._amount.setText(f"{done:.0f} of {total:.0f} MB" if done < total else "Finishing…")
