import os
import shutil
import sys
import threading

import numpy as np
import pytest
import srt
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPlainTextEdit

from audio.samples import SAMPLE_RATE
from audio.store.model_specs import WHISPER_TURBO
from core.session.talk import State
from core.settings.store import get_settings
from core.transcript import glossary
from core.transcript.prose import as_prose
from gui.system_libraries import describe_missing_libraries
from tests import real_models, toy_models
from tests.gui.conftest import press
from tests.helpers import KOREAN, SAMPLE, SAMPLE_TEXT, child_processes, slides, tokens, word_errors
from tests.model_server import VOSK_NAME
from tests.sounds import OPENING_TEXT, in_a_room, opening, talk, write


@pytest.mark.usefixtures("real_whisper")
def test_drop_a_recording_and_read_back_the_exported_srt(user, tmp_path):
    user.drop(write(tmp_path / "a.wav", opening()))
    user.wait(lambda: user.window.talk and user.window.talk.state == State.READY)
    user.will_answer("Export")
    press(user.editor, "Export…")
    user.wait(lambda: f"Exported a.txt and a.srt to {tmp_path}" in user.told)
    cues = list(srt.parse((tmp_path / "a.srt").read_text("utf-8")))
    assert word_errors(OPENING_TEXT, " ".join(cue.content for cue in cues)) < 0.03
    assert 7.5 < cues[-1].end.total_seconds() < 9


def test_try_a_sample(user):
    press(user.window.welcome, "Try a Sample")
    user.wait(lambda: user.editor)
    assert user.shown.startswith("Good morning")


def test_a_bad_file_is_a_message(user, tmp_path):
    markup = "&amp;" if os.name == "nt" else "<b>"  # Windows allows no such bracket in a name
    (tmp_path / f"{markup}notes.mp3").write_text("not sound")
    assert user.open(tmp_path / f"{markup}notes.mp3").state == State.FAILED
    assert f"{markup}notes.mp3: not a sound or video file" in user.window.progress.message.text()


def test_a_queue_with_cancel_crash_retry_editing_and_export_all(user, tmp_path, hold):
    folder = tmp_path / "talks"
    folder.mkdir()
    write(folder / "a.wav", opening())
    write(folder / "b.wav", talk())
    user.drop(folder)
    user.wait(lambda: user.editor)
    first, second = user.talks
    user.wait(lambda: first.state == State.READY)
    user.delete_first_word()
    assert user.shown.startswith("Morning")

    user.show(second)
    user.wait(lambda: second.is_editable and second.recognition.share_done)
    assert "%" in user.window.panel.list.item(1).text()
    press(user.window.panel, "Cancel")
    assert second.state == State.CANCELLED
    assert not child_processes()
    press(user.window.panel, "Retry")
    child_processes()[0].kill()
    user.wait(lambda: "the recogniser crashed" in user.told)
    hold.unlink()
    press(user.editor.header, "Go On")
    user.wait(lambda: second.state == State.READY)

    (folder / "b.txt").write_text("mine")
    user.export("Skip It", folder=folder, of_all=True)
    assert (folder / "a.txt").read_text().startswith("Morning")
    assert (folder / "b.txt").read_text() == "mine"
    assert first.document.path == folder / "a.pausemark"


def test_captions_dropped_with_their_recording_get_playback_and_pauses(user, tmp_path):
    (tmp_path / "t.en.vtt").write_text(
        "WEBVTT\n\n00:00.200 --> 00:08.000\n" + SAMPLE_TEXT[: SAMPLE_TEXT.index(" So how")]
    )
    opened = user.open(tmp_path / "t.en.vtt", shutil.copy(SAMPLE, tmp_path / "t.opus"))
    assert len(user.talks) == 1
    assert opened.transcript.words[9].pause > 0.3
    assert user.editor.transport.play_button.isEnabled()


def close_when_done(user):
    def answer(dialog):
        user.wait(lambda: not dialog.transfer.is_busy)
        dialog.accept()

    return answer


def test_a_dropped_vosk_model_is_installed_chosen_and_used(user, tmp_path):
    (tmp_path / "model.zip").write_bytes(toy_models.vosk_zip())
    user.will_answer(close_when_done(user))
    user.drop(tmp_path / "model.zip")
    user.wait(lambda: user.window.welcome.language.currentData() == "ko")
    assert get_settings().models == {"ko": VOSK_NAME}
    user.open(KOREAN)
    assert "하세요" in user.shown
    assert "." in user.shown[:-1]


def test_a_language_that_base_is_rough_in_says_so_and_a_model_can_be_downloaded(user, server):
    get_settings().update(language="ko", quick=True)
    user.open(KOREAN)
    assert "rough in Korean" in user.told
    assert not server.requests

    def download(dialog):
        press(dialog, "Look Online")
        user.wait(lambda: not dialog.transfer.is_busy)
        (offer,) = dialog.list.findItems(VOSK_NAME, Qt.MatchFlag.MatchExactly)
        dialog.list.setCurrentItem(offer)
        assert offer.text(3).endswith("MB")
        server.troubles = [gate := threading.Event()]
        press(dialog, "Download")
        press(dialog, "Cancel")
        gate.set()
        user.wait(lambda: not dialog.transfer.background.pending)
        assert not get_settings().models
        press(dialog, "Download")
        close_when_done(user)(dialog)

    user.will_answer(download)
    user.window.menus.actions["Language and Speech Models"].trigger()
    assert get_settings().models == {"ko": VOSK_NAME}


