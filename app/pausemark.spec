# PyInstaller's recipe. app/build.py runs it.
import sys
from pathlib import Path

ROOT = Path(SPECPATH).parent
sys.path.insert(0, str(ROOT))

from app import contents, icons, licences
from core import VERSION

WORK, IS_WINDOWS = Path(workpath), sys.platform == "win32"
found = Analysis(
    [str(ROOT / "main.py"), str(ROOT / "app/worker.py")],
    pathex=[str(ROOT)],
    datas=contents.data(),
    binaries=contents.libraries(),
    hiddenimports=contents.imported_by_name(),
    excludes=contents.UNUSED_MODULES,
)
binaries, datas = (list(filter(contents.is_used, part)) for part in (found.binaries, found.datas))
datas += [(f"stand-ins/{Path(path).name}", path, "DATA") for path in contents.stand_ins()]
notices = licences.write(WORK / "LICENCES.txt", [e[1] for e in (*found.pure, *binaries, *datas)])
modules, icon = PYZ(found.pure), icons.write(WORK)


def program(name, script, console):
    scripts = [s for s in found.scripts if s[0] == script or s[0] not in ("main", "worker")]
    return EXE(modules, scripts, exclude_binaries=True, name=name, console=console, icon=icon)


programs = [program("pausemark-worker", "worker", console=True)]
# A Windows program has a console always or never, so the commands get a program of their own.
programs += [program("pausemark-cli", "main", console=True)] if IS_WINDOWS else []
programs += [program("pausemark", "main", console=sys.platform == "linux")]
folder = COLLECT(*programs, binaries, datas, [(notices.name, str(notices), "DATA")], name="Pausemark")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Pausemark.app",
        icon=icon,
        version=VERSION,
        bundle_identifier="app.pausemark",
        info_plist=contents.mac_properties(),
    )
