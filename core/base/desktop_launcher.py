"""A launcher and "Open with" entries for Linux desktops."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from platformdirs import user_data_path

import resources
from core.base.errors import InputError
from core.base.files import write_atomically

_TYPES = (
    "application/x-pausemark audio/mpeg audio/mp4 audio/x-m4a audio/x-wav audio/vnd.wave "
    "audio/flac audio/ogg "
    "audio/x-vorbis+ogg audio/x-opus+ogg audio/aac video/mp4 video/quicktime video/webm "
    "video/x-matroska "
    "application/x-subrip text/vtt"
)
_MIME = """<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-pausemark">
    <comment>Pausemark transcript</comment>
    <icon name="pausemark"/>
    <glob pattern="*.pausemark"/>
  </mime-type>
</mime-info>
"""


def _quoted(argument: str) -> str:
    """By the Desktop Entry rules, which escape once for the command and once for the file."""
    escaped = re.sub(r'(["`$\\])', r"\\\1", argument).replace("\\", "\\\\")
    return '"' + escaped.replace("%", "%%").replace("\n", "\\n") + '"'


def _files() -> dict[Path, bytes]:
    script = [] if getattr(sys, "frozen", False) else [str(resources.FOLDER.parent / "main.py")]
    command = " ".join(map(_quoted, (sys.executable, *script)))
    entry = (
        "[Desktop Entry]\nType=Application\nName=Pausemark\nGenericName=Lecture transcriber\n"
        "Comment=Turn a recorded talk into a punctuated transcript and subtitles\n"
        f"Exec={command} %F\nIcon=pausemark\nTerminal=false\nCategories=AudioVideo;Audio;\n"
        f"MimeType={_TYPES.replace(' ', ';')};\nStartupWMClass=Pausemark\n"
    )
    home = user_data_path()
    return {
        home / "applications/pausemark.desktop": entry.encode(),
        home / "icons/hicolor/scalable/apps/pausemark.svg": (
            resources.FOLDER / "icon.svg"
        ).read_bytes(),
        home / "mime/packages/pausemark.xml": _MIME.encode(),
    }


def set_launcher(present: bool) -> Path:
    if not sys.platform.startswith("linux"):
        raise InputError("a launcher can be added on Linux only")
    files = _files()
    for path, content in files.items():
        if present:
            write_atomically(path, content, make_folder=True)
        else:
            path.unlink(missing_ok=True)
    for tool, folder in (
        ("update-desktop-database", "applications"),
        ("update-mime-database", "mime"),
    ):
        if shutil.which(tool):
            subprocess.run([tool, user_data_path() / folder], capture_output=True, check=False)
    return next(iter(files))
