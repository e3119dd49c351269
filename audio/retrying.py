"""Trying a request again after a failure that may pass."""

import re
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from typing import TypeVar
from urllib.error import HTTPError, URLError

from audio.errors import AudioError

Result = TypeVar("Result")
_BACK_OFF_S = (0.5, 1, 2, 4, 8)
_LONGEST_WAIT_S = 330  # the hub counts requests over five minutes
_TICK_S = 0.1  # between looks at whether it was cancelled
_PASSING_STATUSES = {408, 429, 500, 502, 503, 504}
_DROPS = (ConnectionResetError, ConnectionAbortedError, BrokenPipeError, TimeoutError)


class PassingError(AudioError):
    def __init__(self, message: str, wait_s: float = 0.0) -> None:
        super().__init__(message)
        self.wait_s = wait_s  # as the server asked


class _UnreachableError(AudioError):
    """Worth another try only if the server did answer before."""


def _retry_after(value: str) -> float:
    with suppress(ValueError, TypeError, OverflowError):
        if value.strip().isdigit():
            return float(value)
        return parsedate_to_datetime(value).timestamp() - time.time()
    return 0.0


def _until_refilled(value: str) -> float:
    """From a header such as `"resolvers";r=0;t=55`, which may list several quotas."""
    quotas = (dict(re.findall(r"\b([rt])=(\d{1,9})", quota)) for quota in value.split(","))
    return max((float(q.get("t", 0)) for q in quotas if not int(q.get("r", 0))), default=0.0)


def failure_of(error: Exception, message: str) -> AudioError:
    if isinstance(error, HTTPError):
        if error.code not in _PASSING_STATUSES:
            return AudioError(message)
        asked = _retry_after(error.headers.get("Retry-After", ""))
        return PassingError(message, asked or _until_refilled(error.headers.get("RateLimit", "")))
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, (*_DROPS, HTTPException, ssl.SSLEOFError)):
        return PassingError(message)
    return _UnreachableError(message)


def patiently(
    attempt: Callable[[], Result],
    achieved: Callable[[], int] = int,
    waiting: Callable[[], object] = int,
) -> Result:
    """Only tries that achieve nothing count against the limit. `waiting` may raise to cancel."""
    best, failures, was_reached = achieved(), 0, False
    while True:
        try:
            return attempt()
        except (PassingError, _UnreachableError) as error:
            asked = error.wait_s if isinstance(error, PassingError) else 0.0
            was_reached |= isinstance(error, PassingError)
            if achieved() > best:
                best, failures = achieved(), 0
            if not was_reached or failures == len(_BACK_OFF_S) or asked > _LONGEST_WAIT_S:
                raise
            until = time.monotonic() + max(asked, _BACK_OFF_S[failures])
        failures += 1
        while time.monotonic() < until:
            waiting()
            time.sleep(_TICK_S)
