"""A web request is retried, with back-off, after a failure that may be transient."""

import re
import ssl
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from typing import TypeVar
from urllib.error import HTTPError, URLError

from audio.errors import AudioError

Result = TypeVar("Result")
_BACK_OFF_S = (0.5, 1, 2, 4, 8)  # the wait before each retry
_MAX_REQUESTED_WAIT_S = 330  # Hugging Face's rate limit counts requests over five minutes
_CANCEL_POLL_S = 0.1  # between checks for cancellation during a wait
_TRANSIENT_STATUSES = {408, 429, 500, 502, 503, 504}
_DROPPED_CONNECTION_ERRORS = (
    ConnectionResetError,
    ConnectionAbortedError,
    BrokenPipeError,
    TimeoutError,
    HTTPException,
    ssl.SSLEOFError,
)


class TransientError(AudioError):
    """The failure is transient: the server was reached, and a retry may succeed."""

    def __init__(self, message: str, wait_s: float = 0.0) -> None:
        super().__init__(message)
        self.wait_s = wait_s  # how long the server asked us to wait


class _UnreachableError(AudioError):
    """The server cannot be reached. A retry is worthwhile only if it did answer before."""


def _parse_retry_after(header: str) -> float:
    """Return the wait that a Retry-After header asks for, in seconds, or 0 if it is not valid."""
    try:
        if header.strip().isdigit():
            return float(header)
        return parsedate_to_datetime(header).timestamp() - time.time()
    except (ValueError, TypeError, OverflowError):
        return 0.0


def _parse_rate_limit(header: str) -> float:
    """Return the seconds until every exhausted quota in a RateLimit header is refilled.

    A quota reads like `"resolvers";r=0;t=55`, where r is what remains, and t the time to its reset.
    """
    waits = []
    for quota in header.split(","):
        parameters = dict(re.findall(r"\b([rt])=(\d{1,9})", quota))
        if int(parameters.get("r", 0)) == 0:
            waits.append(float(parameters.get("t", 0)))
    return max(waits, default=0.0)


def classify_network_error(error: Exception, message: str) -> AudioError:
    """Wrap a network error in an AudioError with this message, whose class tells if to retry."""
    if isinstance(error, HTTPError):
        if error.code not in _TRANSIENT_STATUSES:
            return AudioError(message)
        wait_s = _parse_retry_after(error.headers.get("Retry-After", ""))
        if not wait_s:
            wait_s = _parse_rate_limit(error.headers.get("RateLimit", ""))
        return TransientError(message, wait_s)
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, _DROPPED_CONNECTION_ERRORS):
        return TransientError(message)
    return _UnreachableError(message)


def call_with_retries(
    attempt: Callable[[], Result],
    achieved: Callable[[], int] = lambda: 0,
    waiting: Callable[[], object] = lambda: None,
) -> Result:
    """Call `attempt`, with retries after transient errors, and return its result.

    `achieved` measures the progress, such as the bytes received. Only attempts that make none
    count against the limit. `waiting` is called often between attempts, and may raise to cancel.
    """
    best_progress = achieved()
    failure_count = 0
    server_has_answered = False
    while True:
        try:
            return attempt()
        except (TransientError, _UnreachableError) as error:
            requested_wait_s = 0.0
            if isinstance(error, TransientError):
                requested_wait_s = error.wait_s
                server_has_answered = True
            if achieved() > best_progress:
                best_progress = achieved()
                failure_count = 0
            if (
                not server_has_answered
                or failure_count == len(_BACK_OFF_S)
                or requested_wait_s > _MAX_REQUESTED_WAIT_S
            ):
                raise
            retry_time = time.monotonic() + max(requested_wait_s, _BACK_OFF_S[failure_count])
        failure_count += 1
        while time.monotonic() < retry_time:
            waiting()
            time.sleep(_CANCEL_POLL_S)
