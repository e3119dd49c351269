"""A launcher and "Open with" entries for Linux desktops, by the freedesktop.org standards."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from platformdirs import user_data_path

import resources
from core.base.errors import InputError
from core.base.files import write_atomically

_MIME_TYPES = (
    "application/x-pausemark audio/mpeg audio/mp4 audio/x-m4a audio/x-wav audio/vnd.wave "
    "audio/flac audio/ogg audio/x-vorbis+ogg audio/x-opus+ogg audio/aac video/mp4 video/quicktime "
    "video/webm video/x-matroska application/x-subrip text/vtt"
).split()
_DOCUMENT_MIME_INFO = """<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-pausemark">
    <comment>Pausemark transcript</comment>
    <icon name="pausemark"/>
    <glob pattern="*.pausemark"/>
  </mime-type>
</mime-info>
"""
# The programs that make a desktop notice a change, each with the folder that it indexes.
_INDEXERS = {"update-desktop-database": "applications", "update-mime-database": "mime"}


def set_launcher(present: bool) -> Path:
    """Add or remove the user's launcher, with its icon and file type, and return its path."""
    if not sys.platform.startswith("linux"):
        raise InputError("a launcher can be added on Linux only")
    data_home = user_data_path()
    launcher = data_home / "applications/pausemark.desktop"
    icon = (resources.FOLDER / "icon.svg").read_bytes()
    contents = {
        launcher: _build_desktop_entry().encode(),
        data_home / "icons/hicolor/scalable/apps/pausemark.svg": icon,
        data_home / "mime/packages/pausemark.xml": _DOCUMENT_MIME_INFO.encode(),
    }
    for path, content in contents.items():
        if present:
            write_atomically(path, content, make_folder=True)
        else:
            path.unlink(missing_ok=True)
    for indexer, folder in _INDEXERS.items():
        if shutil.which(indexer):
            subprocess.run([indexer, data_home / folder], capture_output=True, check=False)
    return launcher


def _build_desktop_entry() -> str:
    arguments = [sys.executable]
    if not getattr(sys, "frozen", False):
        arguments.append(str(resources.FOLDER.parent / "main.py"))
    command = " ".join(map(_quote_argument, arguments))
    return (
        "[Desktop Entry]\n"
        "Type=Application\n"
        "Name=Pausemark\n"
        "GenericName=Lecture transcriber\n"
        "Comment=Turn a recorded talk into a punctuated transcript and subtitles\n"
        f"Exec={command} %F\n"
        "Icon=pausemark\n"
        "Terminal=false\n"
        "Categories=AudioVideo;Audio;\n"
        f"MimeType={';'.join(_MIME_TYPES)};\n"
        "StartupWMClass=Pausemark\n"
    )


def _quote_argument(argument: str) -> str:
    """Quote by the Desktop Entry rules, which escape once for the command and once for the file."""
    escaped = re.sub(r'(["`$\\])', r"\\\1", argument).replace("\\", "\\\\")
    return '"' + escaped.replace("%", "%%").replace("\n", "\\n") + '"'
