"""The files under data/version-1 were written by the first release that had them."""

import json
import shutil

import pytest

from core.base import folders
from core.importers.readers import parse, read
from core.session.saving import run_folders
from core.settings.store import get_settings
from core.subtitles.rules import CueRules
from core.transcript.document import to_document
from tests.helpers import DATA, pausemark

STORED = DATA / "version-1"


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_document_keeps_every_value_when_saved_again(version):
    path = DATA / f"version-{version}.pausemark"
    old, new = json.loads(path.read_bytes()), json.loads(to_document(read(path).transcript))
    assert (old["version"], new["version"], old.get("shift")) == (version, 5, new.get("shift"))
    for before, after in zip(old["words"], new["words"], strict=True):
        assert before.items() <= after.items()


def test_settings_open_whole_and_survive_a_change():
    folders.settings().mkdir(parents=True)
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


def test_a_pack_still_punctuates():
    shutil.copytree(STORED / "pack", folders.packs() / "de")
    out, _ = pausemark("punctuate", "--language", "de", stdin=b"wir mag hunde ich sehe katzen")
    assert out == "Wir mag hunde.\nIch sehe katzen.\n"
