"""The one settings object: what it reads, what it writes, and whom it tells."""

import json
import threading

import pytest

from core.base import folders
from core.base.errors import InputError
from core.settings import store
from core.settings.store import ObservableSettings, get_settings


def settings_file():
    return folders.settings() / "settings.json"


def test_an_unchanged_file_is_not_read_again(monkeypatch):
    get_settings().update(text_size=20)
    settings = get_settings()
    monkeypatch.delattr(store, "_read_json_object")
    assert get_settings() is settings
    assert settings.text_size == 20


def test_another_home_has_other_settings(monkeypatch, tmp_path):
    get_settings().update(text_size=20)
    monkeypatch.setattr(folders, "settings", lambda: tmp_path)
    assert get_settings().text_size == 13


def test_two_processes_keep_and_see_each_others_changes():
    window = get_settings()
    seen = []
    window.observe(lambda: seen.append(window.language), "language")
    command = ObservableSettings(settings_file())
    window.update(text_size=20)
    command.update(language="de")
    assert json.loads(settings_file().read_text()) == {
        "version": 1,
        "text_size": 20,
        "language": "de",
    }
    assert get_settings().language == "de"
    assert seen == ["de"]


def test_an_observer_is_told_only_of_real_changes_to_its_settings():
    settings = get_settings()
    sizes = []
    stop = settings.observe(lambda: sizes.append(settings.text_size), "text_size")
    settings.update(text_size=20, video=False)
    settings.update(text_size=20)
    settings.update(video=True)
    stop()
    settings.update(text_size=21)
    assert sizes == [20]


def test_observing_keeps_no_object_alive():
    calls = []

    class Page:
        def redraw(self):
            calls.append("redraw")

    page = Page()
    get_settings().observe(page.redraw)
    get_settings().update(text_size=20)
    del page
    get_settings().update(text_size=21)
    assert calls == ["redraw"]


def test_a_change_on_another_thread_is_told_on_the_main_one():
    threads = []
    get_settings().observe(lambda: threads.append(threading.current_thread()))
    thread = threading.Thread(target=lambda: get_settings().update(text_size=20))
    thread.start()
    thread.join()
    assert get_settings().text_size == 20
    assert threads == [threading.main_thread()]


def test_a_setting_cannot_be_changed_behind_the_observers():
    with pytest.raises(AttributeError, match="update"):
        get_settings().text_size = 20


def test_a_newer_file_is_left_alone_and_the_change_holds_for_this_run():
    folders.settings().mkdir(parents=True, exist_ok=True)
    settings_file().write_text('{"version": 2}')
    with pytest.raises(InputError, match="newer Pausemark"):
        get_settings().update(text_size=20)
    assert settings_file().read_text() == '{"version": 2}'
    assert get_settings().text_size == 20


def test_the_released_functions_change_the_one_object_and_hand_out_copies():
    from core.settings import load_settings, save_settings

    save_settings(recent=["talk.mp3"])
    load_settings().recent.clear()
    assert get_settings().recent == ["talk.mp3"]
