import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.helpers import COMMAND, ROOT
from tests.sounds import opening, write

WINDOW = """
import sys
import time
from pathlib import Path
from PySide6.QtWidgets import QApplication
from gui.window import MainWindow

app = QApplication([])
window = MainWindow()
window.show()
window.opener.open([Path(sys.argv[1])])
while not window.talk or window.talk.is_working:
    app.processEvents()
    time.sleep(0.02)
print(window.editor.text.toPlainText())
window.shut_down()
"""
CALLS = "connect,sendto,sendmsg,sendmmsg,open,openat,creat,mkdir,mkdirat"
WRITTEN = re.compile(
    r'open\w*\([^"]*"([^"]+)", O_(?:WRONLY|RDWR)|(?:mkdir\w*|creat)\([^"]*"([^"]+)"'
)


def traced(command, log):
    """What it printed, and its system calls, in a network of its own that leads nowhere."""
    if not shutil.which("strace"):
        pytest.skip("it needs strace")
    isolated = ["unshare", "--net", *(["--map-root-user"] if os.getuid() != 0 else [])]
    if subprocess.run([*isolated, "strace", "-o", log, "true"]).returncode:
        pytest.skip("it needs leave to make a network namespace")
    environment = {name: value for name, value in os.environ.items() if "TELEMETRY" not in name}
    done = subprocess.run(
        [*isolated, "strace", "-f", "--seccomp-bpf", "-e", f"trace={CALLS}", "-o", log, *command],
        env=environment | {"PYTHONDONTWRITEBYTECODE": "1"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, log.read_text(errors="replace")


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's namespaces")
@pytest.mark.parametrize("job", ["command", "window"])
@pytest.mark.usefixtures("fresh_workers")
def test_no_connection_is_tried_and_only_our_folders_are_written(tmp_path, own_home, request, job):
    if job == "command":  # the window's worker is the same, so once with real models is enough
        request.getfixturevalue("real_whisper")
        request.getfixturevalue("real_voices")
    recording = write(tmp_path / "a.wav", opening())
    command = {
        "command": [
            *COMMAND,
            "transcribe",
            recording,
            "--speakers",
            "auto",
            "-d",
            tmp_path,
            "-f",
            "txt,srt,docx,html",
        ],
        "window": [sys.executable, "-c", WINDOW, recording],
    }[job]
    printed, calls = traced(command, tmp_path / "calls")
    assert "Good morning" in (printed if job == "window" else (tmp_path / "a.txt").read_text())
    assert "sa_family=AF_INET" not in calls
    written = {a or b for a, b in WRITTEN.findall(calls)}
    ours = re.compile(
        rf"{re.escape(str(own_home))}(/\w+(/pausemark(/.*)?)?)?|/dev/.*|{re.escape(str(tmp_path))}.*"
    )
    assert [path for path in written if "/pausemark/" in path]
    # The system's font and sound libraries keep their own caches.
    assert not [
        path
        for path in written
        if not ours.fullmatch(path) and not re.search("fontconfig|pulse", path)
    ]


def test_the_trace_would_show_a_connection(tmp_path):
    attempt = "import socket; socket.socket().connect_ex(('127.0.0.1', 9))"
    assert "sa_family=AF_INET" in traced([sys.executable, "-c", attempt], tmp_path / "calls")[1]
