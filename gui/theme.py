"""The window's colours and style sheet: light or dark, by the user's choice or the system's."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

import resources
from core.settings.store import get_settings, remember
from gui.wheel import WheelGuardStyle

# The values of the setting `appearance`, with their titles in the menu.
APPEARANCES = {"system": "As the &System", "light": "&Light", "dark": "&Dark"}
_TICK_ICON = (resources.FOLDER / "icons/check.svg").as_posix()  # black, so it needs a light ground
_STARTED_DARK = "started dark"  # a property of the application: its palette before we set ours
_MID_LIGHTNESS = 128


@dataclass(frozen=True, kw_only=True)
class Colours:
    """A colour scheme. Each colour is written as #rrggbb."""

    page: str  # behind the transcript, fields and buttons
    panel: str  # behind everything else
    line: str  # borders
    text: str
    quiet: str  # text of less weight
    accent: str  # the main button, links, and the keyboard's focus
    on_accent: str  # text on that button
    selection: str
    doubt: str  # warnings, and what is to be checked
    doubt_wash: str  # behind those
    spoken: str  # behind the word that is being played
    cut: str  # errors, and what is removed
    error_wash: str  # behind errors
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

_STYLE_SHEET = """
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
QCheckBox::indicator:checked:disabled {{ background: {disabled}; }}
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


def install_theme(app: QApplication) -> None:
    """Style the application now, and again whenever the system turns light or dark."""
    app.setProperty(_STARTED_DARK, _is_dark(app.palette()))
    app.setStyle(WheelGuardStyle("Fusion"))
    app.styleHints().colorSchemeChanged.connect(
        lambda scheme: apply_colours(app, _wanted_colours(app))
    )
    apply_colours(app, _wanted_colours(app))


def choose_appearance(appearance: str) -> None:
    """Store one of `APPEARANCES` as the user's choice, and show it."""
    remember(appearance=appearance)
    app = QApplication.instance()
    if isinstance(app, QApplication):
        apply_colours(app, _wanted_colours(app))


def current_colours() -> Colours:
    """Return the scheme that is in use, for widgets that paint themselves."""
    return DARK if _is_dark(QApplication.palette()) else LIGHT


def apply_colours(app: QApplication, scheme: Colours) -> None:
    """Give every widget these colours."""
    app.setPalette(_build_palette(scheme))
    app.setStyleSheet(_STYLE_SHEET.format(**vars(scheme), tick=_TICK_ICON, ticked=DARK.accent))


def _build_palette(scheme: Colours) -> QPalette:
    roles = QPalette.ColorRole
    colours_by_role = {
        roles.Base: scheme.page,
        roles.ToolTipBase: scheme.page,
        roles.Button: scheme.page,
        roles.AlternateBase: scheme.panel,
        roles.Text: scheme.text,
        roles.WindowText: scheme.text,
        roles.ButtonText: scheme.text,
        roles.ToolTipText: scheme.text,
        roles.HighlightedText: scheme.text,
        roles.PlaceholderText: scheme.quiet,
        roles.Highlight: scheme.selection,
        roles.Accent: scheme.accent,
        roles.Link: scheme.accent,
    }
    palette = QPalette(QColor(scheme.panel), QColor(scheme.panel))
    for role, colour in colours_by_role.items():
        palette.setColor(role, QColor(colour))
    for role in (roles.Text, roles.WindowText, roles.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(scheme.disabled))
    return palette


def _wanted_colours(app: QApplication) -> Colours:
    appearance = get_settings().appearance
    if appearance in ("light", "dark"):
        return DARK if appearance == "dark" else LIGHT
    system_scheme = app.styleHints().colorScheme()
    if system_scheme == Qt.ColorScheme.Unknown:  # some desktops tell only through their palette
        return DARK if app.property(_STARTED_DARK) else LIGHT
    return DARK if system_scheme == Qt.ColorScheme.Dark else LIGHT


def _is_dark(palette: QPalette) -> bool:
    return palette.color(QPalette.ColorRole.Window).lightness() < _MID_LIGHTNESS
