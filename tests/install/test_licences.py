import tomllib
from importlib.metadata import distribution

from app import licences
from tests.helpers import ROOT


def test_the_app_names_what_its_packages_hide_even_without_dpkg(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    av = distribution("av")
    sources = [str(av.locate_file(file)) for file in av.files]
    text = licences.write(tmp_path / "LICENCES.txt", sources).read_text("utf-8")
    names = (
        "libx264",
        "libx265",
        "The WebM project",
        "The Qt Company",
        "Kaldi",
        "Silero",
        "Lucide",
    )
    texts = ("Version 2, June 1991", "Version 2.1, February 1999", "Version 3, 29 June 2007")
    assert not [part for part in (*names, *texts) if part not in text]
    assert licences.unlisted_libraries(["a/av.libs/libx264-1.so", "a/av.libs/libnew-1.so"]) == [
        "new"
    ]


def test_a_plain_install_does_not_bring_faster_whisper():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert not [line for line in project["dependencies"] if "faster-whisper" in line]
