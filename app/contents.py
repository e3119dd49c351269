"""What the app holds besides the modules that PyInstaller finds, and what it leaves out."""

import re
import subprocess
import sys
from pathlib import Path

from PyInstaller.utils import hooks

from audio.store.model_specs import PARAKEET, SPEAKER_MODEL, WHISPER_BASE, WHISPER_SMALL
from cli.downloads import download_missing
from core.base.file_types import RECORDING_SUFFIXES, TRANSCRIPT_SUFFIXES
from gui.system_libraries import BUNDLED_LIBRARIES

ROOT = Path(__file__).parent.parent
# small is there too, so that a computer with no network can transcribe every language.
_MODELS = (PARAKEET, WHISPER_BASE, WHISPER_SMALL, SPEAKER_MODEL)
UNUSED_MODULES = [
    *"torch transformers sklearn scipy num2words whisper_normalizer".split(),
    *"matplotlib tkinter pytest hypothesis mypy setuptools faster_whisper huggingface_hub".split(),
    *"ctranslate2 onnx.reference onnx.backend onnxruntime.transformers".split(),
    "PIL._avif",
]
# The plug-ins, libraries and translations of Qt that the window never loads.
_UNUSED_QT = re.compile(
    r"PySide6.*(translations|virtualkeyboard|Qt6?Pdf|qpdf|qgtk3|eglfs|linuxfb|qvnc|minimalegl|vkkhr"
    r"|[\\/]generic[\\/]|egldeviceintegrations|opengl32sw|networkinformation|[\\/]tls[\\/]"
    r"|imageformats[\\/](lib)?q(gif|tga|tiff|wbmp|webp))",
    re.I,
)
# Only Qt's GTK theme, which is left out, needs these.
_GTK = re.compile(r"lib(gtk|gdk|cairo|pango|atk|atspi|epoxy|pixman|thai|datrie|fribidi)[^/]*$")
_FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"


def collect_data_files() -> list[tuple[str, str]]:
    """Return each data file with its folder in the app. Missing models are downloaded first."""
    files = hooks.collect_data_files("resources", excludes=["recipes"])
    files += [(str(ROOT / "docs"), "docs")]
    for model in _MODELS:
        download_missing(model)
        files.append((str(model.folder), f"resources/models/{model.folder_name}"))
    files += hooks.collect_data_files("py3langid") + hooks.collect_data_files("opencc")
    files += hooks.collect_data_files("budoux")
    # python-docx and python-pptx reach their templates through folders that hold only modules.
    for name in ("docx", "pptx"):
        files += hooks.collect_data_files(name, include_py_files=True)
    return files


def collect_libraries() -> list[tuple[str, str]]:
    """Return Vosk's shared libraries, which it loads at run time, unseen by PyInstaller."""
    return hooks.collect_dynamic_libs("vosk", search_patterns=["*.so", "*.dll", "*.dyld"])


def find_stand_ins() -> list[str]:
    """Return a font and the system libraries that the app brings for a Linux that lacks them.

    A desktop's own are used first, since they fit its drivers.
    """
    if sys.platform != "linux":
        return []
    # Each line reads "libname.so.1 (libc6,x86-64) => /its/path".
    listing = subprocess.check_output(["/sbin/ldconfig", "-p"], text=True)
    return [
        _FONT,
        *(re.search(rf"{name} .*64.* => (.*)", listing)[1] for name in BUNDLED_LIBRARIES),
    ]


def list_hidden_imports() -> list[str]:
    """Return the modules that no import statement names, so that PyInstaller would miss them."""
    return [*hooks.collect_submodules("cli"), "PySide6.QtSvg"]


def is_used(entry: tuple[str, str, str]) -> bool:
    """Tell whether the app needs a file in PyInstaller's table of contents."""
    path_in_app, source_path, _ = entry
    return not (_UNUSED_QT.search(f"{path_in_app} {source_path}") or _GTK.match(path_in_app))


def build_info_plist() -> dict[str, object]:
    """Return the macOS bundle's properties, which include the file types that it opens."""
    return {
        "CFBundleExecutable": "pausemark",
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": "Pausemark transcript",
                "CFBundleTypeExtensions": ["pausemark"],
                "CFBundleTypeRole": "Editor",
                "LSHandlerRank": "Owner",
            },
            {
                "CFBundleTypeName": "Recording or captions",
                "CFBundleTypeExtensions": [*RECORDING_SUFFIXES, *TRANSCRIPT_SUFFIXES],
                "CFBundleTypeRole": "Viewer",
                "LSHandlerRank": "Alternate",
            },
        ],
        "LSBackgroundOnly": False,
        "NSHighResolutionCapable": True,
    }
