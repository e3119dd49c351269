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

BUILT, PROGRAM, COMMANDS = {
    "win32": ("Pausemark", "pausemark.exe", "pausemark-cli.exe"),
    "darwin": ("Pausemark.app", *["Contents/MacOS/pausemark"] * 2),
}.get(sys.platform, ("Pausemark", "pausemark", "pausemark"))


class App:
    """A copy, in a folder with spaces and accents."""

    def __init__(self, folder: Path, root: Path | None) -> None:
        self.folder, self._root = folder, root
        shutil.copytree(ROOT / "dist" / BUILT, folder / BUILT, symlinks=True)

    def start(self, program: str, *arguments: str, **options) -> subprocess.Popen:
        here = Path("/", self.folder.relative_to(self._root)) if self._root else self.folder
        isolation = [
            "unshare",
            "--net",
            "--pid",
            "--kill-child",
            "--mount-proc",
            f"--root={self._root}",
            f"--wd={here}",
        ]
        homes = {f"XDG_{kind}_HOME": str(here) for kind in ("DATA", "CONFIG", "CACHE", "STATE")}
        # Windows keeps its user folders elsewhere, where the build's own models lie.
        homes |= {"PAUSEMARK_MODELS": str(here / "no models")}
        homes |= {f"WIN_PD_OVERRIDE_{kind}": str(here) for kind in ("APPDATA", "LOCAL_APPDATA")}
        command = [*(isolation if self._root else []), here / BUILT / program, *arguments]
        return subprocess.Popen(command, cwd=self.folder, env=os.environ | homes, **options)

    def run(self, command: str, status: int = 0) -> str:
        process = self.start(
            COMMANDS, *command.split(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        output = process.communicate()[0].decode("utf-8", "replace")
        assert process.returncode == status, output
        return output


def share_display(root: Path) -> None:
    """With no network, the display is reached only through its socket file, and its key."""
    number = os.environ["DISPLAY"].partition(":")[2].partition(".")[0]
    for path in filter(None, (f"/tmp/.X11-unix/X{number}", os.environ.get("XAUTHORITY"))):
        (inside := root / path.lstrip("/")).parent.mkdir(parents=True, exist_ok=True)
        inside.unlink(missing_ok=True)
        inside.hardlink_to(path)


def try_commands(app: App) -> None:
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
    assert {"base", "small", "speakers"} <= set(app.run("models list").split())
    assert "python run.py train" in app.run("train --language de out/talk.srt", status=1)


def try_window(app: App) -> None:
    started = time.perf_counter()
    with app.start(PROGRAM, "talk.mp4") as window:
        try:
            if sys.platform == "linux":
                search = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "Pausemark"]
                subprocess.run(search, check=True, timeout=30, stdout=subprocess.DEVNULL)
                print(f"The window opened in {time.perf_counter() - started:.1f} s")
                wait_until(
                    lambda: any(
                        b'"listening"' in p.read_bytes()
                        for p in app.folder.glob("pausemark/**/*.pausemark")
                    )
                )
            else:
                time.sleep(20)
            assert window.poll() is None
        finally:
            window.kill()


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--root", type=Path)
    root = parser.parse_args().root
    if root:
        share_display(root := root.resolve())
    with tempfile.TemporaryDirectory(prefix="Mes leçons ", dir=root and root / "tmp") as folder:
        app = App(Path(folder), root)
        try_commands(app)
        try_window(app)
    print("The app works")


if __name__ == "__main__":
    main()
