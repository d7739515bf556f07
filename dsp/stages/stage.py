"""What a stage declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsp.audio.source import Audio
from dsp.parameters import Declaration
from dsp.progress import Progress

# The treated samples × channels from `start` to `stop`. It reads whatever it needs around them,
# keeps nothing between calls, and is called from any thread.
Process = Callable[[int, int], np.ndarray]


@dataclass(frozen=True)
class Stage:
    name: str  # the key in files, and the flag
    label: str
    help: str
    # Does what needs the whole recording, such as taking a noise print.
    prepare: Callable[[Audio, Mapping[str, Any], Progress], Process]
    parameters: tuple[Declaration, ...] = ()
    revision: int = 1  # raised whenever it would give other samples, to void stored results
