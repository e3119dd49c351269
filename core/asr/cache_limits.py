"""The files that recognition keeps in the user's cache are bounded here, in size and in age."""

import logging
import time
from collections.abc import Iterable
from pathlib import Path

from resources.file_system import delete_file

logger = logging.getLogger(__name__)

MAX_DAYS = 30  # a file that has not been touched for so long is removed
_SECONDS_PER_DAY = 86_400


def trim_cache(files: Iterable[Path], max_megabytes: int, keep: Path | None = None) -> None:
    """Remove the files that are too old, and then the oldest until the rest fit. `keep` stays."""
    oldest_allowed = time.time() - MAX_DAYS * _SECONDS_PER_DAY
    try:
        statuses = {file: file.stat() for file in files}
        total_bytes = 0
        for file in sorted(statuses, key=lambda file: statuses[file].st_mtime, reverse=True):
            total_bytes += statuses[file].st_size
            is_too_old = statuses[file].st_mtime < oldest_allowed
            if file != keep and (is_too_old or total_bytes > max_megabytes * 10**6):
                delete_file(file)
    except OSError as error:
        logger.debug("A cache could not be trimmed: %s", type(error).__name__)
