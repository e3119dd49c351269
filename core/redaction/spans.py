"""Reading a stretch of time as people write it: `12.5-20` or `1:02:03-1:04:00`."""

import math
import re

MAX_SPANS = 10_000  # that one command or call may name
_MAX_SECONDS = 100 * 3600.0
_TIME = re.compile(
    r"(?:(?:(?P<hours>\d{1,3}):)?(?P<minutes>\d{1,4}):)?"
    r"(?P<seconds>\d{1,6}(?:[.,]\d{0,30})?|[.,]\d{1,30})",
    re.ASCII,
)
_DASH = re.compile("[-–—]")


def read_span(span: object) -> tuple[float, float]:
    """Return the start and end in seconds, from a text or a pair of times, or raise ValueError."""
    parts = _DASH.split(span) if isinstance(span, str) else span
    times = [_read_seconds(part) for part in parts] if isinstance(parts, list | tuple) else []
    if len(times) != 2 or not all(0 <= time <= _MAX_SECONDS for time in times):
        raise ValueError(f"{span!r} is not START-END, in seconds or as 1:02:03")
    start, end = times
    if round(start, 3) >= round(end, 3):
        raise ValueError(f"{span!r} does not end after it starts")
    return start, end


def _read_seconds(time: object) -> float:
    """Return the seconds that a number or a text stands for, or NaN if it is no time."""
    if isinstance(time, int | float) and not isinstance(time, bool):
        return float(time)
    match = _TIME.fullmatch(time.strip()) if isinstance(time, str) else None
    if not match:
        return math.nan
    hours = int(match["hours"] or 0)
    minutes = int(match["minutes"] or 0)
    seconds = float(match["seconds"].replace(",", "."))
    # Only the first part may be 60 or more, as in "90" or "75:30".
    if (match["minutes"] and seconds >= 60) or (match["hours"] and minutes >= 60):
        return math.nan
    return 3600 * hours + 60 * minutes + seconds
