"""What a stage declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from dsp.audio.source import Audio
from dsp.parameters import Declaration
from dsp.progress import Progress

# In samples. Larger blocks spend less on context, and make playback wait longer after a jump.
BLOCK = 1 << 16

# The treated samples × channels from `start` to `stop`. It reads whatever it needs around them,
# gives the same whatever was asked before, and is called from any thread.
Process = Callable[[int, int], np.ndarray]
Result = TypeVar("Result")


@dataclass(frozen=True)
class Stage:
    name: str  # the key in files, and the flag
    label: str
    help: str
    # Does what needs the whole recording, such as taking a noise print.
    prepare: Callable[[Audio, Mapping[str, Any], Progress], Process]
    parameters: tuple[Declaration, ...] = ()
    revision: int = 1  # raised whenever it would give other samples, to void stored results
    # Names the fault in a few words if a recording clearly has it, and is empty otherwise.
    survey: Callable[[Audio, Progress], str] = lambda audio, progress: ""
    offer: str = ""  # the button that switches it on
    block: int = BLOCK  # how many samples it treats at once


def once_per_sound(
    look: Callable[[Audio, Progress], Result],
) -> Callable[[Audio, Progress], Result]:
    """Turning a knob then repeats no analysis. The result must not refer to the sound."""
    known: WeakKeyDictionary[Audio, Result] = WeakKeyDictionary()

    @wraps(look)
    def remembered(audio: Audio, progress: Progress) -> Result:
        if audio not in known:
            known[audio] = look(audio, progress)
        return known[audio]

    return remembered