def test_the_glossary_applies_to_the_open_talk(user, document):
    def write_terms(dialog):
        dialog.findChild(QPlainTextEdit).setPlainText("program => Pausemark")
        press(dialog, "Save")

    user.open(document)
    user.will_answer(write_terms)
    user.window.menus.actions["Glossary"].trigger()
    assert "This Pausemark weighs" in user.shown
    assert glossary.read_user_glossary().terms == ("Pausemark",)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux may lack them")
def test_a_missing_system_library_is_named_with_its_package():
    assert describe_missing_libraries({"libc.so.6": "libc6"}) is None
    assert "apt install libgone1" in describe_missing_libraries(
        {"libc.so.6": "libc6", "libgone.so.1": "libgone1"}
    )


def test_space_does_not_cancel(user, hold):
    user.drop(SAMPLE)
    user.wait(user.window.progress.isVisible)
    user.keys("Space", "Return")
    assert user.window.talk.is_working


def test_the_draft_can_be_edited_and_undone_while_the_rest_arrives(user, tmp_path, hold):
    user.drop(write(tmp_path / "a.wav", np.tile(talk(), 2)))
    user.wait(lambda: "morning" in user.shown)
    assert user.window.talk.is_partial
    user.select("morning")
    user.type("evening")
    hold.unlink()
    user.wait(lambda: user.window.talk.state == State.READY)
    assert user.shown.startswith("Good evening")
    assert word_errors(f"{SAMPLE_TEXT} {SAMPLE_TEXT}", user.shown) < 0.03
    whole = user.shown
    user.keys("Ctrl+Z")
    assert tokens(user.shown) == tokens(whole.replace("evening", "morning", 1))


def test_slides_dropped_on_an_open_talk_give_its_terms(user, document, tmp_path):
    user.open(document)
    user.drop(slides(tmp_path / "slides.pptx", "About PauseMark", "Why PauseMark?"))
    user.wait(lambda: "The slides gave" in user.told)
    assert "PauseMark" in user.window.talk.transcript.terms


def test_a_pasted_youtube_transcript_becomes_a_timed_talk(user):
    QApplication.clipboard().setText("0:01\nwelcome to the course\n0:04\ntoday we look at sound\n")
    user.keys("Ctrl+V")
    user.wait(lambda: user.editor)
    assert tokens(user.shown) == tokens("welcome to the course today we look at sound")
    assert user.window.talk.transcript.words[4].start == 4


def test_a_failed_export_all_gives_one_message(user, document, tmp_path):
    user.open(document, shutil.copy(document, tmp_path / "other.pausemark"))
    for name in ("lecture.txt", "other.txt"):
        (tmp_path / "out" / name).mkdir(parents=True)
    user.export("Replace", folder=tmp_path / "out", of_all=True)
    assert len(user.window.banner.messages) == 1
    assert "Nothing was exported (2 left out)" in user.told


def test_the_worker_that_was_prepared_does_the_first_job(user, tmp_path):
    user.session.queue.prepare()
    prepared = child_processes()
    user.open(write(tmp_path / "a.wav", opening()))
    assert user.shown.startswith("Good morning")
    assert child_processes() == prepared


@pytest.mark.usefixtures("warm_whisper")
def test_the_best_model_is_offered_for_a_poor_draft_and_keeps_every_correction(user, tmp_path):
    toy_models.install(WHISPER_TURBO, real_models.base())
    get_settings().update(quick=True)
    own = user.open(write(tmp_path / "a.wav", in_a_room(talk()[: 25 * SAMPLE_RATE], decay_s=1.5)))
    user.wait(lambda: "The best speech model" in user.told)
    assert "min for this talk" in user.told
    user.text.setFocus()
    user.keys("Ctrl+Home")
    user.type("Zebra ")
    user.session.commit()
    before = own.transcript
    press(user.window.banner, "Use the Best Model")
    assert own.is_working
    user.wait(lambda: "was transcribed again" in user.told)
    assert own.state == State.READY and user.shown.startswith("Zebra")
    wanted = " ".join(SAMPLE_TEXT.split()[: len(before.words)])
    assert word_errors(wanted, user.shown) < word_errors(wanted, as_prose(before))
    user.keys("Ctrl+Z")
    assert own.transcript.words == before.words


def test_declining_the_best_models_download_leaves_the_talk_as_it_was(user, document):
    own = user.open(document)
    before = own.transcript
    user.will_answer("Use the Best Model")
    user.window.menus.actions["Transcribe with the Best Model"].trigger()
    assert "1,621 MB" in user.window.models.message.text()
    press(user.window.models, "Not Now")
    assert (own.state, own.transcript) == (State.READY, before)
