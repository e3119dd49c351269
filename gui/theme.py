"""Colours and the style sheet, light or dark by choice or as the system is."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

import resources
from core.session.preferences import remember
from core.settings.store import get_settings

_TICK = (resources.FOLDER / "icons/check.svg").as_posix()  # black, so it needs a light ground
APPEARANCES = {"system": "As the &System", "light": "&Light", "dark": "&Dark"}


@dataclass(frozen=True)
class Colours:
    page: str
    panel: str
    line: str
    text: str
    quiet: str
    accent: str
    on_accent: str
    selection: str
    doubt: str
    doubt_wash: str
    spoken: str
    cut: str
    error_wash: str
    disabled: str


LIGHT = Colours(
    page="#fffefb",
    panel="#f4f2ec",
    line="#dcd8ce",
    text="#23272a",
    quiet="#585e60",
    accent="#1b6660",
    on_accent="#ffffff",
    selection="#d3e9e5",
    doubt="#8a4d00",
    doubt_wash="#ffe9bd",
    spoken="#e2d9fb",
    cut="#ad231b",
    error_wash="#fde3e0",
    disabled="#9a9e9c",
)
DARK = Colours(
    page="#1b1e20",
    panel="#24282b",
    line="#3b4145",
    text="#e6e4de",
    quiet="#b0b8bb",
    accent="#6ccabf",
    on_accent="#10211f",
    selection="#27494a",
    doubt="#ffc65c",
    doubt_wash="#4d3d1a",
    spoken="#463a72",
    cut="#ff9d94",
    error_wash="#542622",
    disabled="#6a7275",
)

_STYLE = """
QPushButton {{ background: {page}; border: 1px solid {line}; border-radius: 6px;
    padding: 6px 12px; }}
QPushButton:hover {{ border-color: {accent}; }}
QPushButton:focus {{ border: 2px solid {accent}; padding: 5px 11px; }}
QPushButton:pressed, QPushButton:checked {{ background: {selection}; }}
QPushButton[primary="true"] {{ background: {accent}; color: {on_accent}; border-color: {accent};
    font-weight: 600; }}
QPushButton[primary="true"]:focus {{ border-color: {text}; }}
QPushButton:disabled {{ background: {panel}; color: {disabled}; border-color: {line}; }}
QPushButton[tool="true"] {{ background: none; border: 2px solid transparent; padding: 5px; }}
QPushButton[tool="true"]:hover, QPushButton[tool="true"]:checked {{ background: {selection}; }}
QPushButton[tool="true"]:focus {{ border-color: {accent}; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {line}; top: -1px; }}
QTabBar::tab {{ background: none; color: {quiet}; padding: 7px 12px; border: none;
    border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {selection}; }}
