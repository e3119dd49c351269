"""Help shows the whole guide, and the guide names what the window has.

In the guide, bold text is either a whole sentence or a label on the screen.
"""

import ast
import re
import tomllib

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QTextCursor, QTextDocument

from gui.dialogs.guide import GUIDE_INDEX, GuideDialog
from tests.gui.conftest import press
from tests.helpers import ROOT

PAGES = [GUIDE_INDEX, *GUIDE_INDEX.parent.glob("guide/*.md")]
LABELS = {
    " ".join(bold.split())
    for page in PAGES
    for bold in re.findall(r"\*\*([^*]+)\*\*", page.read_text("utf-8"))
    if not bold.endswith(".")
}
WHERE_LABELS_ARE_WRITTEN = ("gui/**/*.py", "core/session/**/*.py", "core/course/record.py")


@pytest.fixture
def guide(user):
    dialog = GuideDialog(user.window)
    dialog.show()
    yield dialog
    dialog.close()


def menu_paths(menu, above=""):
    for action in menu.actions():
        path = above + action.text().partition("\t")[0].replace("&", "")
        yield path
        if submenu := action.menu():
            yield from menu_paths(submenu, f"{path} ▸ ")


def click_link(user, view, text):
    cursor = view.document().find(text, 0, QTextDocument.FindFlag.FindCaseSensitively)
    cursor.movePosition(QTextCursor.MoveOperation.PreviousCharacter, n=3)
    cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, n=4)
    view.setTextCursor(cursor)
    user.bot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.cursorRect().center())


def test_every_menu_item_that_the_guide_names_is_in_that_menu(user):
    named = {label for label in LABELS if "▸" in label}
    assert named and named - set(menu_paths(user.window.menuBar())) == set()


def test_every_other_label_in_the_guide_is_one_of_the_products():
    written = {
        node.value.replace("&", "")
        for pattern in WHERE_LABELS_ARE_WRITTEN
        for module in ROOT.glob(pattern)
        for node in ast.walk(ast.parse(module.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    page_wording = tomllib.loads((ROOT / "resources/page/wording.toml").read_text("utf-8"))
    named = {label for label in LABELS if "▸" not in label}
    assert named and named - written - set(page_wording["en"].values()) == set()


def test_the_list_shows_every_page_with_its_pictures(guide):
    assert guide.contents.count() == len(PAGES)
    widths = []
    for row in range(1, len(PAGES)):
        guide.contents.setCurrentRow(row)
        document = guide.page.document()
        assert document.firstBlock().text() == guide.contents.item(row).text()
        for name in re.findall(r'<img src="([^"]+)"', document.toHtml()):
            picture = document.resource(QTextDocument.ResourceType.ImageResource.value, QUrl(name))
            widths.append(picture.deviceIndependentSize().width())
    assert widths and all(0 < width < guide.page.viewport().width() for width in widths)


def test_links_lead_to_a_heading_of_another_page_and_back(user, guide):
    click_link(user, guide.page, "Publish a course")
    assert guide.contents.currentItem().text() == "Publish a course"
    click_link(user, guide.page, "what its slides show")
    assert guide.page.cursorForPosition(QPoint(40, 8)).block().text() == "Shared slides"
    assert guide.contents.currentItem() is None
    press(guide, "Back")
    assert guide.page.document().firstBlock().text() == "Publish a course"
    assert guide.contents.currentItem().text() == "Publish a course"
