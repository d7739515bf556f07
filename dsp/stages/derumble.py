"""Removes the rumble of traffic, ventilation or a turntable from under the lowest note."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsp.audio.analyses import once_per_sound
from dsp.audio.source import Audio, unedited
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.restoration.rumble import SLOPE, Rumble, find_rumble
from dsp.stages.stage import BLOCK_S, Process, Stage, Tally, Treated

AMOUNT = Parameter(
    "rumble_amount", "Amount", 0, 100, 100, "%", "How much of the rumble is taken out."
)
LOWEST_NOTE = Parameter(
    "lowest_note_hz", "Lowest note", 15, 300, 15, "Hz",
    "Everything from here up is spared. Set it if rumble is left, or Removed holds a note.",
    logarithmic=True, low_means="auto",
)  # fmt: skip
# Rumble is removed from the first share of the sound's power on, and offered from the second.
FAINTEST_SHARE, OFFERED_SHARE = 1e-4, 0.05


def prepare(audio: Audio, values: Mapping[str, Any], progress: Progress) -> Process:
    share, note_hz = np.float32(values[AMOUNT.name] / 100), values[LOWEST_NOTE.name]
    if note_hz == LOWEST_NOTE.low:
        rumble = found_rumble(audio, FAINTEST_SHARE, progress)
    else:
        rumble = find_rumble(unedited(audio), progress, lowest_note_hz=note_hz)

    def process(start: int, stop: int) -> Treated:
        samples = audio.read(start, stop)
        if rumble is None:
            return Treated(samples, [])
        # The filter would ring into the silence of an edit.
        sounding = (samples != 0) | (np.roll(samples, 1, 0) != 0) | (np.roll(samples, -1, 0) != 0)
        removed = share * rumble.read(audio, start, stop) * sounding
        return Treated(samples - removed, [(_named(rumble), start)])

    return process


def survey(audio: Audio, progress: Progress) -> str:
    rumble = found_rumble(audio, OFFERED_SHARE, progress)
    return f"Rumble under {_named(rumble)}" if rumble else ""


def describe(tally: Tally) -> str:
    return f"Removed rumble under {next(iter(tally.found))}, {tally.level}"


def found_rumble(audio: Audio, least_share: float, progress: Progress) -> Rumble | None:
    """The rumble of `audio`, if it has at least that share of the power."""
    # The earlier stages are slow to read all along, and hardly change the lowest octaves.
    rumble = _rumble(unedited(audio), progress)
    return rumble if rumble and rumble.share >= least_share else None


def _named(rumble: Rumble) -> str:
    return f"{SLOPE[1] * rumble.lowest_note_hz:.0f} Hz"


_rumble = once_per_sound(find_rumble)

STAGE = Stage(
    "derumble",
    "Rumble",
    "Finds the lowest note, spares it, and removes the rumble under it.",
    prepare,
    (AMOUNT, LOWEST_NOTE),
    survey=survey,
    offer="Remove rumble",
    block_s=BLOCK_S * 27 / 16,
    defect="rumble",
    describe=describe,
)
