"""The two ways in which a job ends early."""


class StillroomError(Exception):
    """A problem that the user can act on. The message is one line and names the cause."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the job that called it."""
