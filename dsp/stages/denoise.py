"""Lowers hiss and ventilation."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from dsp.audio.analyses import once_per_sound
from dsp.audio.source import Audio, duration_s, unedited
from dsp.limits import LONGEST_S
from dsp.parameters import Parameter
from dsp.progress import Progress, part
from dsp.restoration import noise_print
from dsp.restoration.changing_noise import ChangingNoise
from dsp.restoration.hiss import denoised, edges_of, transform
from dsp.restoration.noise_print import NoisePrint, print_from, selected_print
from dsp.stages.derumble import found_rumble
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
    "Where it ends. Without one, the noise is followed as it changes.", per_recording=True,
)  # fmt: skip
# A longer recording's pauses are sought without the earlier stages. Higher finds pauses that hum or
# crackle hid, and is slower to start.
LONGEST_READ_S = 60.0
FAINTEST_RUMBLE = 0.01  # Rumble with less than this share of the power is left to its own stage.
AUDIBLE_DB = 32.0  # The stage is offered for noise that lies less than this below the sound.


def prepare(audio: Audio, values: Mapping[str, Any], progress: Progress) -> Process:
    span = round(values[START.name] * audio.rate), round(values[END.name] * audio.rate)
    overall = selected_print(audio, span) if any(span) else _found(audio, part(progress, 0, 0.7))
    changing = None if any(span) else _changing(audio, overall)
    rumble = None if any(span) else _rumble_print(audio, overall, part(progress, 0.7, 1))
    steady = [each for each in (overall and overall.covariances, rumble) if each is not None]
    scale, floor = 10 ** (values[THRESHOLD.name] / 10), 10 ** (-values[REDUCTION.name] / 20)

    def process(start: int, stop: int) -> Treated:
        middle = (start + stop) // 2
        louder = changing.louder_prints(middle) if changing else []
        found = [("noise", start)] if steady or louder else []
        if not found or floor == 1:
            return Treated(audio.read(start, stop), found)

        def noise_at(centres: np.ndarray) -> np.ndarray:
            prints = [each[:, :, None] for each in steady]
            for own in louder:
                assert changing is not None
                prints.append(
                    own.covariances[:, :, None] * changing.shares(own, middle, centres)[:, None]
                )
            return scale * reduce(_louder, prints)

        return Treated(denoised(audio, start, stop, noise_at, floor), found)

    return process


def survey(audio: Audio, progress: Progress) -> str:
    overall = _found(audio, progress)
    louder = _changing(audio, overall).louder_prints(audio.length // 2)
    depths_db = [noise.depth_db for noise in (overall, *louder) if noise and noise.depth_db > 3]
    if not depths_db or min(depths_db) >= AUDIBLE_DB:
        return ""
    return f"Hiss {min(depths_db):.0f} dB below the sound"


def _louder(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """In each band of each frame, the covariance that has more power."""
    powers = [each[:, :2].sum(axis=1, keepdims=True) for each in (one, other)]
    return np.where(powers[0] >= powers[1], one, other)


def _rumble_print(
    audio: Audio, overall: NoisePrint | None, progress: Progress
) -> np.ndarray | None:
    """Rumble needs no pause, since it is alone under the lowest note."""
    if overall and overall.is_pause and overall.bare[0]:
        return None  # A pause has shown whatever rumble there is, and more surely.
    if (rumble := found_rumble(audio, FAINTEST_RUMBLE, progress)) is None:
        return None
    stft = transform(audio.rate)
    powers = (rumble.power(stft) * rumble.weights(stft))[edges_of(stft)[:-1]]
    covariances = np.zeros(((audio.channels + 1) // 2, 4, len(powers)))
    covariances[:, 0], covariances[: audio.channels // 2, 1] = powers, powers
    return covariances


def _changing(audio: Audio, overall: NoisePrint | None) -> ChangingNoise:
    return ChangingNoise(audio, _quick(audio), _surveyed(_quick(audio)), overall)


_surveyed = once_per_sound(noise_print.survey)


def _quick(audio: Audio) -> Audio:
    return audio if duration_s(audio) <= LONGEST_READ_S else unedited(audio)


@once_per_sound
def _found(audio: Audio, progress: Progress) -> NoisePrint | None:
    return print_from(_surveyed(_quick(audio), progress), audio)


STAGE = Stage(
    "denoise",
    "Hiss",
    "Lowers hiss, ventilation and rumble, and follows them as they change.",
    prepare,
    (REDUCTION, THRESHOLD, START, END),
    revision=2,
    survey=survey,
    offer="Lower hiss",
    # With its context, a block then needs at most three blocks of the stage before.
    block_s=BLOCK_S * 27 / 16,
    defect="steady noise",
    describe=lambda tally: f"Lowered steady noise, {tally.level}",
)
