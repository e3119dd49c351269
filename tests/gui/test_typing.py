import random

import pytest
from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QInputMethodEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QTextEdit

from core.importers.readers import parse
from core.transcript.document import to_document
from core.transcript.prose import as_prose

KEYS = (
    "Left Right Left Right Ctrl+Left Ctrl+Right Shift+Left Shift+Right Ctrl+Shift+Left "
    "Ctrl+Shift+Right Backspace Backspace Del Del Ctrl+Backspace Return Ctrl+X Ctrl+V"
).split()
TYPED = [*"ab Z..,,?!:\"'(-3é講ש😀  ", "plenty", "def ", "e.g. "]
PASTED = ["one. two", "a\nb", "\n\n", "  x  ", "שלום، עולם", "<b>", "講義です。はい"]


def send(widget, text):
    for character in text:
        event = QKeyEvent(QKeyEvent.Type.KeyPress, 0, Qt.KeyboardModifier.NoModifier, character)
        QApplication.sendEvent(widget, event)


@pytest.mark.seeds(2, 60)
def test_random_keys_leave_the_same_text_as_in_a_plain_editor(user, talk, qtbot, seed):
    chance, original, plain = random.Random(seed), talk.transcript, QTextEdit()
    qtbot.addWidget(plain)
    plain.setPlainText(user.shown)
    for step in range(120):
        if step % 20 == 0:
            size, cursor = plain.document().characterCount(), plain.textCursor()
            cursor.setPosition(chance.choice([0, size - 1, *chance.choices(range(size), k=4)]))
            cursor.movePosition(cursor.MoveOperation.StartOfWord)
            plain.setTextCursor(cursor)
            user.buffer.select(cursor.position())
        QApplication.clipboard().setText(chance.choice(PASTED))
        key, text = chance.choice(KEYS), chance.choice([None, chance.choice(TYPED)])
        for widget in (plain, user.text):
            send(widget, text) if text else qtbot.keySequence(widget, key)
        assert user.shown.lower() == plain.toPlainText().lower()
        assert user.text.textCursor().position() == plain.textCursor().position()
    edited, shown = talk.transcript, user.shown
    times = [time for word in edited.words for time in (word.start, word.end)]
    assert times == sorted(times)
    assert as_prose(edited).split() == shown.split()
    assert parse(to_document(edited)).transcript == edited
    while talk.history.can_undo:
        user.keys("Ctrl+Z")
    assert talk.transcript == original
    while talk.history.can_redo:
        user.keys("Ctrl+Y")
    assert user.shown == shown


def test_a_click_changes_nothing(user, talk):
    for rect in (user.text.gap_rect(3), user.text.word_rect(5), user.text.gap_rect(9)):
        user.click(rect)
    assert not talk.history.can_undo
    assert not user.session.playback.is_playing


def test_rich_text_is_pasted_plain_and_an_input_method_types(user, talk):
    data = QMimeData()
    data.setText("bold\x00 ")
    data.setHtml("<h1>bold</h1>")
    QApplication.clipboard().setMimeData(data)
    user.keys("Ctrl+V")
    QApplication.sendEvent(user.text, QInputMethodEvent("こうぎ", []))
    assert "こうぎ" not in as_prose(talk.transcript)
    committed = QInputMethodEvent()
    committed.setCommitString("講義 ")
    QApplication.sendEvent(user.text, committed)
    assert as_prose(talk.transcript).startswith("Bold 講義 good")
    QApplication.clipboard().clear()


def test_everything_can_be_deleted_typed_anew_and_brought_back(user, talk):
    before = user.shown
    user.keys("Ctrl+A", "Del", "Tab", "Down")
    assert user.shown == ""
    user.type("Anew.")
    assert as_prose(talk.transcript) == "Anew."
    while talk.history.can_undo:
        user.keys("Ctrl+Z")
    assert user.shown == before


def test_a_double_click_selects_a_whole_japanese_word(user, tmp_path):
    (tmp_path / "講義.txt").write_text("今日は言語の歴史について話します。", "utf-8")
    user.open(tmp_path / "講義.txt")
    place = user.text.word_rect(user.shown.index("史")).center().toPoint()
    user.bot.mouseDClick(user.text.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert user.text.textCursor().selectedText() == "歴史"
