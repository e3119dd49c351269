import json

import pytest

from audio.errors import AudioError, describe_loading_error
from audio.recognisers.whisper.model_folder import distilled_language, read_config_with_defaults
from audio.store import speech_models
from audio.store.catalogues import CatalogueEntry
from tests import real_models
from tests.helpers import link, word_errors
from tests.sounds import OPENING_TEXT, opening


@pytest.fixture
def folder(tmp_path):
    for name in ("model.bin", "vocabulary.txt"):
        link(tmp_path / name, real_models.tiny_en() / name)
    return tmp_path


@pytest.mark.parametrize("changes", [None, {"alignment_heads": [[25, 6]]}])
def test_a_missing_config_or_heads_out_of_range_are_made_up_for(folder, changes):
    if changes:
        config = json.loads((real_models.tiny_en() / "config.json").read_bytes()) | changes
        (folder / "config.json").write_text(json.dumps(config))
    words = speech_models.load_recogniser(speech_models.find_model_in(folder))[0].recognise(
        opening(), "en", ()
    )
    assert word_errors(OPENING_TEXT, " ".join(word.text for word in words)) <= 0.11
    assert 7 < words[-1].end <= 9.3


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("model.bin", b"\x06\0\0\0 cut off", "model.bin is damaged"),
        ("vocabulary.txt", b"a\n<|endoftext|>\n", "different models"),
        ("vocabulary.txt", b"a\nb\n", "not Whisper's"),
    ],
)
def test_what_cannot_be_made_up_for_is_named(folder, name, content, cause):
    (folder / name).unlink()
    (folder / name).write_bytes(content)
    with pytest.raises(AudioError, match=cause):
        read_config_with_defaults(folder)


def test_a_models_language_is_read_again_once_its_files_change(folder):
    assert speech_models.find_model_in(folder).language == "en"
    (folder / "vocabulary.txt").unlink()
    (folder / "vocabulary.txt").write_text("token\n" * 51_865)
    assert speech_models.find_model_in(folder).language == speech_models.ANY_LANGUAGE


def test_distil_large_is_english_only():
    assert distilled_language("faster-distil-whisper-large-v3") == "en"
    assert distilled_language("distil-large-v3-german") is None


def test_the_model_is_not_blamed_for_the_machine(monkeypatch):
    assert "not enough memory" in describe_loading_error(MemoryError(), "Whisper")
    assert "damaged" in describe_loading_error(RuntimeError("unexpected end"), "Whisper")
    monkeypatch.setattr("sys.platform", "win32")
    missing = FileNotFoundError("Could not find module 'ctranslate2.dll'")
    assert "Visual C++" in describe_loading_error(missing, "Whisper")


def test_only_a_big_vosk_model_comes_with_a_warning_on_memory():
    assert (
        "16 GB"
        in CatalogueEntry("vosk-model-en-us-0.22", "Vosk", "en", 1_900_000_000, "").memory_warning
    )
    assert not CatalogueEntry(
        "vosk-model-small-en-us-0.15", "Vosk", "en", 40_000_000, ""
    ).memory_warning
