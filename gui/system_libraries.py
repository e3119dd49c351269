"""Qt aborts when a system library is missing on Linux, so they are looked for first."""

import ctypes
import os
import sys
from collections.abc import Mapping

_ALWAYS = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    **{
        f"libxcb-{name}.so.{version}": f"libxcb-{name}{version}"
        for name, version in (
            *(
                ("cursor", 0),
                ("icccm", 4),
                ("image", 0),
                ("keysyms", 1),
                ("randr", 0),
                ("render", 0),
            ),
            *(
                ("render-util", 0),
                ("shape", 0),
                ("shm", 0),
                ("sync", 1),
                ("util", 1),
                ("xfixes", 0),
                ("xkb", 1),
            ),
        )
    },
}
PLAYBACK = {"libpulse.so.0": "libpulse0"}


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
    needed = _ALWAYS | (_X11 if uses_x11 else {})
    return install_advice(needed) and install_advice(needed | PLAYBACK)
