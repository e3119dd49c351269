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
DIST = ROOT / "dist"  # the finished app
WORK = ROOT / "build/app"  # PyInstaller's own files
NAME = f"Pausemark-{VERSION}-{platform.system()}-{platform.machine()}"


def pack_for_linux() -> Path:
    archive_path = DIST / f"{NAME}.tar.gz"
    with tarfile.open(archive_path, "w:gz", compresslevel=4) as archive:
        archive.add(DIST / "Pausemark", "Pausemark")
    return archive_path


def pack_for_windows() -> Path:
    """Make an installer, which registers the file types, or a zip if Inno Setup is missing."""
    if not shutil.which("iscc"):
        return Path(shutil.make_archive(str(DIST / NAME), "zip", DIST, "Pausemark"))
    options = [f"/DVersion={VERSION}", f"/O{DIST}", f"/F{NAME}"]
    subprocess.run(["iscc", *options, ROOT / "app/installer.iss"], check=True)
    return DIST / f"{NAME}.exe"


def pack_for_macos() -> Path:
    disk_image = DIST / f"{NAME}.dmg"
    bundle = DIST / "Pausemark.app"
    subprocess.run(["hdiutil", "create", "-ov", "-srcfolder", bundle, disk_image], check=True)
    return disk_image


def main() -> None:
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={WORK}"]
    PyInstaller.__main__.run([*options, str(ROOT / "app/pausemark.spec")])
    shutil.copy(DIST / "Pausemark/_internal/LICENCES.txt", DIST / "Pausemark")
    pack = {"win32": pack_for_windows, "darwin": pack_for_macos}.get(sys.platform, pack_for_linux)
    package = pack()
    print(f"{package}: {package.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
