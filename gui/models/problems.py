"""Failures, put into words for the user."""

import logging

from dsp.errors import StillroomError


def describe(error: BaseException) -> str:
    """One line. A fault of our own also goes to the log, with its traceback."""
    if isinstance(error, StillroomError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this."
    logging.getLogger(__name__).error("Unexpected failure", exc_info=error)
    return f"Stillroom ran into a fault of its own ({type(error).__name__}: {error})."
