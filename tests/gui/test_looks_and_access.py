import shutil
from itertools import product

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QColor
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QScrollBar,
    QTabBar,
    QTextEdit,
    QWidget,
)

from core.settings.store import get_settings
from gui import icons, theme
from gui.banner import MessageKind
from tests.helpers import SAMPLE

CONTROLS = (QAbstractButton, QAbstractItemView, QAbstractSlider, QAbstractSpinBox, QComboBox)
CONTROLS += (QLineEdit, QPlainTextEdit, QTextEdit, QTabBar)
DIALOGS = (
    "Export",
    "Describe the Course",
    "Publish the Course",
    "Subtitle Rules",
    "Shift or Stretch All Times",
    "Rename",
)
DIALOGS += ("Language and Speech Models", "Glossary", "Keys", "Guide", "About Pausemark")


@pytest.fixture
def course(user, document, tmp_path):
    (folder := tmp_path / "course").mkdir()
    shutil.copy(document, folder)
    shutil.copy(SAMPLE, folder / "lecture.opus")
    return user.open(folder)


def controls_in(screen):
    def is_part_of_another(widget):
        inside = isinstance(widget.parent(), QComboBox | QAbstractSpinBox | QTabBar)
        return inside or isinstance(widget, QScrollBar | QHeaderView)

    shown = (
        own for own in screen.findChildren(QWidget) if own.isVisible() and own.window() is screen
    )
    return [own for own in shown if isinstance(own, CONTROLS) and not is_part_of_another(own)]


def faults_of(screen, reached_by_other_keys=()):
    chain, widget = set(), screen.nextInFocusChain()
    while widget not in chain:
        chain.add(widget)
        widget = widget.nextInFocusChain()
    controls = controls_in(screen)
    assert controls
    faults = []
    for control in controls:
        interface = QAccessible.queryAccessibleInterface(control)
        if isinstance(control, QComboBox):  # its own name is its value, on Linux
            labels = interface.relations(QAccessible.RelationFlag.Label)
            name = "".join(own.text(QAccessible.Text.Name) for own, _ in labels)
        else:
            name = interface.text(QAccessible.Text.Name)
        takes_tab = control.focusPolicy().value & Qt.FocusPolicy.TabFocus.value
        in_group = isinstance(control, QAbstractButton) and control.autoExclusive()
        if not any(map(str.isalpha, name)):
            faults.append(f"{control} has no name")
        if (
            not ((takes_tab or in_group) and control in chain)
            and control not in reached_by_other_keys
        ):
            faults.append(f"{name} cannot be reached by Tab")
    return faults


def filled(screen):
    buttons = (own for own in controls_in(screen) if isinstance(own, QPushButton))
    return [own.text() for own in buttons if own.property("primary")]


def test_the_start_has_one_main_action_and_names_for_all(user):
    assert (faults_of(user.window), filled(user.window)) == ([], ["Open…"])


def test_every_screen_of_a_course_has_one_main_action_and_names_for_all(user, course):
    offers = user.editor.chooser.buttons  # Up and Down go through these
    for keys in (["Tab"], ["Esc", "Ctrl+F"], ["Ctrl+4"], ["Ctrl+2"]):
        user.keys(*keys)
        assert faults_of(user.window, offers) == []
        assert len(filled(user.window)) == 1
    user.keys("Ctrl+1")
    user.editor.tabs.setCurrentIndex(0)
    assert filled(user.window) == ["Next Place"]
    user.text.setFocus()
    user.keys("Tab", "Return", "Return", "Return")
    user.wait(lambda: filled(user.window) == ["Publish…"])


def test_every_dialog_has_at_most_one_main_action_and_names_for_all(user, course):
    found = {}
    for name in DIALOGS:

        def look(dialog, name=name):
            found[name] = faults_of(dialog) + filled(dialog)[1:]
            dialog.reject()

        user.will_answer(look)
        user.window.menus.actions[name].trigger()
    assert found == {name: [] for name in DIALOGS}


