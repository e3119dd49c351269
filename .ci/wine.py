"""Run Pausemark on Windows's own Python and wheels, under Wine. It is written for Debian 12.

python .ci/wine.py set-up       installs all that is needed into build/wine, or into $PAUSEMARK_WINE
python .ci/wine.py ARGUMENTS    runs python.exe with these arguments

Run it in the environment of `python run.py test`. Setting up needs micromamba, and Debian's
wine, wine64 and binutils-mingw-w64-x86-64.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from platformdirs import user_cache_path

ROOT = Path(__file__).resolve().parent.parent
HOME = Path(os.environ.get("PAUSEMARK_WINE", ROOT / "build/wine"))
PYTHON_FOLDER = HOME / "python"
PACKAGES_FOLDER = PYTHON_FOLDER / "Lib/site-packages"
PYTHON_VERSION = "3.11"
_FONTS_FOLDER = Path("/usr/share/fonts/truetype/dejavu")
_CHECKERS = ("import-linter", "mypy", "ruff", "uv")  # they run on Linux only
_WITHOUT_WHEEL = ("srt",)
_BINUTILS = "x86_64-w64-mingw32"
# Wine 8 lacks these libraries. Qt must find them to load, but calls them only for rare text
# encodings and for colour profiles. Each is given with the file of Qt's that imports it.
_STUBBED_LIBRARIES = {"icuuc": "Qt6Core.dll", "mscms": "plugins/platforms/qwindows.dll"}
_RETURN_ZERO = ".globl return_zero\nreturn_zero:\n  xor %eax, %eax\n  ret\n"


def as_windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def build_environment() -> dict[str, str]:
    """Return the environment in which Wine runs. The tests share the models of those on Linux."""
    program_folders = (PYTHON_FOLDER, PYTHON_FOLDER / "Library/bin")
    return os.environ | {
        "WINEPREFIX": str(HOME / "prefix"),
        "WINEPATH": ";".join(map(as_windows_path, program_folders)),
        "WINEDEBUG": "-all",
        # Wine is not to offer .NET or a browser. NumPy needs Microsoft's own C library.
        "WINEDLLOVERRIDES": "mscoree=;mshtml=;ucrtbase=n,b;mscms=n,b",
        "LANG": "C.UTF-8",
        "PYTHONDONTWRITEBYTECODE": "",  # the tests start hundreds of processes
        "PYTHONPATH": as_windows_path(ROOT),
        # Wine drops variables that begin with QT_, unless they have its prefix.
        "WINEQT_QPA_FONTDIR": as_windows_path(_FONTS_FOLDER),
        "PAUSEMARK_TEST_MODELS": as_windows_path(user_cache_path("pausemark-tests")),
    }


def resolve_requirements() -> list[str]:
    """Return every package that Windows needs, with its version. pip would resolve for Linux."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["test"], *extras["app"]]
    wanted = [line for line in wanted if Requirement(line).name not in _CHECKERS]
    target = ["--python-platform=windows", f"--python-version={PYTHON_VERSION}"]
    resolve = [sys.executable, "-m", "uv", "pip", "compile", "-q", "--no-header", "--no-annotate"]
    pins = subprocess.check_output([*resolve, *target, "-"], input="\n".join(wanted), text=True)
    return pins.split()


def install_packages() -> None:
    installed = {
        f"{canonicalize_name(package.name)}=={package.version}"
        for package in distributions(path=[str(PACKAGES_FOLDER)])
    }
    missing = [pin for pin in resolve_requirements() if pin not in installed]
    sources = [pin for pin in missing if Requirement(pin).name in _WITHOUT_WHEEL]
    wheels = [pin for pin in missing if pin not in sources]
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-compile", "--upgrade"]
    pip.append(f"--target={PACKAGES_FOLDER}")
    for_windows = ["--platform=win_amd64", f"--python-version={PYTHON_VERSION}"]
    if wheels:
        subprocess.run([*pip, *for_windows, "--only-binary=:all:", *wheels], check=True)
    if sources:
        subprocess.run([*pip, *sources], check=True)


def list_imported_functions(importer: Path, library: str) -> list[str]:
    """Return the names of the functions that a Windows library takes from another."""
    headers = subprocess.check_output([f"{_BINUTILS}-objdump", "-p", importer], text=True)
    table = headers.partition(f"DLL Name: {library}.dll")[2].partition("\n\n")[0]
    return re.findall(r"^\s+[0-9a-f]+\s+\d+\s+(\w+)$", table, re.MULTILINE)


def link_library(name: str, exports: dict[str, str]) -> None:
    """Make NAME.dll beside python.exe. `exports` gives the function that stands for each name."""
    object_file = HOME / "return_zero.o"
    subprocess.run([f"{_BINUTILS}-as", "-o", object_file], input=_RETURN_ZERO.encode(), check=True)
    definitions = HOME / f"{name}.def"
    lines = [f"{export} = {function}\n" for export, function in exports.items()]
    definitions.write_text("EXPORTS\n" + "".join(lines))
    linker = [f"{_BINUTILS}-ld", "--shared", "--entry=0", "-o", PYTHON_FOLDER / f"{name}.dll"]
    subprocess.run([*linker, object_file, definitions], check=True)


def install_c_library() -> None:
    """Give the system Microsoft's C library, since the built app looks for it there."""
    library = HOME / "prefix/drive_c/windows/system32/ucrtbase.dll"
    library.unlink()  # it may be a link to Wine's own
    shutil.copy(PYTHON_FOLDER / library.name, library)


def set_up() -> None:
    if not PYTHON_FOLDER.exists():
        create = ["micromamba", "create", "-yq", "--platform=win-64", "--channel=conda-forge"]
        subprocess.run([*create, "-p", PYTHON_FOLDER, f"python={PYTHON_VERSION}"], check=True)
    install_packages()
    for library, importer in _STUBBED_LIBRARIES.items():
        functions = list_imported_functions(PACKAGES_FOLDER / "PySide6" / importer, library)
        link_library(library, dict.fromkeys(functions, "return_zero"))
    # Libraries written in Rust get their random bytes here. Wine has them under an older name.
    link_library("bcryptprimitives", {"ProcessPrng": "advapi32.SystemFunction036"})
    for command in (["wineboot", "--init"], ["winecfg", "-v", "win10"], ["wineserver", "--wait"]):
        subprocess.run(command, env=build_environment(), check=True)
    install_c_library()


def run_python(arguments: list[str]) -> int:
    """Run python.exe, and return its exit status. Under Wine, it can write only to a pipe."""
    with subprocess.Popen(
        ["wine", PYTHON_FOLDER / "python.exe", *arguments],
        env=build_environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as python:
        python.stdin.close()
        for line in python.stdout:
            print(line.decode(errors="replace").rstrip(), flush=True)
    return python.returncode


if __name__ == "__main__":
    sys.exit(set_up() if sys.argv[1:] == ["set-up"] else run_python(sys.argv[1:]))
