"""What earlier releases stored opens whole.

The files under data/version-1 were written by the first release that had them, and those under
data/version-4 by the release that wrote version 4 of the document. That release's course and site
are in data/version-2, and are tried with the command `publish`. The toy Parakeet in data/version-5
has the graphs of the first release that converted one.
"""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from audio.recognisers.fastconformer.parakeet import ParakeetRecogniser
from audio.store import model_specs
from audio.store.speech_models import load_recogniser, model_from_spec
from core.base import folders
from core.importers.readers import parse, read
from core.session.saving import run_folders
from core.session.versions import versions_of
from core.settings.store import get_settings
from core.subtitles.rules import CueRules
from core.transcript.document import to_document
from resources import model_folders
from tests import toy_models
from tests.helpers import DATA, pausemark
from tests.sounds import opening

STORED = DATA / "version-1"
LATER = DATA / "version-4"


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_document_keeps_every_value_when_saved_again(version):
    path = DATA / f"version-{version}.pausemark"
    old, new = json.loads(path.read_bytes()), json.loads(to_document(read(path).transcript))
    assert (old["version"], new["version"], old.get("shift")) == (version, 5, new.get("shift"))
    for before, after in zip(old["words"], new["words"], strict=True):
        assert before.items() <= after.items()


def test_settings_open_whole_and_survive_a_change():
    folders.settings().mkdir(parents=True, exist_ok=True)
    shutil.copy(STORED / "settings.json", folders.settings())
    get_settings().update(quick=True)
    settings = get_settings()
    assert (settings.language, settings.models, settings.text_size) == ("de", {"ko": "mine"}, 17)
    assert (settings.tuning.pause_ms, settings.cues) == (450, CueRules(lines=1))
    assert (settings.export_format, settings.recent) == ("srt", ["talks/a.pausemark"])
    assert settings.timestamps and settings.advanced


def test_an_autosave_opens_whole():
    (left,) = run_folders.leftovers(next((STORED / "autosave").iterdir()))
    assert left.title == "kept talk"
    assert (
        parse(left.file.read_bytes()).transcript.words
        == read(DATA / "version-1.pausemark").transcript.words
    )


def test_every_setting_of_a_later_release_keeps_its_value():
    folders.settings().mkdir(parents=True, exist_ok=True)
    stored = json.loads(Path(shutil.copy(LATER / "settings.json", folders.settings())).read_bytes())
    get_settings().update(verbatim=True)
    in_use = json.loads(json.dumps(asdict(get_settings().snapshot())))
    for name in stored.keys() & in_use.keys():
        if isinstance(stored[name], dict):  # it may have gained keys
            assert stored[name].items() <= in_use[name].items()
        else:
            assert stored[name] == in_use[name]
    assert stored.items() <= json.loads((folders.settings() / "settings.json").read_bytes()).items()


def test_an_autosave_a_queue_and_an_earlier_version_of_a_later_release_open_whole():
    transcript = parse((DATA / "version-4.pausemark").read_bytes()).transcript
    (run_folder,) = (LATER / "autosave").iterdir()
    (left,) = run_folders.leftovers(run_folder)
    assert (left.title, parse(left.file.read_bytes()).transcript) == ("kept talk", transcript)
    (waiting,) = run_folders.unfinished(run_folder)
    assert (waiting.source.name, waiting.language, waiting.track) == ("week 2.mp4", "de", 1)
    shutil.copytree(LATER / "versions", folders.versions())
    (version,) = versions_of("0123456789ab")
    assert version.read() == transcript


@pytest.mark.usefixtures("no_models")
def test_a_converted_model_and_a_models_label_still_serve():
    shutil.copytree(LATER / "models", folders.models())
    shutil.copytree(toy_models.vosk(), folders.models() / "mine")
    shutil.copy(LATER / "pausemark-model.json", folders.models() / "mine")
    listed = [line.split()[:3] for line in pausemark("models", "list")[0].splitlines()]
    assert ["mine", "Vosk", "ko"] in listed
    assert model_folders.matches_manifest(model_specs.WHISPER_BASE.folder)
    assert ["base", "Whisper"] in [row[:2] for row in listed]


def test_a_parakeet_with_its_first_graphs_still_encodes_as_a_new_one_does():
    toy_models.install(model_specs.PARAKEET, DATA / "version-5/parakeet")
    earlier, _ = load_recogniser(model_from_spec(model_specs.PARAKEET))
    expected = ParakeetRecogniser(toy_models.parakeet()).encode(opening())
    assert np.linalg.norm(earlier.encode(opening()) - expected) < 0.1 * np.linalg.norm(expected)


def test_a_pack_still_punctuates():
    shutil.copytree(STORED / "pack", folders.packs() / "de")
    out, _ = pausemark("punctuate", "--language", "de", stdin=b"wir mag hunde ich sehe katzen")
    assert out == "Wir mag hunde.\nIch sehe katzen.\n"
