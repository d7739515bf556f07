"""Follows noise that is louder in some parts of a recording than in its quietest stretch.

Each segment may have a noise print of its own. That print counts wherever the sound stays above it
for seconds on end, so a change takes effect where it happens and not at the next pause.
"""

import numpy as np

from dsp.audio.source import Audio
from dsp.cache import Cache
from dsp.restoration.noise_print import NoisePrint, Survey, print_from, survey
from dsp.transforms.smoothing import box_smoothed

# The length of a segment, in seconds. A shorter one takes more quiet music for noise.
SEGMENT_S = 8.0
# The seconds at each end of a recording that may be a lead-in or a fade, and give no print.
LEAD_IN_S = 1.0
# A segment's print is used if it is this many times the overall one in this share of its bands.
LOUDER, LOUDER_SHARE = 1.25, 0.75
# One from a pause may instead be this much louder in this smaller share, as a fan is.
FAR_LOUDER, FAR_LOUDER_SHARE = 2.0, 0.25
# A print from a pause must show in this share of the bands, and lie this many dB under the music.
# Applause and held notes do not.
LEAST_BARE, LEAST_DEPTH_DB = 0.6, 8.0
# A print from no pause must be found again in a neighbouring segment, within this many dB.
SAME_DB = 2.5
# A print counts where the sound stays above it for this many frames, which are 93 ms each.
HELD_FRAMES = 27


class ChangingNoise:
    """`quick` is a sound with the same pauses as `audio` that is cheaper to read.

    `whole` is the survey of it from which the `overall` print was taken.
    """

    def __init__(
        self, audio: Audio, quick: Audio, whole: Survey, overall: NoisePrint | None
    ) -> None:
        self._audio, self._quick, self._overall = audio, quick, overall
        # The survey of a short recording has every frame, so nothing need be read again.
        self._complete = whole if (np.diff(whole.numbers) == 1).all() else None
        self._count = max(1, round(audio.length / (SEGMENT_S * audio.rate)))
        self._surveys: Cache[Survey] = Cache()
        self._prints: Cache[list[NoisePrint]] = Cache()

    def louder_prints(self, sample: int) -> list[NoisePrint]:
        """The prints of the segments around `sample` that are louder than the overall one."""
        return [
            own
            for number in self._around(sample * self._count // self._audio.length)
            for own in self._own(number)
            if own.is_pause or self._count == 1 or self._is_confirmed(own, number)
        ]

    def shares(self, own: NoisePrint, sample: int, centres: np.ndarray) -> np.ndarray:
        """How much of a print from around `sample` is there at each of `centres`, from 0 to 1."""
        near = map(self._survey, self._around(sample * self._count // self._audio.length))
        surveys = list(near)
        levels = box_smoothed(np.concatenate([each.levels for each in surveys]).T, 1).T
        # By chance, a narrow band of noise falls further below its usual level than a wide one.
        allowance = 1 + 4 / np.sqrt(np.diff(surveys[0].edges))
        ratios = (levels * allowance / own.levels)[:, own.bare].min(axis=1)
        held = min(HELD_FRAMES, len(ratios))
        windows = np.lib.stride_tricks.sliding_window_view
        lowest = np.pad(windows(ratios, held).min(axis=1), held - 1)
        places = np.concatenate([each.numbers for each in surveys]) * surveys[0].stft.hop
        return np.interp(centres, places, np.minimum(windows(lowest, held).max(axis=1), 1))

    def _around(self, number: int) -> range:
        return range(max(number - 1, 0), min(number + 2, self._count))

    def _is_confirmed(self, own: NoisePrint, number: int) -> bool:
        others = (other for n in self._around(number) if n != number for other in self._own(n))
        differences = (np.log10(other.levels / own.levels)[own.bare] for other in others)
        return any(10 * np.median(np.abs(each)) < SAME_DB for each in differences)

    def _survey(self, number: int) -> Survey:
        if (known := self._surveys.get(number)) is None:
            start, stop = (n * self._audio.length // self._count for n in (number, number + 1))
            whole = self._complete or survey(self._quick, span=(start, stop))
            known = whole.within(start, stop) if self._complete else whole
            self._surveys.put(number, known, 3 * known.levels.nbytes)
        return known

    def _own(self, number: int) -> list[NoisePrint]:
        if (known := self._prints.get(number)) is None:
            edge = round(LEAD_IN_S * self._audio.rate)
            inner = self._survey(number).within(edge, self._audio.length - edge)
            own = self._louder_print(inner, self._quick)
            if own and self._quick is not self._audio:
                own = self._louder_print(inner, self._audio)
            known = [own] if own else []
            self._prints.put(number, known, own.covariances.nbytes if own else 99)
        return known

    def _louder_print(self, heard: Survey, audio: Audio) -> NoisePrint | None:
        overall = self._overall.levels if self._overall else 0
        if not len(heard.numbers):
            return None
        # This first test needs no further reading, and ends most searches.
        live, lowest = heard.live, np.quantile(heard.floors, 0.2, axis=0)
        if np.mean((lowest > LOUDER * overall)[live]) < FAR_LOUDER_SHARE:
            return None
        if (own := print_from(heard, audio)) is None:
            return None
        is_room = own.bare.sum() >= LEAST_BARE * live.sum() and own.depth_db > LEAST_DEPTH_DB
        own = own._replace(is_pause=own.is_pause and is_room)
        louder, far_louder = (
            np.mean((own.levels > times * overall)[own.bare]) for times in (LOUDER, FAR_LOUDER)
        )
        return (
            own
            if louder >= LOUDER_SHARE or (own.is_pause and far_louder >= FAR_LOUDER_SHARE)
            else None
        )
