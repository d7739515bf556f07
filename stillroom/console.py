"""Messages and progress, on standard error."""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dsp.progress import Progress

TERMINAL_EVERY_S, LOG_EVERY_S = 0.1, 5.0


def tolerate_any_text() -> None:
    """Escape what the output's encoding lacks. Redirected on Windows, it lacks most letters."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress_line(label: str) -> Iterator[Progress]:
    """A percentage that rewrites itself in a terminal, and is a line now and then in a log."""
    terminal, shown_at = sys.stderr.isatty(), time.monotonic()

    def show(fraction: float) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at >= (TERMINAL_EVERY_S if terminal else LOG_EVERY_S):
            shown_at = time.monotonic()
            print(f"{label} {fraction:4.0%}", end="\r" if terminal else "\n", file=sys.stderr)

    try:
        yield show
    finally:
        if terminal:
            print(" " * (len(label) + 5), end="\r", file=sys.stderr)
