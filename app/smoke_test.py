"""Try the built app: python -m app.smoke_test [--root FOLDER]

On Linux, as root, FOLDER is a bare system (from `debootstrap --variant=minbase`) in which the app
then runs, with no network. The window shows on $DISPLAY, and xdotool times it.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

from tests.helpers import ROOT, SAMPLE, slides, wait_until
from tests.lectures import DECK, pdf_of
from tests.sounds import decoded, write

# The built folder in dist/, and the two programs in it.
if sys.platform == "win32":
    APP_FOLDER = "Pausemark"
    WINDOW_PROGRAM = "pausemark.exe"
    COMMAND_PROGRAM = "pausemark-cli.exe"
elif sys.platform == "darwin":
    APP_FOLDER = "Pausemark.app"
    WINDOW_PROGRAM = COMMAND_PROGRAM = "Contents/MacOS/pausemark"
else:
    APP_FOLDER = "Pausemark"
    WINDOW_PROGRAM = COMMAND_PROGRAM = "pausemark"
USER_FOLDER = "user"  # or on Windows, "pausemark" with the user's data would be the app's folder


class App:
    """A copy of the built app in a scratch folder, which is also its home."""

    def __init__(self, folder: Path, root: Path | None) -> None:
        self.folder = folder
        self._root = root
        shutil.copytree(ROOT / "dist" / APP_FOLDER, folder / APP_FOLDER, symlinks=True)

    def start(self, program: str, *arguments: str, **options) -> subprocess.Popen:
        """Start one of the app's programs, inside the bare system if there is one."""
        home = self.folder  # as the app sees it
        isolation = []
        if self._root:
            home = Path("/", self.folder.relative_to(self._root))
            isolation = ["unshare", "--net", "--pid", "--kill-child", "--mount-proc"]
            isolation += [f"--root={self._root}", f"--wd={home}"]
        user = str(home / USER_FOLDER)
        homes = {f"XDG_{kind}_HOME": user for kind in ("DATA", "CONFIG", "CACHE", "STATE")}
        # Windows keeps its user folders elsewhere, where the build's own models lie.
        homes |= {"PAUSEMARK_MODELS": str(home / "no models")}
        homes |= {f"WIN_PD_OVERRIDE_{kind}": user for kind in ("APPDATA", "LOCAL_APPDATA")}
        command = [*isolation, home / APP_FOLDER / program, *arguments]
        return subprocess.Popen(command, cwd=self.folder, env=os.environ | homes, **options)

    def run(self, command: str, status: int = 0) -> str:
        """Run a command, check its exit status, and return all that it printed."""
        process = self.start(
            COMMAND_PROGRAM, *command.split(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        output = process.communicate()[0].decode("utf-8", "replace")
        assert process.returncode == status, output
        return output

    def has_autosaved(self, word: str) -> bool:
        documents = self.folder.glob(f"{USER_FOLDER}/pausemark/talks/*/*.pausemark")
        return any(f'"{word}"'.encode() in document.read_bytes() for document in documents)


def share_display(root: Path) -> None:
    """Link the display's socket and key into the bare system, which has no network to reach it."""
    display_number = os.environ["DISPLAY"].partition(":")[2].partition(".")[0]
    for path in filter(None, (f"/tmp/.X11-unix/X{display_number}", os.environ.get("XAUTHORITY"))):
        link = root / path.lstrip("/")
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.hardlink_to(path)


def try_commands(app: App) -> None:
    """Run the commands, so that each bundled model, library and data file is loaded once."""
    write(app.folder / "talk.mp4", decoded(SAMPLE), codec="aac", video=True)
    slides(app.folder / "slides.pptx", "About Pausemark")
    app.run(
        "transcribe talk.mp4 --slides slides.pptx --speakers auto -d out -f srt,docx,html,mkv,json"
    )
    assert "Thank you for listening." in (app.folder / "out/talk.srt").read_text("utf-8")
    assert "Good morning" in app.run("punctuate out/talk.docx --scorer hmm-maxent")
    assert "100.0" in app.run("evaluate out/talk.srt out/talk.json")
    (app.folder / "it.txt").write_text("buongiorno a tutti oggi parliamo della storia di roma")
    assert "Roma." in app.run("punctuate it.txt")
    (app.folder / "deck.pdf").write_bytes(pdf_of(DECK))
    app.run("punctuate out/talk.json --slides deck.pdf --chapters --show-slides -o notes.html")
    app.run("transcribe talk.mp4 --quick --language zh-TW -o traditional.txt")
    (app.folder / "course").mkdir()
    shutil.copy(app.folder / "out/talk.json", app.folder / "course/talk.pausemark")
    assert "published 1 of 1" in app.run("publish course -d site")
    assert {"parakeet", "base", "small", "speakers"} <= set(app.run("models list").split())
    assert "python run.py train" in app.run("train --language de out/talk.srt", status=1)


def try_window(app: App) -> None:
    """Open a recording in the window. Except on macOS, wait until its last word is saved."""
    started = time.perf_counter()
    with app.start(WINDOW_PROGRAM, "talk.mp4") as window:
        try:
            if sys.platform == "linux":
                search = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "Pausemark"]
                subprocess.run(search, check=True, timeout=30, stdout=subprocess.DEVNULL)
                print(f"The window opened in {time.perf_counter() - started:.1f} s")
            if sys.platform == "darwin":  # where the user's folders are not moved
                time.sleep(20)
            else:
                wait_until(lambda: app.has_autosaved("listening"))
            assert window.poll() is None
        finally:
            window.kill()


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--root", type=Path)
    root = parser.parse_args().root
    parent_folder = None
    if root:
        root = root.resolve()
        parent_folder = root / "tmp"
        share_display(root)
    # The folder's name has a space and an accent, which the app must cope with.
    with tempfile.TemporaryDirectory(prefix="Mes leçons ", dir=parent_folder) as folder:
        app = App(Path(folder), root)
        try_commands(app)
        try_window(app)
    print("The app works")


if __name__ == "__main__":
    main()
