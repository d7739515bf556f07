"""The two ways in which a job ends early."""


class StillroomError(Exception):
    """A problem that the user can act on. The message is one line and names the cause.

    Examples
    --------
    >>> import dsp
    >>> try:
    ...     dsp.Settings(strength=120)
    ... except dsp.StillroomError as error:
    ...     print(error)
    Strength must be a number from 0 to 100 %, not 120.
    """


class Cancelled(Exception):
    """Raised by a progress callback to stop the job that called it.

    It reaches that job's caller, and is no `StillroomError`. No half-written file is left.

    Examples
    --------
    >>> import numpy as np, dsp
    >>> def stop(fraction):
    ...     raise dsp.Cancelled
    >>> try:
    ...     dsp.find_noises(dsp.ArrayAudio(np.zeros(16000), 16000), progress=stop)
    ... except dsp.Cancelled:
    ...     print("stopped")
    stopped
    """
