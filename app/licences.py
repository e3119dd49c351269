"""The licences of everything in the app, found from the files that went into it."""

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
_NOTICE = re.compile(r"(^|/)(licen[cs]e|copying|notice|thirdparty)(?!.*\.pyc?$)", re.I)
_NOTICES = ROOT / "app/notices"  # for what the packages do not carry, on any system
_COMMON = Path("/usr/share/common-licenses")  # Debian's notices refer to these


def _of_packages(sources: set[str]) -> Iterator[tuple[str, list[Path]]]:
    for package in sorted(distributions(), key=lambda package: package.name.lower()):
        files = {str(file): Path(package.locate_file(file)) for file in package.files or ()}
        if any(os.path.normpath(path) in sources for path in files.values()):
            about = package.metadata
            stated = about.get("License-Expression") or about.get("License", "")[:100]
            notices = [path for name, path in files.items() if _NOTICE.search(name)]
            yield f"{package.name} {package.version}: {stated}", notices


def _of_the_system(sources: set[str]) -> Iterator[tuple[str, list[Path]]]:
    libraries = [f"*/{Path(s).name}" for s in sources if s.startswith(("/lib", "/usr/lib"))]
    if libraries and shutil.which("dpkg"):
        owners = subprocess.run(["dpkg", "-S", *libraries], capture_output=True, text=True).stdout
        for name in sorted({line.partition(":")[0] for line in owners.splitlines()}):
            yield name, [Path("/usr/share/doc", name, "copyright")]
        yield "Common licences", sorted(_COMMON.glob("*"))


def unlisted_libraries(sources: Iterable[str]) -> list[str]:
    """Those that a newer PyAV brings, and that the list does not name yet."""
    listed = (_NOTICES / "bundled.txt").read_text("utf-8").lower()
    inside = (Path(s).name for s in sources if re.search(r"av(\.libs|.\.dylibs)", s))
    names = {re.split(r"[-.]", name)[0].lower().removeprefix("lib") for name in inside}
    return sorted(name for name in names if name not in listed)


def write(path: Path, sources: Iterable[str]) -> Path:
    used = {os.path.normpath(source) for source in sources if source}
    if unlisted := unlisted_libraries(used):
        print(f"Add the licence of {', '.join(unlisted)} to {_NOTICES}", file=sys.stderr)
    python = [
        Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)
    ]
    parts = [
        ("Pausemark", [ROOT / "LICENSE", ROOT / "resources/CREDITS.md"]),
        ("Lucide", [ROOT / "resources/icons/LICENSE.txt"]),
        ("Silero VAD", [ROOT / "resources/silero/LICENSE.txt"]),
        ("Libraries inside the packages", [_NOTICES / "bundled.txt"]),
        *((own.stem, [own]) for own in sorted(_NOTICES.glob("*.txt")) if own.stem != "bundled"),
        ("Python", python),
        *_of_packages(used),
        *_of_the_system(used),
    ]
    with path.open("w", encoding="utf-8") as file:
        for title, notices in parts:
            texts = (notice.read_text("utf-8", "replace") for notice in notices if notice.is_file())
            print("=" * 80, title, "=" * 80, *texts, sep="\n", file=file)
    return path
