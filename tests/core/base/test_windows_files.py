"""Names, long paths and open files, which Windows treats in its own way."""

import os
import sys
import threading

import pytest

from core.asr.journal import clear_unfinished
from core.base import folders, log
from core.base.errors import InputError
from core.base.files import make_safe_name, write_atomically
from resources.file_system import allow_long_path, delete_file, delete_folder
from tests.helpers import pausemark

only_on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses this")


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Aux", "Aux_"),
        ("NUL. The empty value", "NUL_. The empty value"),
        ("com1 ", "com1_"),
        ("Auxiliary verbs", "Auxiliary verbs"),
        ("Con artists", "Con artists"),
        ("And so on...", "And so on"),
        ("x" * 198 + ". More", "x" * 198),
        ("Part 1: why?", "Part 1- why-"),
    ],
)
def test_a_title_gives_a_name_that_windows_allows(title, name, tmp_path):
    assert make_safe_name(title) == name
    write_atomically(tmp_path / f"{name}.srt", b"1")
    assert os.listdir(tmp_path) == [f"{name}.srt"]


@only_on_windows
@pytest.mark.parametrize("name", ["Aux.srt", "nul.txt", "notes.", "part 1: why.srt"])
def test_a_name_that_windows_would_alter_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="Windows does not allow this name; try"):
        write_atomically(tmp_path / name, b"1")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("change", [lambda path: write_atomically(path, b"new"), delete_file])
def test_a_file_that_is_held_for_a_moment_is_still_changed(change, tmp_path):
    path = tmp_path / "talk.srt"
    path.write_bytes(b"old")
    scanner = threading.Timer(0.1, path.open("rb").close)
    scanner.start()
    change(path)
    scanner.join()
    assert b"old" not in [file.read_bytes() for file in tmp_path.iterdir()]


@only_on_windows
def test_a_file_that_stays_open_is_named_and_kept(tmp_path):
    path = tmp_path / "talk.docx"
    path.write_bytes(b"old")
    with path.open("rb"), pytest.raises(InputError, match=r"talk\.docx: .*open in another program"):
        write_atomically(path, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_a_folder_with_a_file_that_is_held_for_a_moment_is_still_deleted(tmp_path):
    (tmp_path / "download").mkdir()
    scanner = threading.Timer(0.1, (tmp_path / "download/model.bin").open("wb").close)
    scanner.start()
    delete_folder(tmp_path / "download")
    scanner.join()
    assert not os.listdir(tmp_path)


@only_on_windows
def test_clearing_the_cache_leaves_the_copy_that_is_playing():
    playing = folders.playable() / "a.mka"
    for path in (playing, folders.playable() / "b.mka", folders.stills() / "c.npz"):
        write_atomically(path, b"12345", make_folder=True)
    with playing.open("rb"):
        assert clear_unfinished() == 10
    assert playing.exists()


def test_a_full_log_that_a_worker_has_open_loses_nothing():
    log.write("a" * 999_950)
    with log.path().open("ab"):
        log.write("what went wrong")
    assert "what went wrong" in log.path().read_text("utf-8")


def test_a_long_path_with_accents_is_read_and_written(tmp_path, long_paths):
    folder = tmp_path.joinpath(*["Mes leçons de l'année " + "x" * 50] * 4)
    allow_long_path(folder).mkdir(parents=True)
    allow_long_path(folder / "talk.txt").write_text("Good morning.")
    pausemark("punctuate", folder / "talk.txt", "-d", folder / "out", "-f", "txt")
    assert allow_long_path(folder / "out/talk.txt").read_text().strip() == "Good morning."


def test_a_message_reaches_a_pipe_as_utf8():
    _, message = pausemark("punctuate", "講義 é.txt", status=1, timeout=120)
    assert "講義 é.txt: no such file" in message
