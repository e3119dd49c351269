"""Messages come one at a time, and the wheel changes nothing in passing."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QLabel,
    QScrollArea,
    QSlider,
    QSpinBox,
    QTabBar,
)

from gui.banner import Banner
from gui.widgets import make_button, make_column, make_frame, make_label
from tests.gui.conftest import press


@pytest.fixture
def banner(qtbot, styled):
    widget = Banner()
    qtbot.addWidget(widget)
    yield widget
    widget.expiry.stop()


def in_view(banner):
    return [label.text() for label in banner.findChildren(QLabel) if label.isVisible()]


def test_the_newest_message_is_shown_and_the_others_wait_their_turn(banner):
    for text in ("First.", "Second.", "Third."):
        banner.show_message(text)
    assert in_view(banner) == ["Third."]
    press(banner, "2 more")
    assert in_view(banner) == ["Second."]
    press(banner, "Dismiss")
    assert in_view(banner) == ["First."]
    banner.withdraw("Third.")
    assert in_view(banner) == ["First."]
    assert not banner.more_button.isVisible()
    press(banner, "Dismiss")
    assert not banner.isVisible()


def test_an_offer_waits_behind_an_error_and_progress_behind_both(banner):
    progress = make_label("Downloading")
    banner.show_error("The disk is full.")
    banner.offer("Replace it?", {"Replace": int})
    banner.show_panel(progress, can_wait=True)
    for text in ("The disk is full.", "Replace it?"):
        assert in_view(banner) == [text]
        press(banner, "Dismiss")
    assert in_view(banner) == ["Downloading"]
    banner.withdraw_panel(progress)
    assert not banner.isVisible()


def test_what_a_change_did_is_told_until_the_next_change_and_not_only_until_it_is_saved(user, talk):
    user.select("welcome")
    user.keys("Ctrl+Shift+X", "Ctrl+Z")
    user.session.saving.save(talk)
    user.wait(lambda: not talk.is_unsaved)
    assert "Undo restored 1 cut" in user.told
    user.type("x")
    assert "Undo restored" not in user.told


def make_list_control(kind):
    control = kind()
    add = control.addItem if kind is QComboBox else control.addTab
    for title in "abc":
        add(title)
    control.setCurrentIndex(1)
    return control, control.currentIndex


def make_number_control(kind):
    control = kind()
    control.setValue(50)
    return control, control.value


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (make_list_control, QComboBox),
        (make_list_control, QTabBar),
        (make_number_control, QSlider),
        (make_number_control, QSpinBox),
        (make_number_control, QDoubleSpinBox),
    ],
)
def test_the_wheel_scrolls_past_a_control_unless_that_has_the_focus(qtbot, styled, make, kind):
    control, value = make(kind)
    button = make_button("Elsewhere", int)
    area = QScrollArea()
    area.setWidget(make_frame("", make_column(button, control, 2000)))
    qtbot.addWidget(area)
    area.show()
    area.activateWindow()
    button.setFocus()
    qtbot.waitUntil(button.hasFocus)

    def turn_wheel():
        position = control.mapTo(area, control.rect().center())
        QTest.wheelEvent(area.windowHandle(), position, QPoint(0, -120))

    before = value()
    turn_wheel()
    assert value() == before
    assert button.hasFocus()
    assert area.verticalScrollBar().value() > 0
    area.verticalScrollBar().setValue(0)
    control.setFocus()
    turn_wheel()
    assert value() != before
