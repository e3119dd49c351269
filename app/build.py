"""Build the self-contained app for this system, in dist/. It needs the extra "app"."""

import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import PyInstaller.__main__

from core import VERSION

ROOT = Path(__file__).parent.parent
DIST = ROOT / "dist"  # what is handed on
WORK = ROOT / "build/app"  # PyInstaller's own files
NAME = f"Pausemark-{VERSION}-{platform.system()}-{platform.machine()}"


def for_linux() -> Path:
    with tarfile.open(archive := DIST / f"{NAME}.tar.gz", "w:gz", compresslevel=4) as file:
        file.add(DIST / "Pausemark", "Pausemark")
    return archive


def for_windows() -> Path:
    """An installer, which adds the file types, or a zip if Inno Setup is not installed."""
    if not shutil.which("iscc"):
        return Path(shutil.make_archive(str(DIST / NAME), "zip", DIST, "Pausemark"))
    options = [f"/DVersion={VERSION}", f"/O{DIST}", f"/F{NAME}"]
    subprocess.run(["iscc", *options, ROOT / "app/installer.iss"], check=True)
    return DIST / f"{NAME}.exe"


def for_macos() -> Path:
    image, source = DIST / f"{NAME}.dmg", DIST / "Pausemark.app"
    subprocess.run(["hdiutil", "create", "-ov", "-srcfolder", source, image], check=True)
    return image


def main() -> None:
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={WORK}"]
    PyInstaller.__main__.run([*options, str(ROOT / "app/pausemark.spec")])
    shutil.copy(DIST / "Pausemark/_internal/LICENCES.txt", DIST / "Pausemark")
    result = {"win32": for_windows, "darwin": for_macos}.get(sys.platform, for_linux)()
    print(f"{result}: {result.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
