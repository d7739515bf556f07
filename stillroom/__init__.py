"""The command line and entry point. For scripts, it offers the same names as `dsp`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dsp import *  # noqa: F403


def __getattr__(name: str) -> Any:
    import dsp  # on first use, so that the entry point decides what is loaded, and when

    if name != "__all__" and name not in dsp.__all__:
        raise AttributeError(f"module 'stillroom' has no attribute {name!r}")
    return getattr(dsp, name)


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
