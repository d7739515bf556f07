"""Labels, and times and frequencies as people write them. What is neither raises ValueError."""

import math
import re
from dataclasses import dataclass, replace

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
# Sonic Visualiser writes times, and nothing else, with nine decimals.
NANOSECONDS = re.compile(r"-?\d+[.,]\d{9}")
CLOCK = re.compile(r"(?:(\d{1,4}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]?\d(?:[.,]\d*)?)")


@dataclass(frozen=True)
class Label:
    """A span of time with a text and, optionally, a band. It cannot be changed.

    Parameters
    ----------
    start_s, end_s : float
        In seconds from the start of the recording. A point has `start_s == end_s`.
    text : str
        What is there.
    low_hz, high_hz : float or None
        The band, in Hz. None leaves that side open.

    Attributes
    ----------
    start_s, end_s, text, low_hz, high_hz
        As given. They are checked where the label is used.

    Examples
    --------
    >>> import dsp
    >>> dsp.Label(11.5, 12.75, "phone", low_hz=1000)
    Label(start_s=11.5, end_s=12.75, text='phone', low_hz=1000, high_hz=None)
    """

    start_s: float
    end_s: float
    text: str = ""
    low_hz: float | None = None
    high_hz: float | None = None


def between(one_s: float, other_s: float, text: str) -> Label:
    return Label(min(one_s, other_s), max(one_s, other_s), text)


def is_time(field: str) -> bool:
    return bool(NUMBER.fullmatch(field) or CLOCK.fullmatch(field))


def seconds(field: str) -> float:
    if clock := CLOCK.fullmatch(field):
        hours, minutes, rest = clock.groups("0")
        # Rounded, so that 1:01.1 is the very same number as 61.1.
        return round(int(hours) * 3600 + int(minutes) * 60 + float(rest.replace(",", ".")), 9)
    return _number(field.removesuffix("s"), field, "a time such as 83.5 or 1:23.5")


def hertz(field: str) -> float | None:
    if re.fullmatch(r"[1-9]\d?,\d{3}", field):
        raise ValueError(f"“{field}” could be thousands or a decimal; write it without the comma")
    hz = _number(field.lower().removesuffix("hz"), field, "a frequency in hertz")
    return None if hz < 0 else hz


def _number(digits: str, field: str, expected: str) -> float:
    digits = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", digits.strip()).replace("−", "-")
    if NUMBER.fullmatch(digits) and math.isfinite(value := float(digits.replace(",", "."))):
        return value
    found = f"“{field[:40]}”" if field else "nothing"
    raise ValueError(f"expected {expected}, but found {found}")


def with_band(label: Label, one: str, other: str) -> Label:
    """`label` between two frequencies, in either order. An empty or negative one is no bound."""
    low, high = (hertz(field) if field else None for field in (one, other))
    if low is not None and high is not None and low > high:
        low, high = high, low
    return replace(label, low_hz=low, high_hz=high)
