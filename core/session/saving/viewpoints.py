"""Where the user left each talk. It is no part of the work, so it lies beside the versions."""

import json
import logging
import math

from core.base.errors import InputError
from core.base.files import write_atomically
from core.session import versions
from core.session.saving.restoring import keys_of
from core.session.talk import Talk
from core.session.talk.checking import Viewpoint

_FILE = "view.json"
_VERSION = 1
logger = logging.getLogger(__name__)


def load(talk: Talk) -> Viewpoint:
    """Return where the talk was left, or its start if that is not known."""
    for key in keys_of(talk):
        try:
            stored = json.loads((versions.folder_of(key) / _FILE).read_bytes())
            viewpoint = Viewpoint(
                caret=int(stored["caret"]),
                top_word=int(stored["top_word"]),
                playhead=float(stored["playhead"]),
                shows_subtitles=bool(stored["shows_subtitles"]),
            )
        except FileNotFoundError:
            continue
        except (OSError, ValueError, KeyError, TypeError, OverflowError) as error:
            logger.warning("a talk's view cannot be read: %s", type(error).__name__)
            continue
        if math.isfinite(viewpoint.playhead):
            return viewpoint
    return Viewpoint()


def store(talk: Talk, viewpoint: Viewpoint) -> None:
    keys = keys_of(talk)
    if not keys or viewpoint == load(talk):
        return
    data = json.dumps({"version": _VERSION, **viewpoint._asdict()}).encode()
    try:
        write_atomically(versions.folder_of(keys[0]) / _FILE, data, make_folder=True)
    except InputError as error:
        logger.warning("a talk's view cannot be stored: %s", type(error).__name__)
