"""Set up an environment in .venv if need be, then run Pausemark or its tests in it.

python run.py [ARGUMENTS]       the window, or a command
python run.py test [ARGUMENTS]  the tests, on all cores; the arguments are pytest's

Any Python 3.7 or newer may start it, so it uses nothing that came later.
"""

from __future__ import annotations

import hashlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Each stamp holds the checksum of the project as it was when its libraries were installed.
READY_STAMP = ENVIRONMENT / "ready"
TESTS_READY_STAMP = ENVIRONMENT / "ready-for-tests"
# The minor versions of Python 3 that serve, the best first. pyproject.toml has the same range.
SUPPORTED_MINORS = (13, 12, 11, 14)
_NEWEST_MINOR_ON_INTEL_MAC = 13

# Tests often wait, so there is one process more than there are cores. Each holds real models,
# about 2 GB in all. A later -n among the arguments wins.
_TEST_PROCESSES = min((os.cpu_count() or 1) + 1, 6)
_ON_ALL_CORES = ("-n", str(_TEST_PROCESSES), "--dist", "worksteal")
# Another Python runs this, to print the arguments of `describe_unsupported_python`.
_PRINT_PYTHON_FACTS = (
    "import json, platform, sys, sysconfig; print(json.dumps([sys.version_info[1], "
    "sysconfig.get_platform(), platform.machine(), sys.maxsize > 2**32, "
    "bool(sysconfig.get_config_var('Py_GIL_DISABLED'))]))"
)


class SetUpError(Exception):
    """The environment cannot be set up. The text is for the user."""


def describe_unsupported_python(
    minor: int, system: str, machine: str, is_64_bit: bool, is_free_threaded: bool
) -> str:
    """Return why Pausemark's libraries have no build for such a Python, or "" if they have."""
    if system == "win-arm64":
        return (
            "Pausemark's speech libraries are not built for Windows on ARM. "
            "Install Python 3.13 for x64, which Windows can run here"
        )
    if not is_64_bit:
        return "Pausemark needs a 64-bit Python, and this one is 32-bit. Install Python 3.13"
    if minor not in SUPPORTED_MINORS:
        return f"Pausemark runs on Python 3.11 to 3.14, and this is 3.{minor}. Install Python 3.13"
    is_intel_mac = system.startswith("macosx") and machine == "x86_64"
    if is_intel_mac and minor > _NEWEST_MINOR_ON_INTEL_MAC:
        return "On an Intel Mac, ONNX Runtime is built for Python 3.13 at most. Install Python 3.13"
    if is_free_threaded:
        return "Pausemark's libraries are not built for free-threaded Python. Install Python 3.13"
    return ""


def describe_outdated_system(libc: tuple[str, str], macos: str = "", machine: str = "") -> str:
    """Return why the operating system is too old, or "" if it is not. No other Python would help.

    `libc` is the C library's name and version, and `macos` the version of macOS, if this is one.
    PySide6's builds set the limits, and on Apple's processors PyAV's.
    """
    if machine in ("arm64", "aarch64"):
        oldest_glibc = (2, 39)
        example_systems = "Ubuntu 24.04"
        oldest_macos = 14
    else:
        oldest_glibc = (2, 34)
        example_systems = "Ubuntu 22.04, Debian 12 or RHEL 9"
        oldest_macos = 13
    libc_name, libc_version = libc
    libc_numbers = tuple(int(number) for number in re.findall(r"\d+", libc_version)[:2])
    if libc_name == "glibc" and libc_numbers < oldest_glibc:
        return (
            f"This Linux is too old: it has glibc {libc_version}, and Pausemark's window needs "
            f"{oldest_glibc[0]}.{oldest_glibc[1]}, as in {example_systems}."
        )
    if macos and int(macos.split(".")[0]) < oldest_macos:
        return f"This macOS is too old: Pausemark's libraries need macOS {oldest_macos}."
    return ""


def _probe_python(command: list[str]) -> str:
    """Run a Python, and return why it cannot serve, or "" if it can."""
    try:
        probe = subprocess.run(
            [*command, "-c", _PRINT_PYTHON_FACTS], capture_output=True, check=True
        )
        return describe_unsupported_python(*json.loads(probe.stdout))
    except (OSError, ValueError, subprocess.CalledProcessError):
        return f"{command[0]} does not run"


