"""Lowers hiss and ventilation."""

from collections.abc import Mapping
from typing import Any

from dsp.audio.analyses import once_per_sound
from dsp.audio.source import Audio, duration_s, unedited
from dsp.limits import LONGEST_S
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.restoration.hiss import denoised
from dsp.restoration.noise_print import NoisePrint, find_print, selected_print
from dsp.stages.stage import BLOCK_S, Process, Stage, Treated

REDUCTION = Parameter(
    "hiss_reduction_db", "Reduction", 0, 48, 24, "dB",
    "How far the noise falls where it is alone. Less leaves more of the room.",
)  # fmt: skip
THRESHOLD = Parameter(
    "hiss_threshold_db", "Threshold", -12, 12, 0, "dB",
    "Shifts the noise print. Raise it if hiss is left, lower it if the music dulls.",
)  # fmt: skip
START = Parameter(
    "noise_start_s", "Start of the noise print", 0, LONGEST_S, 0, "s",
    "Where a stretch with the noise alone starts.", per_recording=True,
)  # fmt: skip
END = Parameter(
    "noise_end_s", "End of the noise print", 0, LONGEST_S, 0, "s",
    "Where it ends. Without one, the quietest stretches are used.", per_recording=True,
)  # fmt: skip
# A longer recording's pauses are sought without the earlier stages. Higher finds pauses that hum or
# crackle hid, and is slower to start.
LONGEST_READ_S = 60.0
AUDIBLE_DB = 32.0  # higher offers the stage for fainter hiss, which it may not be worth


def prepare(audio: Audio, values: Mapping[str, Any], progress: Progress) -> Process:
    start, stop = (round(values[edge.name] * audio.rate) for edge in (START, END))
    noise = selected_print(audio, (start, stop)) if start or stop else _found(audio, progress)
    if noise is None or not values[REDUCTION.name]:
        return lambda start, stop: Treated(
            audio.read(start, stop), [("noise", start)] * bool(noise)
        )
    covariances = noise.covariances * 10 ** (values[THRESHOLD.name] / 10)
    floor = 10 ** (-values[REDUCTION.name] / 20)
    return lambda start, stop: Treated(
        denoised(audio, start, stop, covariances, floor), [("noise", start)]
    )


def survey(audio: Audio, progress: Progress) -> str:
    noise = _found(audio, progress)
    if noise is None or not 3 < noise.depth_db < AUDIBLE_DB:
        return ""
    return f"Hiss {noise.depth_db:.0f} dB below the sound"


@once_per_sound
def _found(audio: Audio, progress: Progress) -> NoisePrint | None:
    quick = audio if duration_s(audio) <= LONGEST_READ_S else unedited(audio)
    return find_print(audio, quick, progress)


STAGE = Stage(
    "denoise",
    "Hiss",
    "Lowers hiss and ventilation, which it learns from the quietest stretches.",
    prepare,
    (REDUCTION, THRESHOLD, START, END),
    survey=survey,
    offer="Lower hiss",
    # With its context, a block then needs at most three blocks of the stage before.
    block_s=BLOCK_S * 27 / 16,
    defect="steady noise",
    describe=lambda tally: f"Removed steady noise, {tally.level}",
)
