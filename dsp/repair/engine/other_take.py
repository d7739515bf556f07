"""Lends a repair the same musical moment from another take, as one more clean passage."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import soxr

from dsp.audio.clips import on_clock
from dsp.audio.mono import mono_weights
from dsp.audio.source import ArrayAudio, Audio, duration_s, overlap
from dsp.audio.spans import Span, touches, without
from dsp.graphs.neighbours import unit_rows
from dsp.progress import Progress
from dsp.repair.engine.second_copy import own_damage
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges
from dsp.transforms.stft import Stft

if TYPE_CHECKING:
    from dsp.compare.alignment.path import Alignment

# How much is lent on each side of the moment. It allows for errors of alignment, and gives sound on
# which to match the tone colour.
AROUND_S = 2.0
# The silence between the recording and what is lent to it, so that no window spans both.
SILENCE_S = 5.0
# A take that is within this of the recording's pitch is not transposed.
IN_TUNE_SEMITONES = 0.05
# The window and the resolution with which the tone colour is matched. Finer bands would start to
# copy notes.
WINDOW_S, BANDS_PER_OCTAVE = 0.093, 1
# The largest factor by which that may raise or lower a band's amplitude.
LARGEST_COLOURING = 4.0
# A passage is lent only if its likeness to the recording, from 0 to 1, reaches this.
LEAST_LIKENESS = 0.83
LIKENESS_BANDS_PER_OCTAVE = 48  # The resolution at which that likeness is measured.

Seconds = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Reference:
    """Another take of the same music."""

    audio: Audio
    # Pairs of moments that belong together, first in the repaired take and then in this one.
    pins: Seconds = ()
    painted: Seconds = ()  # This take's own noises, which are never lent.


class OtherTake:
    """Aligns a reference when first needed, and lends from it. Safe from any thread."""

    def __init__(self, audio: Audio) -> None:
        self.audio = audio
        self._aligned: tuple[Reference, Alignment] | None = None
        self._lock = threading.Lock()

    def alignment(self, reference: Reference, progress: Progress) -> "Alignment":
        # This is imported late, because it is slow to load and most repairs never need it.
        from dsp.compare.alignment.align import align

        key = replace(reference, painted=())
        with self._lock:
            if self._aligned is None or self._aligned[0] != key:
                self._aligned = key, align(self.audio, key.audio, pins=key.pins, progress=progress)
            return self._aligned[1]

    def own_damage(
        self, scene: Scene, reference: Reference, painted: Sequence[Span], progress: Progress
    ) -> np.ndarray | None:
        """If `reference` is a second recorder of the event: what only this one has in `scene`."""
        clock, rate = self.alignment(reference, progress).clock, self.audio.rate
        if clock is None:
            return None
        holes = (clock.inverted().to_b(reference.painted) * rate).astype(int).reshape(-1, 2)
        theirs = [(start, stop) for start, stop in holes.tolist()]
        if touches(scene.painted_span, theirs):
            return None
        first_s, last_s = clock.shared(duration_s(self.audio), duration_s(reference.audio))
        copy = on_clock(reference.audio, clock, rate, self.audio.length)
        usable = round(first_s * rate), round(last_s * rate)
        return own_damage(scene, copy, usable, [*painted, *theirs])

    def widened(self, scene: Scene, reference: Reference, progress: Progress) -> Scene:
        """`scene` with the reference's passage added, if the two takes match there."""
        alignment, rate, take = (
            self.alignment(reference, progress),
            self.audio.rate,
            reference.audio,
        )
        times_s = np.array([scene.start, scene.stop]) / rate
        if not alignment.is_matched_a(np.linspace(times_s[0], times_s[1], 9)).any():
            return scene
        around_s = np.clip(times_s + np.array([-AROUND_S, AROUND_S]), 0, self.audio.length / rate)
        moment_s = alignment.to_b(times_s)
        limits_s = moment_s[0] - 2 * AROUND_S, moment_s[1] + 2 * AROUND_S
        start_s, stop_s = np.clip(alignment.to_b(around_s), *limits_s)
        first, last = round(start_s * take.rate), min(round(stop_s * take.rate), take.length)
        if not 0 < last - first < 4 * np.ptp(around_s) * take.rate:
            return scene
        # Playing it at another speed puts it in tune; no method needs its tempo to match.
        shift = float(alignment.semitones_at(times_s[0]))
        shift = shift if abs(shift) > IN_TUNE_SEMITONES else 0.0
        speed = take.rate * 2 ** (-shift / 12)
        samples = _on_channels(take.read(first, last), self.audio.channels)
        samples = samples if speed == rate else soxr.resample(samples, speed, rate)
        own = without([(round(around_s[0] * rate), round(around_s[1] * rate))], [scene.paint.span])
        lent = _coloured_like(ArrayAudio(samples, rate), self.audio, own)
        if _likeness(lent, self.audio, own) < LEAST_LIKENESS:
            return scene
        joined = _Joined(self.audio, lent)

        def place(time_s: float) -> int:
            return joined.seam + round((time_s * take.rate - first) * rate / speed)

        holes = [(place(start), place(stop)) for start, stop in reference.painted]
        passages = without([(joined.seam, joined.length)], holes)
        return replace(scene, audio=joined, passages=(*scene.passages, *passages))


