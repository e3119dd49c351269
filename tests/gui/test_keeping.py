import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QTextBrowser

from core.base import folders
from core.base.files import write_atomically
from core.importers.readers import read
from core.session.talk import State
from core.transcript.document import to_document
from tests.gui.conftest import lecture, press
from tests.helpers import ROOT, SAMPLE, wait_until
from tests.sounds import talk as sample_sound
from tests.sounds import write

EDITING_PROCESS = """
import sys
from pathlib import Path
from PySide6.QtTest import QTest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication
from gui.window import MainWindow

app = QApplication([])
window = MainWindow()
window.show()
window.opener.open([Path(sys.argv[1])])
while not window.editor:
    QTest.qWait(20)
QTest.keyClick(window.editor.text, Qt.Key.Key_Delete, Qt.KeyboardModifier.ControlModifier)
app.exec()
"""


def test_an_edit_outlasts_a_kill_with_no_question(user, document):
    with subprocess.Popen([sys.executable, "-c", EDITING_PROCESS, document], cwd=ROOT) as process:
        wait_until(lambda: read(document).transcript.words[0].text == "morning")
        process.kill()
    user.start()
    press(user.window.welcome, "lecture")
    user.wait(lambda: user.shown.startswith("Morning, and welcome"))
    assert not user.told


def test_quitting_keeps_work_settings_and_geometry(user, talk):
    user.window.resize(780, 555)
    user.delete_first_word()
    user.keys("Ctrl+=")
    assert user.window.close()
    user.start()
    press(user.window.welcome, "lecture")
    user.wait(lambda: user.editor)
    assert (user.window.height(), user.text.font().pointSize()) == (555, 14)
    assert user.shown.startswith("Morning")


def test_returning_to_a_talk_keeps_its_playhead_and_its_view(user, talk, document):
    def viewpoint():
        QApplication.processEvents()
        word = user.text.map.word_at(user.text.cursorForPosition(QPoint(0, 12)).position())
        return user.session.playback.position, user.buffer.caret_word, word

    other = user.open(shutil.copy(document, document.with_stem("other")))
    user.window.resize(780, 420)
    user.show(talk)
    QApplication.processEvents()
    user.caret_after("morning")
    user.session.playback.seek(31.0)
    user.text.verticalScrollBar().setValue(0)
    user.text.scroll_by(user.text.word_rect(40).top())
    left_at = viewpoint()
    assert left_at[2] > 25
    user.show(other)
    assert viewpoint() == (0, 0, 0)
    user.show(talk)
    user.bot.waitUntil(lambda: viewpoint() == left_at)
    saved = document.read_bytes()
    user.model.show_subtitles(True)
    user.window.close()
    user.start()
    user.open(document)
    assert (user.editor.subtitles.isVisible(), user.session.playback.position) == (True, 31.0)
    assert document.read_bytes() == saved


def test_save_as_close_and_reopen_from_recent_files(user, talk, tmp_path):
    user.will_answer(tmp_path / "Q&A")
    user.delete_first_word()
    user.keys("Ctrl+Shift+S", "Ctrl+W")
    assert user.window.welcome.isVisible()
    user.window.menus.recent.aboutToShow.emit()
    newest = user.window.menus.recent.actions()[0]
    assert newest.text().endswith("Q&&A.pausemark")
    newest.trigger()
    user.wait(lambda: user.editor)
    assert user.window.talk.transcript == talk.document.snapshot()


def test_export_has_the_edits_and_asks_before_overwriting(user, talk, tmp_path):
    (target := tmp_path / "notes.txt").write_text("old")
    user.delete_first_word()
    user.export("Cancel", name="notes", folder=tmp_path)
    assert target.read_text() == "old"
    user.export("Replace", name="notes.txt", folder=tmp_path)
    assert target.read_text().startswith("Morning, and welcome")