def test_the_keyboard_can_leave_the_text_for_the_controls_and_come_back(user, talk):
    user.keys("Ctrl+T")
    visited = []
    while not user.text.hasFocus():
        visited.append(QApplication.focusWidget())
        assert len(visited) < 60
        user.keys("Tab")
    assert {user.editor.panel.level, user.editor.transport.play_button} < set(visited)
    assert user.editor.header.export_button in visited


def test_an_open_place_is_announced_with_its_offers(user, talk, monkeypatch):
    announced = []
    monkeypatch.setattr(QAccessible, "updateAccessibility", lambda e: announced.append(e.message()))
    user.keys("Tab")
    name = QAccessible.queryAccessibleInterface(user.editor.chooser).text(QAccessible.Text.Name)
    assert announced == [name]
    assert all(part in name for part in ("Which mark?", "Period", "Question", "Comma", "Nothing"))
    user.keys("Tab")
    assert len(announced) == 2  # also where the offers are the same as before


def luminance(colour):
    channels = QColor(colour).getRgbF()[:3]
    linear = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return sum(weight * own for weight, own in zip((0.2126, 0.7152, 0.0722), linear, strict=True))


@pytest.mark.parametrize("colours", [theme.LIGHT, theme.DARK])
def test_text_keeps_a_contrast_of_four_and_a_half(colours):
    pairs = [*product(("text", "quiet", "accent", "doubt", "cut"), ("page", "panel", "selection"))]
    pairs += [*product(["text"], ("spoken", "doubt_wash", "error_wash")), ("on_accent", "accent")]
    for pair in pairs:
        darker, lighter = sorted(luminance(getattr(colours, name)) + 0.05 for name in pair)
        assert lighter / darker >= 4.5, pair


def test_light_or_dark_is_a_lasting_choice(user):
    system, _, dark = user.window.menus.appearance.actions()
    dark.trigger()
    try:
        assert (theme.current_colours(), get_settings().appearance) == (theme.DARK, "dark")
    finally:
        system.trigger()
    assert theme.current_colours() == theme.LIGHT


def test_an_icon_has_the_screens_own_pixels(qapp):
    image = icons.render_pixmap("play", "#123456", 2.0).toImage()
    assert image.width() == 2 * icons.SIZE
    assert "#ff123456" in {
        image.pixelColor(x, 18).name(QColor.NameFormat.HexArgb) for x in range(36)
    }


def test_success_fades_by_itself_and_a_failure_stays_under_the_text(user, course, tmp_path):
    banner = user.window.banner
    user.publish()
    user.wait(lambda: "Published 1 talk" in user.told)
    assert banner.kinds == [MessageKind.DONE]
    user.wait(lambda: user.window.panel.card_of(course).site.value == "Published")
    banner.expiry.start(1)
    user.wait(lambda: not banner.messages)
    user.session.messages.problem.emit("a.mp4: the disk is full")
    assert banner.kinds == [MessageKind.ERROR]
    user.wait(lambda: banner.geometry().top() > user.editor.views.geometry().bottom())


def test_long_file_names_squeeze_nothing_in_the_export_dialog(user, course):
    def look(dialog):
        dialog.name.setText("Where sentences end, and how a listener knows it " * 2)
        QApplication.processEvents()
        dialog.resize(dialog.minimumSize())
        QApplication.processEvents()
        room_left.append(dialog.height() - dialog.layout().minimumHeightForWidth(dialog.width()))
        dialog.reject()

    room_left = []
    user.will_answer(look)
    user.window.menus.actions["Export"].trigger()
    assert room_left[0] >= 0


def test_the_list_of_talks_counts_again_when_the_check_stops_at_fewer_places(user, course):
    def counted_status():
        user.wait(lambda: not panel.counting.isActive())
        return panel.card_of(user.window.talk).status

    panel = user.window.panel
    assert counted_status() == "3 to check"
    user.model.set_thoroughness("quick")
    assert counted_status() != "3 to check"