class _Joined(Audio):
    """A recording, a silence, and then what was lent to it."""

    def __init__(self, audio: Audio, lent: Audio) -> None:
        self._audio, self._lent = audio, lent
        self.rate, self.channels = audio.rate, audio.channels
        self.seam = audio.length + round(SILENCE_S * audio.rate)
        self.length = self.seam + lent.length

    def read(self, start: int, stop: int) -> np.ndarray:
        out = self._audio.read(start, stop)
        into, taken = overlap(start, stop, self.seam, self.length)
        out[into] = self._lent.read(taken.start, taken.stop)
        return out


def _on_channels(samples: np.ndarray, channels: int) -> np.ndarray:
    if samples.shape[1] == channels:
        return samples
    return np.repeat(samples @ mono_weights(samples)[:, None], channels, axis=1)


def _bands_within(audio: Audio, spans: Sequence[Span], stft: Stft, edges: np.ndarray) -> np.ndarray:
    """Frames × bands for every frame that lies wholly inside one of `spans`. There may be none."""
    runs = [stft.frames_within(*span) for span in spans] or [range(0)]
    return np.concatenate([stft.magnitudes(audio, run, edges) for run in runs])


def _coloured_like(lent: Audio, audio: Audio, spans: Sequence[Span]) -> Audio:
    """`lent` at the level and tone colour of `spans` of `audio`: another room, another night."""
    stft = Stft.lasting(WINDOW_S, audio.rate)
    edges = band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE)
    frames = stft.frames_touching(0, lent.length)
    own = _bands_within(audio, spans, stft, edges)
    if not len(own):
        return lent
    wanted, present = own.mean(axis=0), stft.magnitudes(lent, frames, edges).mean(axis=0)
    level = wanted.sum() / (present.sum() + 1e-20)
    gains = np.clip(
        wanted / (present + 1e-20), level / LARGEST_COLOURING, level * LARGEST_COLOURING
    )
    curve = np.interp(np.arange(edges[-1]), (edges[:-1] + edges[1:] - 1) / 2, gains)
    return ArrayAudio(stft.inverse(stft.forward(lent, frames) * curve, 0, lent.length), audio.rate)


def _likeness(lent: Audio, audio: Audio, spans: Sequence[Span]) -> float:
    """How well `lent` stands in for the music around the region: a typical best cosine."""
    stft = Stft.lasting(WINDOW_S, audio.rate)
    edges = band_edges(stft.size // 2 + 1, LIKENESS_BANDS_PER_OCTAVE)
    own = _bands_within(audio, spans, stft, edges)
    if not len(own):
        return 1.0
    offered = stft.magnitudes(lent, stft.frames_touching(0, lent.length), edges)
    return float(np.median((unit_rows(own) @ unit_rows(offered).T).max(axis=1)))
