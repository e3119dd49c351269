"""Python runs this in each process that a test starts, since conftest.py puts it on PYTHONPATH."""

import sys

if sys.orig_argv[-1].endswith(".worker"):
    sys.path.insert(0, sys.orig_argv[-2])  # the project's folder
    from tests.replay.recogniser import install

    install()
