"""One declaration for each setting. Knobs, flags, presets and validation all come from it."""

import math
from collections.abc import Mapping
from dataclasses import FrozenInstanceError, dataclass
from typing import Any, Self

from dsp.errors import StillroomError

Value = float | str | tuple[str, ...]


@dataclass(frozen=True)
class Parameter:
    """A number in a range."""

    name: str  # The key in files. With dashes, it is also the flag.
    label: str
    low: float
    high: float
    default: float
    unit: str
    help: str
    whole: bool = False
    logarithmic: bool = False  # Whether a knob turns through ratios, and not through differences.
    advanced: bool = False  # It is shown under the Advanced fold.
    per_recording: bool = False  # It describes one recording, so presets and batches reset it.
    low_means: str = ""  # A word for the lowest value, such as "auto".

    def check(self, value: object) -> float:
        """`value` as a valid number, or a StillroomError that gives the range."""
        if self.low_means and value == self.low_means:
            return self.low
        try:
            number = float(value) if isinstance(value, int | float | str) else math.nan
        except (ValueError, OverflowError):
            number = math.nan
        if not self.low <= number <= self.high or (self.whole and number != int(number)):
            kind = "a whole number" if self.whole else "a number"
            span = f"{self.low:g} to {self.high:g} {self.unit}".strip()
            raise StillroomError(f"{self.label} must be {kind} from {span}, not {value!r}.")
        return int(number) if self.whole else number


@dataclass(frozen=True)
class Choice:
    """One of a few words."""

    name: str
    label: str
    options: tuple[str, ...]
    default: str
    help: str
    advanced: bool = False
    labels: tuple[str, ...] = ()  # What the window calls each option, if not by its own word.

    def check(self, value: object) -> str:
        """`value` if it is an option, or a StillroomError that lists them."""
        if not isinstance(value, str) or value not in self.options:
            options = ", ".join(self.options)
            raise StillroomError(f"{self.label} must be one of {options}, not {value!r}.")
        return value


@dataclass(frozen=True)
class Words:
    """Any number of words. As a flag it is singular, and repeats."""

    name: str
    label: str
    help: str
    default: tuple[str, ...] = ()
    advanced: bool = False

    def check(self, value: object) -> tuple[str, ...]:
        """`value` as distinct, trimmed words."""
        words = [value] if isinstance(value, str) else value
        if not isinstance(words, list | tuple) or not all(isinstance(w, str) for w in words):
            raise StillroomError(f"{self.label} must be words, not {value!r}.")
        return tuple(dict.fromkeys(" ".join(word.split()) for word in words if word.strip()))


Declaration = Parameter | Choice | Words


class CheckedValues:
    """The base of settings that are checked when they are made, and cannot be changed.

    A subclass sets its attributes with `vars(self).update`. It is no dataclass, so that a project
    file holds it as `to_dict` describes it, and is read through its checks.
    """

    def to_dict(self) -> dict[str, Any]:
        raise NotImplementedError

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The settings that `to_dict` described."""
        return cls(**data)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({shown})"