def test_a_failed_save_is_a_message_and_the_work_stays(user, talk, tmp_path):
    shutil.rmtree(tmp_path)
    user.delete_first_word()
    user.keys("Ctrl+S")
    assert "cannot be written" in user.window.banner.messages[0]
    assert talk.is_unsaved


def test_a_moved_recording_can_be_pointed_to(user, tmp_path):
    (tmp_path / "t.pausemark").write_bytes(
        to_document(replace(lecture(), recording=tmp_path / "gone.mp3"))
    )
    talk = user.open(tmp_path / "t.pausemark")
    assert user.shown.startswith("Good morning")
    assert not user.editor.transport.play_button.isEnabled()
    user.will_answer(SAMPLE)
    press(user.window.banner, "Find It…")
    assert talk.transcript.recording == SAMPLE
    assert user.editor.transport.play_button.isEnabled()


def test_a_newer_document_is_explained_and_not_touched(user, document):
    newer = json.dumps(json.loads(document.read_bytes()) | {"version": 99}).encode()
    document.write_bytes(newer)
    assert user.open(document).state == State.FAILED
    assert "newer Pausemark" in user.window.progress.message.text()
    user.keys("Ctrl+S")
    assert document.read_bytes() == newer


def test_about_shows_the_credits(user):
    def look(dialog):
        seen.append(dialog.findChild(QTextBrowser).toPlainText())
        press(dialog, "Close")

    seen = []
    user.will_answer(look)
    user.window.menus.actions["About Pausemark"].trigger()
    assert "CC BY-SA 4.0" in seen[0]


def test_a_window_shows_another_windows_edit_when_the_user_returns(user, talk, document):
    first = user.window
    user.start()
    user.open(document)
    user.caret_after("Good morning")
    user.type(" friends")
    user.keys("Ctrl+S")
    assert "save themselves" in user.told
    first.activateWindow()
    user.wait(lambda: first.editor and "morning friends" in first.editor.text.toPlainText())


def test_a_change_that_keeps_size_and_time_is_noticed_too(user, talk, document):
    before = document.stat()
    write_atomically(document, other := document.read_bytes().replace(b"morning", b"evening"))
    os.utime(document, ns=(before.st_atime_ns, before.st_mtime_ns))
    user.delete_first_word()
    user.wait(lambda: user.shown.startswith("Good evening"))
    assert user.window.close()
    assert document.read_bytes() == other


def test_a_recording_with_its_document_opens_the_corrected_one(user, tmp_path):
    recording = tmp_path / "week 1.opus"
    shutil.copy(SAMPLE, recording)
    corrected = to_document(replace(lecture(), recording=recording)).replace(b"morning", b"day")
    recording.with_suffix(".pausemark").write_bytes(corrected)
    user.open(recording)
    assert user.shown.startswith("Good day")


def test_the_queue_goes_on_after_a_kill(user, tmp_path):
    recording = write(tmp_path / "week 2.wav", np.tile(sample_sound(), 3))
    with subprocess.Popen([sys.executable, ROOT / "main.py", recording]) as process:
        wait_until(lambda: list(folders.unfinished().glob("*.jsonl")))
        process.kill()
    user.start()
    assert user.window.talk.title == "week 2"
    user.wait(lambda: user.shown.startswith("Good morning"))


def test_the_start_page_lists_recent_talks(user, talk):
    user.keys("Ctrl+W")
    QApplication.processEvents()
    press(user.window.welcome, "lecture")
    user.wait(lambda: user.editor)
    assert user.window.talk.transcript == talk.transcript


def test_help_has_the_guide_and_the_keys(user):
    def look(dialog):
        seen.append(dialog.findChild(QTextBrowser).toPlainText())
        press(dialog, "Close")

    seen = []
    user.will_answer(look, look)
    for name in ("Guide", "Keys"):
        user.window.menus.actions[name].trigger()
    assert "subtitle" in seen[0]
    assert "F8" in seen[1]
