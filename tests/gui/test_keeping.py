import shutil
import subprocess
import sys
from dataclasses import replace

from PySide6.QtWidgets import QTextBrowser

from core import folders
from core.formats.document import to_document
from core.formats.readers import read
from gui.talk import State
from tests.gui.conftest import lecture, press
from tests.helpers import ROOT, SAMPLE, wait_until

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
while not window.editor.isVisible():
    QTest.qWait(20)
window.menus.actions["Delete Words"].trigger()
app.exec()
"""


def autosaves():
    return list(folders.autosaves().glob("*/*.json"))


def test_edits_are_offered_back_after_a_kill(user, document):
    with subprocess.Popen([sys.executable, "-c", EDITING_PROCESS, document], cwd=ROOT) as process:
        wait_until(autosaves)
        user.start()
        assert not user.window.banner.messages  # that work still belongs to a running window
        process.kill()
    user.start()
    assert "lecture" in user.window.banner.messages[0]
    press(user.window.banner, "Restore")
    assert user.shown.startswith("Morning, and welcome")
    user.keys("Ctrl+S")
    assert read(document).transcript.words[0].text == "morning"
    user.wait(lambda: not autosaves())


def test_quitting_keeps_work_settings_and_geometry(user, talk):
    user.window.resize(780, 555)
    user.keys("Del", "Ctrl+=")
    user.will_answer("Cancel", "Keep for Next Time")
    assert not user.window.close()
    assert user.window.close()
    user.start()
    assert (user.window.height(), user.text.font().pointSize()) == (555, 14)
    press(user.window.banner, "Restore")
    assert user.shown.startswith("Morning")
    user.will_answer("Discard")
    user.window.close()
    assert not autosaves()


def test_save_as_close_and_reopen_from_recent_files(user, talk, tmp_path):
    user.will_answer(tmp_path / "Q&A")
    user.keys("Del", "Ctrl+Shift+S", "Ctrl+W")
    assert user.window.welcome.isVisible()
    user.window.menus.recent.aboutToShow.emit()
    newest = user.window.menus.recent.actions()[0]
    assert newest.text().endswith("Q&&A.pausemark")
    newest.trigger()
    user.wait(user.editor.isVisible)
    assert user.window.talk.transcript == talk.transcript


def test_export_has_the_edits_and_asks_before_overwriting(user, talk, tmp_path):
    (target := tmp_path / "notes.txt").write_text("old")
    user.will_answer("Export…", tmp_path / "notes", "Cancel")
    user.keys("Del", "Ctrl+E")
    assert target.read_text() == "old"
    user.will_answer("Export…", target, "Replace")
    user.keys("Ctrl+E")
    assert target.read_text().startswith("Morning, and welcome")


def test_a_failed_save_is_a_message_and_the_work_stays(user, talk, tmp_path):
    shutil.rmtree(tmp_path)
    user.keys("Del", "Ctrl+S")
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
    press(user.editor.banner, "Find It…")
    assert talk.transcript.recording == SAMPLE
    assert user.editor.transport.play_button.isEnabled()


def test_a_newer_document_is_explained_and_not_touched(user, document):
    document.write_bytes(newer := document.read_bytes().replace(b'"version":1', b'"version":9'))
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
