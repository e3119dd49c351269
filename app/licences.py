"""Collecting the licences of everything in the app, from the files that went into it."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import distributions
from pathlib import Path

ROOT = Path(__file__).parent.parent
# The path of a package's licence file. A Python module of such a name is none.
_NOTICE_PATH = re.compile(r"(^|/)(licen[cs]e|copying|notice|thirdparty)(?!.*\.pyc?$)", re.I)
_PYAV_LIBRARY_FOLDER = re.compile(r"av(\.libs|.\.dylibs)")
_NOTICES_FOLDER = ROOT / "app/notices"  # for what the packages do not carry, on any system
_BUNDLED_NOTICE = _NOTICES_FOLDER / "bundled.txt"
_COMMON_LICENCES = Path("/usr/share/common-licenses")  # Debian's notices refer to these
_MAX_LICENCE_NAME = 100  # characters; some packages put the whole text into that field

_Section = tuple[str, list[Path]]  # a title, and the files whose text stands under it


def _python_package_sections(sources: set[str]) -> Iterator[_Section]:
    """Yield a section for each installed package of which a file went into the app."""
    for package in sorted(distributions(), key=lambda package: package.name.lower()):
        files = {str(file): Path(package.locate_file(file)) for file in package.files or ()}
        if any(os.path.normpath(path) in sources for path in files.values()):
            metadata = package.metadata
            licence = metadata.get("License-Expression")
            licence = licence or metadata.get("License", "")[:_MAX_LICENCE_NAME]
            notices = [path for name, path in files.items() if _NOTICE_PATH.search(name)]
            yield f"{package.name} {package.version}: {licence}", notices


def _debian_package_sections(sources: set[str]) -> Iterator[_Section]:
    """Yield a section for each Debian package of which a library went into the app."""
    patterns = [f"*/{Path(path).name}" for path in sources if path.startswith(("/lib", "/usr/lib"))]
    if patterns and shutil.which("dpkg"):
        owners = subprocess.run(["dpkg", "-S", *patterns], capture_output=True, text=True).stdout
        for package in sorted({line.partition(":")[0] for line in owners.splitlines()}):
            yield package, [Path("/usr/share/doc", package, "copyright")]
        yield "Common licences", sorted(_COMMON_LICENCES.glob("*"))


def unlisted_libraries(sources: Iterable[str]) -> list[str]:
    """Return the libraries that a newer PyAV brings, and that bundled.txt does not name yet."""
    listed = _BUNDLED_NOTICE.read_text("utf-8").lower()
    file_names = (Path(path).name for path in sources if _PYAV_LIBRARY_FOLDER.search(path))
    libraries = {re.split(r"[-.]", name)[0].lower().removeprefix("lib") for name in file_names}
    return sorted(library for library in libraries if library not in listed)


def write(path: Path, sources: Iterable[str]) -> Path:
    """Write one file with the licences of all `sources`, the files that went into the app."""
    source_paths = {os.path.normpath(source) for source in sources if source}
    if unlisted := unlisted_libraries(source_paths):
        print(f"Add the licence of {', '.join(unlisted)} to {_NOTICES_FOLDER}", file=sys.stderr)
    python_folders = (sysconfig.get_path("stdlib"), sys.base_prefix)
    other_notices = sorted(set(_NOTICES_FOLDER.glob("*.txt")) - {_BUNDLED_NOTICE})
    sections = [
        ("Pausemark", [ROOT / "LICENSE", ROOT / "resources/CREDITS.md"]),
        ("Lucide", [ROOT / "resources/icons/LICENSE.txt"]),
        ("Silero VAD", [ROOT / "resources/silero/LICENSE.txt"]),
        ("Libraries inside the packages", [_BUNDLED_NOTICE]),
        *((notice.stem, [notice]) for notice in other_notices),
        ("Python", [Path(folder, "LICENSE.txt") for folder in python_folders]),
        *_python_package_sections(source_paths),
        *_debian_package_sections(source_paths),
    ]
    with path.open("w", encoding="utf-8") as file:
        for title, notices in sections:
            texts = (notice.read_text("utf-8", "replace") for notice in notices if notice.is_file())
            print("=" * 80, title, "=" * 80, *texts, sep="\n", file=file)
    return path
