"""Loads librosa's beat tracker without compiling the rest of librosa.

Importing librosa 0.11 compiles each of its array functions for every type of number, which takes
up to a minute the first time. The tracker calls only a few of them, and only with float64.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba


@cache
def tempo_and_beat_track() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """librosa's two functions of those names. What they need is compiled when they call it."""
    eager = numba.guvectorize, numba.vectorize
    numba.guvectorize, numba.vectorize = (partial(_on_first_call, each) for each in eager)
    try:
        from librosa.beat import beat_track
        from librosa.feature import tempo
    finally:
        numba.guvectorize, numba.vectorize = eager
    return tempo, beat_track


def _on_first_call(
    decorator: Callable[..., Any], *arguments: Any, **options: Any
) -> Callable[..., Any]:
    """Stands in for one of numba's decorators. librosa lists the widest types last."""
    if not (arguments and isinstance(arguments[0], list)):  # Then numba itself waits for a call.
        return decorator(*arguments, **options)
    signatures, *layout = arguments

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        if function.__name__ == "__trim_beats":
            # This is the slowest to compile, and the caller drops beats in silence itself.
            return lambda strengths, beats, trim: beats
        compiled = cache(lambda: decorator(signatures[-1:], *layout, **options)(function))
        return lambda *given, **named: compiled()(*given, **named)

    return decorate
