import shutil

import numpy as np
import psutil
import srt
from PySide6.QtWidgets import QPlainTextEdit

from core import glossary
from core.settings import load_settings, save_settings
from gui.system_libraries import install_advice
from gui.talk import State
from tests.gui.conftest import press
from tests.helpers import KOREAN, SAMPLE, SAMPLE_TEXT, word_errors
from tests.model_server import VOSK_NAME, vosk_zip
from tests.sounds import opening, talk, write


def test_drop_a_recording_and_read_back_the_exported_srt(user, tmp_path):
    user.drop(SAMPLE)
    user.wait(lambda: "Good morning" in user.window.progress.text.toPlainText())
    user.wait(user.editor.isVisible)
    user.will_answer("SRT subtitles > Export…", tmp_path / "talk")
    press(user.editor, "Export…")
    cues = list(srt.parse((tmp_path / "talk.srt").read_text("utf-8")))
    assert word_errors(SAMPLE_TEXT, " ".join(cue.content for cue in cues)) < 0.03
    assert 47 < cues[-1].end.total_seconds() < 53


def test_try_a_sample(user):
    press(user.window.welcome, "Try a sample")
    user.wait(user.editor.isVisible)
    assert user.shown.startswith("Good morning")


def test_a_bad_file_is_a_message(user, tmp_path):
    (tmp_path / "<b>notes.mp3").write_text("not sound")
    assert user.open(tmp_path / "<b>notes.mp3").state == State.FAILED
    assert "<b>notes.mp3: not a sound or video file" in user.window.progress.message.text()


def test_a_queue_with_cancel_crash_retry_editing_and_export_all(user, tmp_path):
    folder = tmp_path / "talks"
    folder.mkdir()
    write(folder / "a.wav", opening())
    write(folder / "b.wav", np.tile(talk(), 5))
    user.drop(folder)
    user.wait(user.editor.isVisible)
    first, second = user.window.queue.talks
    assert second.is_working
    user.keys("Del")
    assert user.shown.startswith("Morning")

    user.window.panel.select(second)
    user.wait(lambda: second.heard)
    assert "%" in user.window.panel.list.item(1).text()
    press(user.window.panel, "Cancel")
    assert second.state == State.CANCELLED
    assert not psutil.Process().children()
    press(user.window.panel, "Retry")
    psutil.Process().children()[0].kill()
    user.wait(lambda: "the recogniser crashed" in user.window.progress.message.text())
    press(user.window.progress, "Try Again")
    user.wait(lambda: second.state == State.READY)

    (folder / "b.txt").write_text("mine")
    user.will_answer("Export…", folder, "Skip Those")
    press(user.window.panel, "Export All…")
    assert (folder / "a.txt").read_text().startswith("Morning")
    assert (folder / "b.txt").read_text() == "mine"
    assert first.is_unsaved


def test_captions_dropped_with_their_recording_get_playback_and_pauses(user, tmp_path):
    (tmp_path / "t.en.vtt").write_text(
        "WEBVTT\n\n00:00.300 --> 00:09.000\n" + SAMPLE_TEXT[: SAMPLE_TEXT.index(" So how")]
    )
    opened = user.open(tmp_path / "t.en.vtt", shutil.copy(SAMPLE, tmp_path / "t.opus"))
    assert len(user.window.queue.talks) == 1
    assert opened.transcript.words[9].pause > 0.3
    assert user.editor.transport.play_button.isEnabled()


def close_when_done(user):
    def answer(dialog):
        user.wait(lambda: not dialog.transfer.is_busy)
        dialog.accept()

    return answer


def test_a_dropped_vosk_model_is_installed_chosen_and_used(user, tmp_path):
    (tmp_path / "model.zip").write_bytes(vosk_zip())
    user.will_answer(close_when_done(user))
    user.drop(tmp_path / "model.zip")
    user.wait(lambda: user.window.welcome.language.currentData() == "ko")
    assert load_settings().models == {"ko": VOSK_NAME}
    user.open(KOREAN)
    assert "하세요" in user.shown
    assert "no language pack for Korean" in user.editor.banner.messages[0]


def test_a_language_without_a_model_says_what_to_do_and_one_can_be_downloaded(user, server):
    save_settings(language="ko")
    assert "no speech model for Korean" in user.open(KOREAN).message
    assert not server.requests

    def download(dialog):
        press(dialog, "Look Online")
        user.wait(lambda: not dialog.transfer.is_busy)
        dialog.list.setCurrentItem(offer := dialog.list.topLevelItem(1))
        assert (offer.text(0), offer.text(3)[-2:]) == (VOSK_NAME, "MB")
        press(dialog, "Download")
        press(dialog, "Cancel")
        user.wait(lambda: not dialog.transfer.background.pending)
        assert not load_settings().models
        press(dialog, "Download")
        close_when_done(user)(dialog)

    user.will_answer(download)
    user.window.menus.actions["Language and Speech Models"].trigger()
    assert load_settings().models == {"ko": VOSK_NAME}


def test_the_glossary_applies_to_the_open_talk(user, document):
    def write_terms(dialog):
        dialog.findChild(QPlainTextEdit).setPlainText("program => Pausemark")
        press(dialog, "Save")

    user.open(document)
    user.will_answer(write_terms)
    user.window.menus.actions["Glossary"].trigger()
    assert "This Pausemark weighs" in user.shown
    assert glossary.own_glossary().terms == ("Pausemark",)


def test_a_missing_system_library_is_named_with_its_package():
    assert install_advice({"libc.so.6": "libc6"}) is None
    assert "apt install libgone1" in install_advice(
        {"libc.so.6": "libc6", "libgone.so.1": "libgone1"}
    )
