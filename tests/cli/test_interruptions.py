import os
import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest

from core.asr import journal
from core.asr.job import Job
from core.asr.plan import RecognitionPlan
from core.base import folders
from core.importers.readers import parse
from tests.helpers import COMMAND, needs_posix, pausemark, wait_until
from tests.replay.recogniser import HOLD_FILE
from tests.sounds import opening, talk, write


@pytest.fixture(scope="module")
def lecture(tmp_path_factory):
    return write(tmp_path_factory.mktemp("lecture") / "lecture.wav", talk())


def journals():
    return [
        path
        for path in folders.unfinished().glob("*.jsonl")
        if path.read_bytes().endswith(b"false]")
    ]


def heed_ctrl_c():
    """A shell's background job inherits an ignored Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def workers_of(command):
    """On Windows, an environment's python.exe only starts the real one, as its child."""
    descendants = psutil.Process(command.pid).children(recursive=True)
    workers = []
    for process in descendants:
        with suppress(psutil.NoSuchProcess):
            if "core.asr.worker.process" in process.cmdline():
                workers.append(process)
    return workers


def started(*arguments):
    command = subprocess.Popen(
        [*COMMAND, "transcribe", *map(str, arguments)],
        stderr=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=heed_ctrl_c if os.name == "posix" else None,
    )
    wait_until(journals)
    return command, workers_of(command)[-1]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_run_leaves_no_process_and_resumes_with_the_same_result(
    lecture, own_home, fresh_workers
):
    whole, _ = pausemark("transcribe", lecture, "-f", "json")
    assert not journals()
    hold = own_home / HOLD_FILE
    hold.touch()
    command, worker = started(lecture)
    command.kill()
    command.communicate()
    wait_until(lambda: has_ended(worker))
    hold.unlink()
    (kept,) = folders.unfinished().iterdir()
    # A changed word shows that the chunk was not recognised again; a torn line must do no harm.
    kept.write_bytes(kept.read_bytes().replace(b'"welcome"', b'"resumed"', 1) + b'\n[9, [["to')
    resumed, _ = pausemark("transcribe", lecture, "-f", "json", "--scorer", "pauses")
    assert '"resumed"' in resumed
    assert recognised(resumed.replace("resumed", "welcome")) == recognised(whole)


def recognised(document):
    return [word[:13] for word in parse(document.encode()).transcript.words]


@needs_posix
def test_ctrl_c_stops_everything_and_the_store_can_be_cleared(lecture, hold):
    command, worker = started(lecture)
    command.send_signal(signal.SIGINT)
    assert command.communicate()[1] == "pausemark: interrupted\n"
    assert command.returncode == 130
    assert has_ended(worker)
    pausemark("clear-cache")
    assert not journals()


def test_a_crash_fails_one_file_and_the_queue_goes_on(lecture, tmp_path, hold):
    short = write(tmp_path / "short.wav", opening())
    command, worker = started(lecture, short, "-d", tmp_path, "--scorer", "pauses")
    first_workers = workers_of(command)
    worker.send_signal(signal.SIGSEGV if os.name == "posix" else signal.SIGTERM)
    # With two files under way, the first is tried alone; it must crash again to be blamed.
    second, *_ = wait_until(lambda: [p for p in workers_of(command) if p not in first_workers])
    second.kill()
    message = command.communicate()[1]
    assert command.returncode == 1
    assert message.count("\n") == 1
    assert "lecture.wav: the recogniser crashed" in message
    assert "Good morning" in (tmp_path / "short.txt").read_text()


def test_the_store_is_bounded_in_size_and_age(lecture):
    folders.unfinished().mkdir(parents=True)
    for name, megabytes, days in (("new", 150, 0), ("too-much", 150, 1), ("too-old", 0, 40)):
        path = folders.unfinished() / f"{name}.jsonl"
        with path.open("wb") as file:
            file.truncate(megabytes * 10**6)
        os.utime(path, (time.time() - days * 86400,) * 2)
    journal.Journal(Job(0, lecture, RecognitionPlan()))
    assert [path.stem for path in folders.unfinished().iterdir()] == ["new"]
