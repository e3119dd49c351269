"""Forks workers from a process that has imported them, which saves half a second for each.

The process that the product starts only hands its pipes over (see startup/sitecustomize.py), and
waits. Each of the two ends when the other does, so a test can kill or watch it as the worker.
"""

import importlib
import os
import pickle
import select
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

ADDRESS_VARIABLE = "PAUSEMARK_TESTS_FORK_SERVER"


@contextmanager
def serving():
    """Run the server, and yield its address. It is no child of ours, since tests count those."""
    with TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        address = os.path.join(folder, "socket")
        listener.bind(address)
        listener.listen()
        starter = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            cwd=Path(__file__).parents[2],
            stdin=subprocess.PIPE,  # the server ends when this closes
            stdout=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
        )
        listener.close()
        starter.wait()
        with starter.stdin:
            yield address


def _exit_with(connection):
    with suppress(OSError):
        connection.recv(1)
    os._exit(1)


def _become_worker(worker, connection, streams, folder, environment):
    try:
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
            os.close(stream)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        threading.Thread(target=_exit_with, args=(connection,), daemon=True).start()
        worker.main()
    finally:
        os._exit(1)


def _fork_worker(connection):
    from tests.replay.recogniser import install

    _, streams, _, _ = socket.recv_fds(connection, 1, 3)
    try:
        with connection.makefile("rb") as request:
            module, folder, environment = pickle.load(request)
        install()
        worker = importlib.import_module(module)
        if not os.fork():
            _become_worker(worker, connection, streams, folder, environment)
    finally:
        for stream in streams:
            os.close(stream)


def _serve(listener):
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        connection, _ = listener.accept()
        # A worker may be cancelled before it has said what it is.
        with connection, suppress(EOFError, ConnectionError, pickle.UnpicklingError):
            _fork_worker(connection)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


if __name__ == "__main__" and not os.fork():
    _serve(socket.socket(fileno=int(sys.argv[1])))
