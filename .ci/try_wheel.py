"""Install the wheel afresh on the oldest and the newest Python here, and do the main job with it.

With --lowest, use the oldest Python alone, and the oldest version of each dependency.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from tests import real_models

ROOT = Path(__file__).resolve().parent.parent
PYTHON_MINOR_VERSIONS = range(11, 15)
# It runs in the new environment: the window transcribes the sample, and the package punctuates.
WINDOW_SCRIPT = """
import sys, time
from PySide6.QtWidgets import QApplication
import gui.window
from core.settings.store import get_settings
from gui.dialogs.guide import GUIDE_INDEX

assert gui.window.__file__.startswith(sys.prefix) and (GUIDE_INDEX.parent / "images").exists()
get_settings().update(quick=True)  # the command has tried the larger model
app = QApplication([])
window = gui.window.MainWindow()
deadline = time.monotonic() + 300
window.show()
window.opener.open_sample()
while window.talk.is_working and time.monotonic() < deadline:
    app.processEvents()
    time.sleep(0.02)
assert "Thank you for listening." in window.editor.text.toPlainText(), window.talk.message
window.shut_down()

import pausemark
assert pausemark.__file__.startswith(sys.prefix)
assert pausemark.punctuate("buongiorno a tutti oggi parliamo della storia di roma").language == "it"
"""


def find_pythons() -> list[str]:
    """Return one interpreter of each version that can make an environment, the oldest first."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    pythons = []
    for minor in PYTHON_MINOR_VERSIONS:
        paths = [*pyenv.glob(f"versions/3.{minor}.*/bin/python"), shutil.which(f"python3.{minor}")]
        for path in filter(None, paths):
            if not subprocess.run([path, "-c", "import ensurepip"], capture_output=True).returncode:
                pythons.append(str(path))
                break
    return pythons or [sys.executable]


def pin_lower_bounds() -> list[str]:
    """Return each dependency, pinned to the oldest version that the project allows."""
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return [dependency.replace(">=", "==") for dependency in dependencies]


def install(python: str, wheel: Path, pins: list[str], folder: Path) -> Path:
    """Make an environment with the wheel in it, and return its Python.

    uv unpacks each package once for both environments, and far faster than pip.
    """
    uv = [sys.executable, "-m", "uv", "--quiet"]
    installed = folder / "env/bin/python"
    subprocess.run([*uv, "venv", "--python", python, folder / "env"], check=True)
    subprocess.run([*uv, "pip", "install", "--python", installed, wheel, *pins], check=True)
    return installed


def try_on(python: str, wheel: Path, pins: list[str], ending: Path) -> None:
    """Transcribe the sample's `ending` with the command, and the whole sample in the window."""
    with tempfile.TemporaryDirectory() as folder:
        installed = install(python, wheel, pins, Path(folder))
        homes = {f"XDG_{kind}_HOME": folder for kind in ("DATA", "CONFIG", "CACHE", "STATE")}
        environment = os.environ | homes | {"QT_QPA_PLATFORM": "offscreen"}
        environment.pop("PYTHONPATH", None)
        environment["PAUSEMARK_MODELS"] = str(real_models.DEFAULTS)
        run = partial(subprocess.run, cwd=folder, env=environment, check=True)
        command = installed.with_name("pausemark")
        outputs = ["-d", ".", "-f", "srt,docx,mkv,mp4"]
        run([command, "models", "add", real_models.voices_file()])
        run([command, "transcribe", ending, "--speakers", "auto", *outputs])
        if "Thank you for listening." not in Path(folder, "ending.srt").read_text("utf-8"):
            sys.exit(f"The wheel mistranscribed the sample on {python}")
        run([installed, "-c", WINDOW_SCRIPT])
        print(f"The wheel works on {python}")


def main() -> None:
    """Build the wheel and try it. On a new machine, it fetches the models for the tests too."""
    pythons = find_pythons()
    pins = pin_lower_bounds() if "--lowest" in sys.argv else []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        build = [sys.executable, "-m", "uv", "build", "--quiet", "--wheel", "--out-dir", folder]
        subprocess.run([*build, ROOT], check=True)
        (wheel,) = Path(folder).glob("*.whl")
        ending = Path(folder, "ending.opus")
        sample = ROOT / "resources/sample.opus"
        subprocess.run(["ffmpeg", "-v", "error", "-ss", "38.3", "-i", sample, ending], check=True)
        chosen = {pythons[0]} if pins else {pythons[0], pythons[-1]}
        list(pool.map(partial(try_on, wheel=wheel, pins=pins, ending=ending), chosen))


if __name__ == "__main__":
    main()
