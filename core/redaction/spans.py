"""Stretches of time as people write them: `12.5-20` or `1:02:03-1:04:00`."""

import math
import re

MAX_SPANS = 10_000
_MAX_SECONDS = 100 * 3600.0
_TIME = re.compile(
    r"(?:(?:(\d{1,3}):)?(\d{1,4}):)?(\d{1,6}(?:[.,]\d{0,30})?|[.,]\d{1,30})", re.ASCII
)
_FORMS = "START-END, in seconds or as 1:02:03"


def _seconds(time: object) -> float:
    if isinstance(time, int | float) and not isinstance(time, bool):
        return float(time)
    if not (match := _TIME.fullmatch(time.strip()) if isinstance(time, str) else None):
        return math.nan
    hours, minutes, seconds = (
        int(match[1] or 0),
        int(match[2] or 0),
        float(match[3].replace(",", ".")),
    )
    is_odd = (match[2] and seconds >= 60) or (match[1] and minutes >= 60)
    return math.nan if is_odd else 3600 * hours + 60 * minutes + seconds


def read_span(span: object) -> tuple[float, float]:
    """From such a text, or from a pair of times. It raises ValueError."""
    parts = re.split("[-–—]", span) if isinstance(span, str) else span
    times = [_seconds(part) for part in parts] if isinstance(parts, list | tuple) else []
    if len(times) != 2 or not all(0 <= time <= _MAX_SECONDS for time in times):
        raise ValueError(f"{span!r} is not {_FORMS}")
    if round(times[0], 3) >= round(times[1], 3):
        raise ValueError(f"{span!r} does not end after it starts")
    return times[0], times[1]
