"""What to separate: sources, their kernels, and the presets. It loads without numba."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsp.errors import StillroomError
from dsp.parameters import CheckedValues, Choice, Declaration, Parameter

MOST_SOURCES = 8
LEARNED = "learned"  # The one source model that is a network, and no kernel.
Values = tuple[tuple[str, Any], ...]

WINDOW = Parameter(
    "window_ms", "Window", 10, 750, 93, "ms",
    "Long windows tell steady notes from wavering ones; short ones catch hits", logarithmic=True,
)  # fmt: skip
LOWEST = Parameter(
    "lowest_hz", "Lowest", 0, 2000, 0, "Hz", "The source has nothing below this", low_means="off"
)
WEIGHT = Parameter(
    "weight", "Weight", 0.1, 10, 1, "×", "How strongly the source claims what is in doubt",
    logarithmic=True,
)  # fmt: skip
PLACE = Choice(
    "place", "Place", ("spread", "point"), "spread",
    "Whether the source is spread over the stereo picture or, like a singer, stands at one point",
)  # fmt: skip
LENGTH = Parameter(
    "length_s", "Length", 0.02, 5, 0.7, "s", "How long the sound holds steady", logarithmic=True
)
HEIGHT = Parameter(
    "height_hz", "Height", 10, 2000, 330, "Hz", "How wide a band the sound fills evenly",
    logarithmic=True,
)  # fmt: skip
PERIOD = Parameter(
    "period_s", "Period", 0, 10, 0, "s", "The time after which the sound repeats", low_means="auto"
)
K = Parameter(
    "k", "Neighbours", 0, 1000, 0, "", "How many similar moments to compare",
    whole=True, low_means="auto",
)  # fmt: skip
RADIUS = Parameter(
    "radius_s", "Context", 0, 2, 0.37, "s",
    "How much before and after a moment must be similar too", low_means="off",
)  # fmt: skip
APART = Parameter(
    "apart_s", "Apart", 0, 5, 0, "s", "Similar moments must be at least this far away",
    low_means="off",
)  # fmt: skip

ITERATIONS = Parameter(
    "iterations", "Passes", 1, 8, 2, "", "How often each source is fitted again", whole=True
)
MASK = Choice(
    "mask", "Filter", ("spatial", "wiener", "gaussian"), "spatial",
    "spatial uses level and stereo position; wiener, level alone; gaussian is the one-pass mask",
    labels=("Level and place", "Level only", "One pass"),
)  # fmt: skip
RECIPE_PARAMETERS: tuple[Declaration, ...] = (ITERATIONS, MASK)


@dataclass(frozen=True)
class Kernel:
    """A way to say where else a source sounds the same."""

    name: str
    label: str
    help: str
    parameters: tuple[Declaration, ...]


_SHARED = (WINDOW, LOWEST, WEIGHT, PLACE)
KERNELS = {
    kernel.name: kernel
    for kernel in (
        Kernel(
            LEARNED,
            "Learned voice",
            "A singer or speaker, as a trained network hears them",
            (LOWEST, WEIGHT),
        ),
        Kernel(
            "harmonic",
            "Held notes",
            "Notes that hold their pitch (a harmonic kernel)",
            (LENGTH, *_SHARED),
        ),
        Kernel(
            "percussive",
            "Hits",
            "Hits that fill many frequencies (a percussive kernel)",
            (HEIGHT, *_SHARED),
        ),
        Kernel(
            "periodic", "A loop", "A loop or a steady beat (a periodic kernel)", (PERIOD, *_SHARED)
        ),
        Kernel(
            "neighbours",
            "Music that returns",
            "Music that comes back, at any time (nearest neighbours)",
            (K, RADIUS, APART, *_SHARED),
        ),
        Kernel(
            "cross",
            "A bending line",
            "A line that bends and never quite repeats (a cross kernel)",
            (replace(LENGTH, default=0.3), replace(HEIGHT, default=30), *_SHARED),
        ),
        Kernel("free", "Anything else", "Whatever the other sources do not explain", _SHARED),
    )
}


def _checked(parameters: Iterable[Declaration], given: Mapping[str, Any] | Values) -> Values:
    """A valid value for every parameter, in the order of their declarations."""
    values = dict(given)
    checked = tuple((p.name, p.check(values.pop(p.name, p.default))) for p in parameters)
    if values:
        raise StillroomError(f"There is no setting {next(iter(values))!r} here.")
    return checked


@dataclass(frozen=True, init=False)
class Source:
    """One part of the mixture. Sources with the same name are added up into one stem."""

    name: str
    kernel: str
    values: Values

    def __init__(self, name: str, kernel: str, values: Mapping[str, Any] | Values = ()) -> None:
        if not isinstance(name, str) or not name.strip():
            raise StillroomError("A source needs a name.")
        Choice("kernel", "Kernel", tuple(KERNELS), "", "").check(kernel)
        object.__setattr__(self, "name", " ".join(name.split()))
        object.__setattr__(self, "kernel", kernel)
        object.__setattr__(self, "values", _checked(KERNELS[kernel].parameters, values))

    def __getitem__(self, name: str) -> Any:
        return dict(self.values)[name]

    def replace(
        self, *, name: str | None = None, kernel: str | None = None, **values: Any
    ) -> "Source":
        """A changed copy. A new kernel keeps only the general settings, such as the weight."""
        kernel = kernel or self.kernel
        kept = dict(self.values)
        if kernel != self.kernel and kernel in KERNELS:
            general = {p.name for p in _SHARED if p in KERNELS[kernel].parameters}
            kept = {name: value for name, value in kept.items() if name in general}
        return Source(self.name if name is None else name, kernel, kept | values)


class Recipe(CheckedValues):
    """The sources of a mixture, and how they are fitted."""

    sources: tuple[Source, ...]
    values: Values

    def __init__(self, sources: Iterable[Source], values: Mapping[str, Any] | Values = ()) -> None:
        vars(self).update(sources=tuple(sources), values=_checked(RECIPE_PARAMETERS, values))
        if not 2 <= len(self.sources) <= MOST_SOURCES:
            raise StillroomError(f"Separation needs 2 to {MOST_SOURCES} sources.")
        if sum(source.kernel == LEARNED for source in self.sources) > 1:
            raise StillroomError("Only one source can be the learned voice.")

    @property
    def kernel_sources(self) -> list[Source]:
        """Those that share what the learned voice leaves."""
        return [source for source in self.sources if source.kernel != LEARNED]

    @property
    def fits_kernels(self) -> bool:
        """Whether that rest must be divided. If not, the kernels' settings have no effect."""
        return len({source.name for source in self.kernel_sources}) > 1

    def __getitem__(self, name: str) -> Any:
        return dict(self.values)[name]

    @property
    def stem_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(source.name for source in self.sources))

    def replace(self, *, sources: Iterable[Source] | None = None, **values: Any) -> "Recipe":
        """A changed copy."""
        return Recipe(self.sources if sources is None else sources, dict(self.values) | values)

    def to_dict(self) -> dict[str, Any]:
        """Plain data for a project file."""
        sources = [
            {"name": s.name, "kernel": s.kernel, "values": dict(s.values)} for s in self.sources
        ]
        return {"sources": sources, "values": dict(self.values)}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Recipe":
        """The recipe that `to_dict` described."""
        sources = [Source(s["name"], s["kernel"], s["values"]) for s in data["sources"]]
        return cls(sources, data["values"])


