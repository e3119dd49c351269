# PyInstaller's recipe. app/build.py runs it.
import sys
from pathlib import Path

ROOT = Path(SPECPATH).parent
sys.path.insert(0, str(ROOT))

from app import contents, icons, licences
from core import VERSION

WORK = Path(workpath)
IS_WINDOWS = sys.platform == "win32"
analysis = Analysis(
    [str(ROOT / "main.py"), str(ROOT / "app/worker.py")],
    pathex=[str(ROOT)],
    datas=contents.collect_data_files(),
    binaries=contents.collect_libraries(),
    hiddenimports=contents.list_hidden_imports(),
    excludes=contents.UNUSED_MODULES,
)
binaries = list(filter(contents.is_used, analysis.binaries))
datas = list(filter(contents.is_used, analysis.datas))
datas += [(f"stand-ins/{Path(path).name}", path, "DATA") for path in contents.find_stand_ins()]
sources = [source for _, source, _ in (*analysis.pure, *binaries, *datas)]
notices = licences.write(WORK / "LICENCES.txt", sources)
modules = PYZ(analysis.pure)
icon = icons.write(WORK)


def program(name, script, console):
    """Return an executable that runs PyInstaller's start-up hooks, and then one of the scripts."""
    other_script = "worker" if script == "main" else "main"
    scripts = [entry for entry in analysis.scripts if entry[0] != other_script]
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
        info_plist=contents.build_info_plist(),
    )
