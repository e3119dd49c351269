"""Python runs this in each process that a test starts, since conftest.py puts it on PYTHONPATH.

It makes a recognition worker replay for a toy model, and leaves all other processes alone.
"""

import os
import sys


def hand_over(address, module):
    """Let the fork server run the worker on this process's pipes, and end when that does."""
    import pickle
    import socket

    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(address)
        socket.send_fds(connection, [b"0"], [0, 1, 2])
        connection.sendall(pickle.dumps((module, os.getcwd(), dict(os.environ))))
        connection.recv(1)
    os._exit(0)


if sys.orig_argv[-1].endswith(".worker.process"):
    project, module = sys.orig_argv[-2:]
    if address := os.environ.get("PAUSEMARK_TESTS_FORK_SERVER"):
        hand_over(address, module)
    sys.path.insert(0, project)
    from tests.replay.recogniser import install

    install()
