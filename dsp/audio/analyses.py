"""Analyses of whole sounds, remembered within the one memory budget."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from dsp.audio.source import Audio
from dsp.cache import Cache

Result = TypeVar("Result")
Extra = ParamSpec("Extra")

# The bytes that are counted for each small object, such as a number or a patch's entry in a key.
_OBJECT_BYTES = 200


def once_per_sound(
    analyse: Callable[Concatenate[Audio, Extra], Result],
) -> Callable[Concatenate[Audio, Extra], Result]:
    """Make `analyse` run once for all sounds that have the same cache key.

    Its further arguments, such as a progress callback, must not change the result. The result
    must not refer to the sound, whose file it would keep open.
    """
    known: Cache[tuple[Result]] = Cache()

    @wraps(analyse)
    def remembered(audio: Audio, /, *extra: Extra.args, **named: Extra.kwargs) -> Result:
        key = audio.cache_key()
        if (entry := known.get(key)) is None:
            entry = (analyse(audio, *extra, **named),)
            known.put(key, entry, _size_bytes((key, entry)))
        return entry[0]

    return remembered


def _size_bytes(value: object) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if is_dataclass(value):
        value = list(vars(value).values())
    inside = sum(map(_size_bytes, value)) if isinstance(value, tuple | list) else 0
    return _OBJECT_BYTES + inside
