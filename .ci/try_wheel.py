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

ROOT = Path(__file__).resolve().parent.parent
MINORS = range(11, 15)
WINDOW = """
import sys, time
from PySide6.QtWidgets import QApplication
import gui.window, resources

assert gui.window.__file__.startswith(sys.prefix) and (resources.FOLDER / "guide.md").exists()
app, window, deadline = QApplication([]), gui.window.MainWindow(), time.monotonic() + 300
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


def pythons() -> list[str]:
    """One of each version that can make an environment, the oldest first."""
    pyenv, found = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv"), []
    for minor in MINORS:
        paths = [*pyenv.glob(f"versions/3.{minor}.*/bin/python"), shutil.which(f"python3.{minor}")]
        for path in filter(None, paths):
            if not subprocess.run([path, "-c", "import ensurepip"], capture_output=True).returncode:
                found.append(str(path))
                break
    return found or [sys.executable]


def lower_bounds() -> list[str]:
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return [line.replace(">=", "==") for line in wanted]


def try_on(python: str, wheel: Path, pins: list[str], voices: str, models: str) -> None:
    """On a new machine, they fetch the real default models together, which the tests then use."""
    with tempfile.TemporaryDirectory() as folder:
        homes = {f"XDG_{kind}_HOME": folder for kind in ("DATA", "CONFIG", "CACHE", "STATE")}
        own = Path(folder, "env/bin/python")
        subprocess.run([python, "-m", "venv", own.parent.parent], check=True)
        pip = [own, "-m", "pip", "install", "-q", "--no-compile", "--disable-pip-version-check"]
        subprocess.run([*pip, wheel, *pins], check=True)
        environment = os.environ | homes | {"QT_QPA_PLATFORM": "offscreen"}
        environment["PAUSEMARK_MODELS"] = models
        run = partial(subprocess.run, cwd=folder, env=environment, check=True)
        job = [
            ROOT / "resources/sample.opus",
            "--speakers",
            "auto",
            "-d",
            ".",
            "-f",
            "srt,docx,mkv,mp4",
        ]
        run([own.with_name("pausemark"), "models", "add", voices])
        run([own.with_name("pausemark"), "transcribe", *job])
        if "Thank you for listening." not in Path(folder, "sample.srt").read_text("utf-8"):
            sys.exit(f"The wheel misheard the sample on {python}")
        run([own, "-c", WINDOW])
        print(f"The wheel works on {python}")


def main() -> None:
    found, pins = pythons(), lower_bounds() if "--lowest" in sys.argv else []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        build = [sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        (wheel,) = Path(folder).glob("*.whl")
        chosen = {found[0], found[0 if pins else -1]}
        fetch = [sys.executable, "-m", "tests.real_models"]
        *_, voices, models = subprocess.check_output(fetch, cwd=ROOT, text=True).splitlines()
        list(
            pool.map(partial(try_on, wheel=wheel, pins=pins, voices=voices, models=models), chosen)
        )


if __name__ == "__main__":
    main()
