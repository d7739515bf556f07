"""Loudness and true peak by EBU R 128, as FFmpeg's ebur128 filter measures them."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from dsp.audio.analyses import once_per_sound
from dsp.audio.clips import at_rate
from dsp.audio.source import Audio
from dsp.progress import Progress

# The meter gives a value for every tenth of a second, from a block of four such steps.
STEPS_PER_S = 10
_LEAD_STEPS = 3  # The meter says nothing until it has had a whole block, so silence goes first.
_STEPS_PER_READ = 50  # The number of the meter's steps that are read at once.
# Below this rate in Hz the weighting filter strays from its curve, so sound is resampled.
_LOWEST_RATE = 32000
# The meter reports a peak to three decimals only, so the sound is turned up by this many dB.
_BOOST_DB = 60
# The standard's two gates, below which a block does not count towards the loudness.
_ABSOLUTE_GATE_LUFS, _RELATIVE_GATE_LU = -70.0, -10.0


@dataclass(frozen=True)
class Loudness:
    """What the meter found in one sound, or in several that play in turn."""

    blocks_lufs: np.ndarray  # These are the loudness of each block of 0.4 s within the sound.
    true_peak_db: float

    @classmethod
    def of_all(cls, parts: Iterable["Loudness"]) -> "Loudness":
        parts = list(parts)
        blocks = np.concatenate([each.blocks_lufs for each in parts])
        return cls(blocks, max(each.true_peak_db for each in parts))

    @property
    def lufs(self) -> float:
        """The integrated loudness, which leaves out the pauses. It is -inf for silence."""
        heard = self.blocks_lufs[self.blocks_lufs > _ABSOLUTE_GATE_LUFS]
        if not len(heard):
            return -math.inf
        return _mean_lufs(heard[heard > _mean_lufs(heard) + _RELATIVE_GATE_LU])

    def __str__(self) -> str:
        return f"{self.lufs:.1f} LUFS, {self.true_peak_db:.1f} dBTP"

    def with_gain(self, gain_db: float) -> "Loudness":
        return Loudness(self.blocks_lufs + gain_db, self.true_peak_db + gain_db)


@once_per_sound
def measure_loudness(audio: Audio, progress: Progress) -> Loudness:
    """Surround channels are weighted by their speakers, where the recording names them."""
    recording = audio.origin and audio.origin.recording
    mask = recording.facts.layout.mask if recording and recording.channels == audio.channels else 0
    layout = hex(mask) if mask and mask.bit_count() == audio.channels > 2 else ""
    _, levels, peak_db = _meter(audio, layout, True, progress)
    return Loudness(levels[2:-2], peak_db)


@once_per_sound
def momentary_loudness(audio: Audio, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """Times in seconds, and the loudness in LUFS of the 0.4 s around each. Channels count alike."""
    return _meter(audio, "", False, progress)[:2]


def _meter(
    audio: Audio, layout: str, with_peak: bool, progress: Progress
) -> tuple[np.ndarray, np.ndarray, float]:
    audio = at_rate(audio, max(audio.rate, _LOWEST_RATE))
    step = audio.rate // STEPS_PER_S
    count, levels, peak = audio.length // step + 1, [], 0.0
    for reading in _readings(audio, layout or f"{audio.channels} channels", with_peak, progress):
        levels.append(float(reading["lavfi.r128.M"]))
        peak = float(reading.get("lavfi.r128.true_peak", 0))
    centred = np.array(levels[_LEAD_STEPS + 1 :][:count]) - _BOOST_DB
    peak_db = 20 * math.log10(peak) - _BOOST_DB if peak else -math.inf
    return np.arange(count) * step / audio.rate, centred, peak_db


def _readings(
    audio: Audio, layout: str, with_peak: bool, progress: Progress
) -> Iterator[dict[str, str]]:
    """What the filter says after each step, from before the sound until past its end."""
    import av

    graph, step = av.filter.Graph(), audio.rate // STEPS_PER_S
    source = graph.add(
        "abuffer", sample_rate=str(audio.rate), sample_fmt="dbl", channel_layout=layout
    )
    meter = graph.add("ebur128", metadata="1", peak="true" if with_peak else "none")
    graph.link_nodes(source, meter, graph.add("abuffersink")).configure()
    end = (audio.length // step + 3) * step
    for start in range(-_LEAD_STEPS * step, end, _STEPS_PER_READ * step):
        progress(max(start, 0) / end)
        samples = audio.read(start, min(start + _STEPS_PER_READ * step, end))
        boosted = np.nan_to_num(samples, posinf=0, neginf=0) * np.float64(10 ** (_BOOST_DB / 20))
        frame = av.AudioFrame.from_ndarray(boosted.reshape(1, -1), "dbl", layout)
        frame.sample_rate, frame.pts = audio.rate, start + _LEAD_STEPS * step
        graph.push(frame)
        with suppress(BlockingIOError):
            while True:
                yield dict(graph.pull().metadata)


def _mean_lufs(levels: np.ndarray) -> float:
    return float(10 * np.log10(np.mean(10 ** (levels / 10))))
