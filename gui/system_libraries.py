"""Looking for the libraries that Qt needs on Linux, since it aborts when one is missing.

Each table maps a library's file name to its package on Debian and Ubuntu.
"""

import ctypes
import os
import sys
from collections.abc import Mapping
from pathlib import Path

import resources

_BASE_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_XCB_VERSIONS = {
    "cursor": 0,
    "image": 0,
    "randr": 0,
    "render": 0,
    "render-util": 0,
    "shape": 0,
    "shm": 0,
    "xfixes": 0,
    "icccm": 4,
    "keysyms": 1,
    "sync": 1,
    "util": 1,
    "xkb": 1,
}
_X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    **{
        f"libxcb-{name}.so.{version}": f"libxcb-{name}{version}"
        for name, version in _XCB_VERSIONS.items()
    },
}
PLAYBACK_LIBRARIES = {"libpulse.so.0": "libpulse0"}  # the window opens without these, but is silent
# The built app has copies of these, for a system that lacks them. Each follows those that it needs.
BUNDLED_LIBRARIES = (
    "libxcb.so.1",
    "libGLdispatch.so.0",
    "libGLX.so.0",
    "libGL.so.1",
    "libEGL.so.1",
)


def find_window_problem() -> str | None:
    """Return why Qt cannot start on this system, or None if it can."""
    if not sys.platform.startswith("linux"):
        return None
    qt_platform = os.environ.get("QT_QPA_PLATFORM", "")
    has_wayland = bool(os.environ.get("WAYLAND_DISPLAY"))
    uses_x11 = qt_platform.startswith("xcb") or not (qt_platform or has_wayland)
    if uses_x11 and not os.environ.get("DISPLAY"):
        return "there is no display. The commands need none; see pausemark --help"
    _load_bundled_libraries()
    needed = _BASE_LIBRARIES | _X11_LIBRARIES if uses_x11 else _BASE_LIBRARIES
    if all(map(_try_loading, needed)):
        return None
    return describe_missing_libraries(
        needed | PLAYBACK_LIBRARIES
    )  # so that one command installs everything


def describe_missing_libraries(libraries: Mapping[str, str]) -> str | None:
    """Return which of the libraries are missing and how to install them, or None if none is."""
    if not sys.platform.startswith("linux"):
        return None
    missing = [library for library in libraries if not _try_loading(library)]
    if not missing:
        return None
    packages = " ".join(libraries[library] for library in missing)
    return (
        f"this system lacks {', '.join(missing)}. On Debian or Ubuntu, run: sudo apt "
        f"install {packages}"
    )


def add_font_if_none() -> None:
    """Give a running Qt application the built app's font, if the system has no fonts at all."""
    from PySide6.QtGui import QFontDatabase

    if not QFontDatabase.families():
        QFontDatabase.addApplicationFont(str(bundled_file("DejaVuSans.ttf")))


def bundled_file(name: str) -> Path:
    """Return where the built app keeps its copy of a system file. A source tree has none."""
    return resources.FOLDER.parent / "stand-ins" / name


def _load_bundled_libraries() -> None:
    for library in BUNDLED_LIBRARIES:
        if not _try_loading(library):
            _try_loading(str(bundled_file(library)))


def _try_loading(library: str) -> bool:
    """Load a library into this process, and tell whether that worked."""
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
