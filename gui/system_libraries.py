"""Qt aborts when a system library is missing on Linux, so they are looked for first."""

import ctypes
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import resources

_ALWAYS = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_XCB = {
    **dict.fromkeys(("cursor", "image", "randr", "render", "render-util", "shape", "shm"), 0),
    "xfixes": 0,
    "icccm": 4,
    "keysyms": 1,
    "sync": 1,
    "util": 1,
    "xkb": 1,
}
_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    **{f"libxcb-{name}.so.{version}": f"libxcb-{name}{version}" for name, version in _XCB.items()},
}
PLAYBACK = {"libpulse.so.0": "libpulse0"}
# The built app has copies of these, each after those that it needs.
STAND_INS = ("libxcb.so.1", "libGLdispatch.so.0", "libGLX.so.0", "libGL.so.1", "libEGL.so.1")


def stand_in(name: str) -> Path:
    return resources.FOLDER.parent / "stand-ins" / name


def _load_stand_ins() -> None:
    for library in STAND_INS:
        try:
            ctypes.CDLL(library)
        except OSError:
            with suppress(OSError):
                ctypes.CDLL(str(stand_in(library)))


def install_advice(libraries: Mapping[str, str]) -> str | None:
    """What to install, if any of the libraries is missing."""
    missing = []
    for library in libraries if sys.platform.startswith("linux") else ():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(library)
    if not missing:
        return None
    packages = " ".join(libraries[library] for library in missing)
    return (
        f"this system lacks {', '.join(missing)}. On Debian or Ubuntu, run: sudo apt "
        f"install {packages}"
    )


def window_problem() -> str | None:
    if not sys.platform.startswith("linux"):
        return None
    platform, wayland = os.environ.get("QT_QPA_PLATFORM", ""), os.environ.get("WAYLAND_DISPLAY")
    uses_x11 = platform.startswith("xcb") or not (platform or wayland)
    if uses_x11 and not os.environ.get("DISPLAY"):
        return "there is no display. The commands need none; see pausemark --help"
    _load_stand_ins()
    needed = _ALWAYS | (_X11 if uses_x11 else {})
    return install_advice(needed) and install_advice(needed | PLAYBACK)
