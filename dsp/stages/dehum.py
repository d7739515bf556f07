"""Subtracts mains hum, buzz and whistles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsp.audio.analyses import once_per_sound
from dsp.audio.source import Audio, unedited
from dsp.parameters import Parameter
from dsp.progress import Progress, part
from dsp.restoration.hum import Hum, confirmed, read_where_present
from dsp.restoration.tones import Comb, find_mains, find_steady, long_spectra
from dsp.stages.stage import BLOCK_S, Process, Stage, Tally, Treated
from dsp.wording import listed

AMOUNT = Parameter("hum_amount", "Amount", 0, 100, 100, "%", "How much of the tones is taken out.")
FREQUENCY = Parameter(
    "hum_hz", "Frequency", 20, 20000, 20, "Hz",
    "The lowest tone of the hum, within 2%. Set it if the hum is not found, or a note is taken.",
    logarithmic=True, low_means="auto",
)  # fmt: skip
FAINTEST_SHARE = 10**-4.2  # Hum is offered for removal above this share of the sound's power.
WHISTLE_HZ = 500  # A tone above this is called a whistle.
MOST_NAMED = 3  # How many tones the outcome lists.


def prepare(audio: Audio, values: Mapping[str, Any], progress: Progress) -> Process:
    # Clicks and clipping hardly disturb the tracking, and half a minute of them is slow to mend.
    plain, share = unedited(audio), np.float32(values[AMOUNT.name] / 100)
    if values[FREQUENCY.name] == FREQUENCY.low:
        hum = Hum(plain, _steady_tones(plain, progress))
    else:
        hum = Hum(plain, [], values[FREQUENCY.name])

    def process(start: int, stop: int) -> Treated:
        samples = audio.read(start, stop)
        found = [(_named(hertz), start) for hertz in hum.fundamentals_hz(start)]
        return Treated(samples - share * read_where_present(hum, audio, start, stop), found)

    return process


def survey(audio: Audio, progress: Progress) -> str:
    spectra = long_spectra(audio, part(progress, 0, 0.5))
    mains = confirmed(audio, find_mains(spectra))
    others = _steady_tones(audio, part(progress, 0.5, 1))
    for comb in (*mains, *others):
        if spectra.share_of(comb) > FAINTEST_SHARE:
            hertz = round(comb.hertz, -1 if comb in mains else None)
            return f"{'Hum' if comb.hertz < WHISTLE_HZ else 'Whistle'} at {hertz:,.0f} Hz"
    return ""


def describe(tally: Tally) -> str:
    tones = [name for name, _ in tally.found.most_common()]
    if len(tones) > MOST_NAMED:
        tones[MOST_NAMED:] = ["others"]
    return f"Removed {'tones' if tones[1:] else 'a tone'} at {listed(tones)}, {tally.level}"


def _named(hertz: float) -> str:
    """Three digits at most, so that a tone keeps its name while it drifts."""
    return f"{float(f'{hertz:.3g}'):,.0f} Hz"


@once_per_sound
def _steady_tones(audio: Audio, progress: Progress) -> list[Comb]:
    return confirmed(audio, find_steady(long_spectra(audio, progress)))


STAGE = Stage(
    "dehum",
    "Hum",
    "Finds mains hum, buzz and whistles, follows their drift and subtracts them.",
    prepare,
    (AMOUNT, FREQUENCY),
    revision=2,
    survey=survey,
    offer="Remove hum",
    block_s=BLOCK_S / 2,
    defect="hum",
    describe=describe,
)