QTreeWidget#outline {{ border: 1px solid {line}; border-radius: 6px; }}
QTreeWidget#outline::item {{ padding: 6px 3px; }}
QTreeWidget#outline QLineEdit {{ padding: 0; }}
QLabel[role="quiet"] {{ color: {quiet}; }}
QLabel[role="warning"] {{ background: {doubt_wash}; border: 1px solid {doubt}; border-radius: 8px;
    padding: 8px; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QLineEdit {{ background: {page}; border: 1px solid {line}; border-radius: 5px; padding: 4px 6px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QRadioButton::indicator, QCheckBox::indicator, QAbstractItemView::indicator {{ width: 14px;
    height: 14px; background: {page}; border: 1px solid {quiet}; border-radius: 3px; }}
QRadioButton::indicator {{ border-radius: 8px; }}
QRadioButton::indicator:checked {{ background: {accent}; }}
QCheckBox::indicator:checked, QAbstractItemView::indicator:checked {{ background: {ticked};
    image: url("{tick}"); }}
QRadioButton::indicator:disabled, QCheckBox::indicator:disabled {{ background: {panel};
    border-color: {line}; }}
QProgressBar {{ background: {line}; border: none; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QSlider {{ min-height: 20px; }}
QSlider::groove:horizontal {{ height: 4px; background: {line}; border-radius: 2px; }}
QSlider::handle:horizontal {{ background: {accent}; width: 16px; margin: -6px 0;
    border-radius: 8px; }}
QSlider::handle:horizontal:focus {{ background: {text}; }}
QScrollBar:vertical {{ background: transparent; width: 12px; margin: 2px; }}
QScrollBar::handle:vertical {{ background: {line}; border-radius: 4px; min-height: 32px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ height: 0; width: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QTextEdit#page, QTableView#page {{ background: {page}; border: none; }}
QTreeWidget::item {{ padding: 5px 18px 5px 2px; }}
QTreeWidget::item:selected {{ background: {selection}; color: {text}; }}
QListWidget#talks {{ background: transparent; border: none; }}
#dropZone {{ background: {page}; border: 2px dashed {line}; border-radius: 18px; }}
#dropZone[active="true"] {{ border-color: {accent}; background: {selection}; }}
#done, #offer, #warning, #error {{ border: 1px solid {line}; border-radius: 8px; }}
#done {{ background: {selection}; border-color: {accent}; }}
#offer {{ background: {page}; }}
#warning {{ background: {doubt_wash}; border-color: {doubt}; }}
#error {{ background: {error_wash}; border-color: {cut}; }}
QPushButton[disclosure="true"] {{ background: none; border: 2px solid transparent; padding: 2px 0;
    text-align: left; }}
QPushButton[disclosure="true"]:focus {{ border-color: {accent}; }}
QComboBox {{ padding: 4px 8px; }}
#chooser {{ border-top: 2px solid {accent}; }}
#chooser QPushButton:checked {{ border-color: {accent}; }}
#chooser QPushButton {{ padding: 3px 9px; }}
QPushButton[flat="true"] {{ background: none; border: none; padding: 0; color: {accent}; }}
QPushButton[flat="true"]:focus, QPushButton[flat="true"]:hover {{ text-decoration: underline; }}
QPlainTextEdit#cue {{ background: {page}; border: 2px solid {accent}; border-radius: 4px; }}
QSplitter::handle {{ background: {line}; }}
#strip {{ background: {selection}; border-bottom: 1px solid {line}; }}
#top {{ border-bottom: 1px solid {line}; }}
#bottom {{ border-top: 1px solid {line}; }}
#left {{ border-right: 1px solid {line}; }}
#right {{ border: none; }}
"""


def _is_dark(palette: QPalette) -> bool:
    return palette.color(QPalette.ColorRole.Window).lightness() < 128


def colours() -> Colours:
    return DARK if _is_dark(QApplication.palette()) else LIGHT


def apply(app: QApplication, chosen: Colours) -> None:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.panel), QColor(chosen.panel))
    for colour, roles in (
        (chosen.page, (role.Base, role.ToolTipBase, role.Button)),
        (chosen.panel, (role.AlternateBase,)),
        (
            chosen.text,
            (role.Text, role.WindowText, role.ButtonText, role.ToolTipText, role.HighlightedText),
        ),
        (chosen.quiet, (role.PlaceholderText,)),
        (chosen.selection, (role.Highlight,)),
        (chosen.accent, (role.Accent, role.Link)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.disabled))
    app.setPalette(palette)
    app.setStyleSheet(_STYLE.format(**vars(chosen), tick=_TICK, ticked=DARK.accent))


def _chosen(app: QApplication) -> Colours:
    choice, scheme = get_settings().appearance, app.styleHints().colorScheme()
    if choice in ("light", "dark"):
        return DARK if choice == "dark" else LIGHT
    if scheme == Qt.ColorScheme.Unknown:  # some desktops tell only through their palette
        return DARK if app.property("started dark") else LIGHT
    return DARK if scheme == Qt.ColorScheme.Dark else LIGHT


def choose(appearance: str) -> None:
    remember(appearance=appearance)
    if isinstance(app := QApplication.instance(), QApplication):
        apply(app, _chosen(app))


def follow_system(app: QApplication) -> None:
    """Unless the user has chosen light or dark."""
    app.setProperty("started dark", _is_dark(app.palette()))
    app.setStyle("Fusion")
    app.styleHints().colorSchemeChanged.connect(lambda _: apply(app, _chosen(app)))
    apply(app, _chosen(app))