def _list_python_commands() -> list[list[str]]:
    """Return the commands by which a supported Python may be installed, the best first."""
    pyenv_root = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    commands = []
    for minor in SUPPORTED_MINORS:
        commands += [["py", f"-3.{minor}"], [f"python3.{minor}"]]
        commands += [[str(path)] for path in pyenv_root.glob(f"versions/3.{minor}.*/bin/python")]
    return commands


def find_supported_python(preferred: str) -> list[str]:
    """Return the command of the preferred Python if that can serve, or else of one that can."""
    problem = _probe_python([preferred])
    if not problem:
        return [preferred]
    for command in _list_python_commands():
        if shutil.which(command[0]) and not _probe_python(command):
            print(f"Using {' '.join(command)}, which fits Pausemark.", file=sys.stderr)
            return command
    raise SetUpError(f"{problem} from python.org, and run this again.")


def explain_pip_failure(pip_output: str) -> str:
    """Return one sentence on why pip failed, from what it wrote."""
    if re.search(r"No space left|Errno 28|not enough space", pip_output):
        return "The disk is full. Setting up needs about 2 GB."
    if re.search(r"Connection|ProxyError|SSLError|timed out|name resolution", pip_output):
        return "The packages could not be fetched. Check the connection."
    missing = re.search(r"No matching distribution found for ([\w.-]+)", pip_output)
    if not missing:
        return "Setting up failed. The lines above say why."
    return (
        describe_outdated_system(platform.libc_ver(), platform.mac_ver()[0], platform.machine())
        or f"There is no build of {missing[1]} for this Python on this system. Try Python 3.13."
    )


def _create_environment() -> None:
    python = find_supported_python(sys.executable)
    if subprocess.run([*python, "-m", "venv", "--clear", str(ENVIRONMENT)]).returncode:
        raise SetUpError(f"{ENVIRONMENT} could not be made. Debian and Ubuntu need python3-venv.")


def _install(requirement: str) -> None:
    """Install the project into the environment, and show pip's output as it comes."""
    pip_install = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check"]
    # Without a build, pip would try to compile, and fail with a page about compilers.
    only_builds = ["--only-binary", ":all:", "--no-binary", "srt"]
    output_lines = []
    with subprocess.Popen(
        [*pip_install, *only_builds, "--editable", requirement],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as pip:
        for line in pip.stdout or ():
            sys.stderr.write(line)
            output_lines.append(line)
    if pip.returncode:
        raise SetUpError(explain_pip_failure("".join(output_lines)))


def _project_checksum() -> str:
    """Return a text that changes when pyproject.toml does, or when the folder is moved."""
    return hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()


def set_up(for_tests: bool) -> None:
    """Make the environment and install the libraries, unless they are up to date."""
    checksum = _project_checksum()
    stamp = TESTS_READY_STAMP if for_tests else READY_STAMP
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == checksum:
        return
    if not READY_STAMP.exists() or _probe_python([str(PYTHON)]):
        _create_environment()
    print("Setting up Pausemark. This needs the internet, once.", file=sys.stderr)
    try:
        _install(".[test]" if for_tests else ".")
    except SetUpError as error:
        if for_tests or not READY_STAMP.exists():
            raise
        print(f"{error} Going on with the libraries of the last release.", file=sys.stderr)
        return
    stamp.write_text(checksum)
    READY_STAMP.write_text(checksum)


def main() -> int:
    """Set up, run what the arguments ask for, and return its exit status."""
    for_tests = sys.argv[1:2] == ["test"]
    try:
        set_up(for_tests)
    except (SetUpError, OSError) as error:
        sys.exit(str(error))
    if for_tests:
        pytest = [str(PYTHON), "-m", "pytest", *_ON_ALL_CORES, *sys.argv[2:]]
        return subprocess.run(pytest, cwd=ROOT).returncode
    command = [str(PYTHON), str(ROOT / "main.py"), *sys.argv[1:]]
    if os.name != "nt":  # on Windows, exec would hand the prompt back while Pausemark still runs
        os.execv(PYTHON, command)
    return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main())
