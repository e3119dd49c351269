"""Ending a session as a kill would, in the test's own process."""

from unittest.mock import patch

from core.session.resuming import Resuming
from core.session.saving import viewpoints
from core.session.saving.saving import Saving


def kill(session, close=None):
    """Only what it has begun to write stays. Its threads end, and its locks are given up."""
    session.loop.close()
    with (
        patch.object(Saving, "save_changed"),
        patch.object(Resuming, "_store_queue"),
        patch.object(viewpoints, "store"),
    ):
        (close or session.close)()
    session.talks.all.clear()
