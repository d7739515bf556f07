"""Messages and progress, on standard error."""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dsp.progress import Progress

LOG_EVERY_S = 5.0  # The time between two lines of progress in a log.


def tolerate_any_text() -> None:
    """Escape what the output's encoding lacks. Redirected on Windows, it lacks most letters."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def progress_line(label: str) -> Iterator[Progress]:
    """A bar that rewrites itself in a terminal, and is a line now and then in a log."""
    if not sys.stderr.isatty():
        yield _logged(label)
        return
    from tqdm import tqdm  # It is imported late to keep the launch quick.

    layout = "{desc} {percentage:3.0f}% |{bar:30}| {remaining} left"
    # The size is given because some terminals state none, and the bar would then stay hidden.
    with tqdm(
        desc=label,
        total=1,
        bar_format=layout,
        leave=False,
        delay=0.1,
        miniters=0,
        ncols=100,
        nrows=20,
    ) as bar:
        yield lambda fraction: bar.update(min(fraction, 1) - bar.n)


def _logged(label: str) -> Progress:
    shown_at = time.monotonic()

    def show(fraction: float) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at >= LOG_EVERY_S:
            shown_at = time.monotonic()
            say(f"{label} {fraction:4.0%}")

    return show
