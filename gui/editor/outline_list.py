"""The outline's list: a row for each chapter, and one with a small picture for each slide."""

from base64 import b64encode
from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QColor, QHelpEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QToolTip, QTreeWidget, QTreeWidgetItem

from core.session.editor.outline import OutlineEntry
from core.session.editor.slide_outline import SlideEntry, SlideOutline
from core.transcript.model import Word
from core.transcript.prose import format_time
from gui import theme
from gui.dialogs.page_picker import slide_icon

Entry = OutlineEntry | SlideEntry
_TIME_COLUMN, TITLE_COLUMN = range(2)
_ICON_SIZE = QSize(64, 36)


class OutlineList(QTreeWidget):
    """A list whose keys run the panel's commands, unless a title is being typed."""

    def __init__(self, commands_by_key: dict[Qt.Key, Callable[[], object]]) -> None:
        super().__init__()
        self._icons: dict[bytes, QIcon] = {}  # by their JPEGs
        self._previews: list[bytes] = []  # for each row
        self._commands_by_key = commands_by_key
        self.setObjectName("outline")
        self.setAccessibleName("Chapters and slides")
        self.setAccessibleDescription("Enter accepts one, F2 renames it, and Delete drops it")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setWordWrap(True)
        self.setIconSize(_ICON_SIZE)
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(3 * self.fontMetrics().height())
        self.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        self.header().setSectionResizeMode(_TIME_COLUMN, QHeaderView.ResizeMode.ResizeToContents)

    @property
    def is_editing(self) -> bool:
        return self.state() == QTreeWidget.State.EditingState

    def event(self, event: QEvent) -> bool:
        """Keep F2 for renaming, though it is a menu's shortcut elsewhere."""
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_F2:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        action = self._commands_by_key.get(Qt.Key(event.key()))
        if action and not self.is_editing:
            action()
        else:
            super().keyPressEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        """Show a slide large enough to read while the pointer rests on it."""
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            row = self.indexAt(event.pos()).row()
            jpeg = self._previews[row] if row >= 0 else b""
            picture = f'<img src="data:image/jpeg;base64,{b64encode(jpeg).decode()}">'
            QToolTip.showText(event.globalPos(), picture if jpeg else "", self)
            return True
        return super().viewportEvent(event)

    def show_entries(
        self, entries: Sequence[Entry], words: Sequence[Word], slides: SlideOutline
    ) -> None:
        """Fill the list anew, and stay scrolled to the same place."""
        self._previews = [
            slides.preview_of(entry.slide.page, entry.slide.frame_time)
            if isinstance(entry, SlideEntry)
            else b""
            for entry in entries
        ]
        self._icons = {
            jpeg: self._icons.get(jpeg) or slide_icon(jpeg, _ICON_SIZE, self.devicePixelRatioF())
            for jpeg in self._previews
            if jpeg
        }
        scrolled = self.verticalScrollBar().value()
        self.clear()
        for entry, jpeg in zip(entries, self._previews, strict=True):
            start = words[entry.word].start
            item = QTreeWidgetItem(["" if start is None else format_time(start), entry.title])
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setForeground(_TIME_COLUMN, QColor(theme.current_colours().quiet))
            if isinstance(entry, SlideEntry):
                self._show_slide(item, entry, self._icons.get(jpeg, QIcon()))
            else:
                self._show_chapter(item, entry)
            self.addTopLevelItem(item)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def _show_chapter(self, item: QTreeWidgetItem, entry: OutlineEntry) -> None:
        font = self.font()
        font.setItalic(bool(entry.suggestion))
        font.setBold(not entry.suggestion)
        item.setFont(TITLE_COLUMN, font)
        description = f"Suggested: {entry.title}" if entry.suggestion else entry.title
        item.setData(TITLE_COLUMN, Qt.ItemDataRole.AccessibleTextRole, description)

    def _show_slide(self, item: QTreeWidgetItem, entry: SlideEntry, icon: QIcon) -> None:
        name = f"Slide {entry.number}".strip()
        if entry.slide.is_dropped:
            name = "Dropped"
            icon = QIcon(icon.pixmap(_ICON_SIZE, self.devicePixelRatioF(), QIcon.Mode.Disabled))
            font = self.font()
            font.setStrikeOut(True)
            item.setFont(TITLE_COLUMN, font)
            item.setForeground(TITLE_COLUMN, QColor(theme.current_colours().quiet))
        item.setText(_TIME_COLUMN, f"{item.text(_TIME_COLUMN)}\n{name}".strip())
        item.setIcon(TITLE_COLUMN, icon)
        item.setData(TITLE_COLUMN, Qt.ItemDataRole.AccessibleTextRole, f"{name}: {entry.title}")
