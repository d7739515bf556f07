"""The two ways in which a job ends early, and the warning that sound is missing from a file."""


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


class RecordingChanged(StillroomError):
    """Another program has written to an open recording, so its repairs no longer fit it."""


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


class DamageWarning(UserWarning):
    """A file is damaged, cut short or unfinished. The message names it and says what was done.

    It is issued on opening a `Recording`, or by whichever function first reads the damaged place.

    Examples
    --------
    >>> import os, tempfile, warnings, numpy as np, soundfile, dsp
    >>> with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as seen:
    ...     warnings.simplefilter("always", dsp.DamageWarning)
    ...     soundfile.write(f"{folder}/take.wav", np.zeros(16000), 8000)
    ...     os.truncate(f"{folder}/take.wav", 16044)
    ...     dsp.Recording(f"{folder}/take.wav").close()
    >>> print(seen[0].message)
    take.wav is cut short. The 1.0 s of sound that it holds were opened.
    """