@dataclass(frozen=True)
class Preset:
    label: str
    help: str
    recipe: Recipe


# Longer kernels and windows, and more neighbours, keep more of the voice out of the accompaniment,
# and leave more of a changing band with the voice. Each pass costs as much as the first.
_VOICE = (
    Source("vocals", "cross", {"lowest_hz": 100, "place": "point"}),
    Source("accompaniment", "harmonic", {"window_ms": 372, "length_s": 1.5}),
    Source(
        "accompaniment", "neighbours", {"window_ms": 186, "k": 12, "radius_s": 0.25, "apart_s": 1}
    ),
    Source("accompaniment", "periodic", {"window_ms": 186}),
)
_HARMONIC_PERCUSSIVE = (Source("harmonic", "harmonic"), Source("percussive", "percussive"))
_ONE_PASS = (Source("vocals", "free"), Source("accompaniment", "neighbours"))
PRESETS = {
    "voice": Preset(
        "Voice / accompaniment",
        "Takes a singer or speaker out of the music behind them",
        Recipe((Source("vocals", LEARNED, {"lowest_hz": 65}), Source("accompaniment", "free"))),
    ),
    "harmonic-percussive": Preset(
        "Harmonic / percussive",
        "Parts held notes from drums and attacks",
        Recipe(_HARMONIC_PERCUSSIVE),
    ),
    "voice-kernels": Preset(
        "Voice, by repetition",
        "Needs no trained network: the accompaniment is what holds steady or comes back",
        Recipe(_VOICE, {"iterations": 3}),
    ),
    "one-pass": Preset(
        "Voice, one pass",
        "Quick and plain: whatever does not repeat is the voice",
        Recipe(_ONE_PASS, {"iterations": 1, "mask": "gaussian"}),
    ),
}
PRESET = Choice("preset", "Preset", tuple(PRESETS), "voice", "What to separate")


def kernel_picture(source: Source) -> np.ndarray:
    """A sketch of the cells that the middle one is compared with: frequency × time."""
    picture = np.zeros((15, 25), bool)
    row, column = 7, 12
    picture[row, column] = True
    values = dict(source.values)
    if LENGTH.name in values:
        reach = _sketched(source, LENGTH, column)
        picture[row, column - reach : column + reach + 1] = True
    if HEIGHT.name in values:
        reach = _sketched(source, HEIGHT, row)
        picture[row - reach : row + reach + 1, column] = True
    if source.kernel == LEARNED:  # The partials of a voice with vibrato.
        bends = np.round(np.sin(np.arange(picture.shape[1]) * np.pi / 6)).astype(int)
        picture[np.add.outer([2, row, 12], bends), np.arange(picture.shape[1])] = True
    if source.kernel == "periodic":
        step = 2 + round(source["period_s"]) if source["period_s"] else 4
        picture[row, column % step :: step] = True
    if source.kernel == "neighbours":
        picture[row, [1, 4, 10, 17, 19, 23]] = True
    return picture


def _sketched(source: Source, size: Parameter, most: int) -> int:
    share = np.log(source[size.name] / size.low) / np.log(size.high / size.low)
    return max(1, round(most * float(share)))
