"""Passing the damage that any job meets in any file on to the user."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dsp.errors import DamageWarning


@contextmanager
def damage_told_to(tell: Callable[[str], object]) -> Iterator[None]:
    """Give `tell` the text of each `DamageWarning`, in whichever thread meets the damage."""
    show_others = warnings.showwarning

    def show(message: Warning | str, *where: Any, **more: Any) -> None:
        if isinstance(message, DamageWarning):
            tell(str(message))
        else:
            show_others(message, *where, **more)

    with warnings.catch_warnings(action="always", category=DamageWarning):
        warnings.showwarning = show
        yield
