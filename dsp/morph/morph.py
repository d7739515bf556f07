"""A sound between two notes: warp each towards the other, interpolate, and resynthesise."""

from dataclasses import dataclass

import numpy as np

from dsp.audio.source import ArrayAudio, Audio
from dsp.errors import StillroomError
from dsp.morph import noise
from dsp.morph.analysis import ANALYSIS, analyse_note
from dsp.morph.harmonics import STEP_S
from dsp.morph.matching import Matching, match_notes
from dsp.morph.timbre import PEAK, RELEASE, Timbre
from dsp.morph.warping import read_columns, read_rows, warp
from dsp.parameters import Choice, Parameter
from dsp.progress import Progress, no_progress, part

AMOUNT = Parameter(
    "amount", "Morph", 0, 1, 0.5, "", "How far the sound is from the first note towards the second"
)
PITCH = Choice(
    "pitch", "Pitch", ("blend", "a", "b"), "blend",
    "Whether the pitch moves with the morph, or is locked to that of note A or B",
)  # fmt: skip
_EDGE_S = 0.003  # The length of the fade at each end, which prevents a click.
_CEILING = 0.99  # The highest peak of a result, where 1 is full scale. A louder one is turned down.
# The share of a glide spent on each unchanged note, so that both can be recognised.
_HOLD = 0.1


def morph_notes(
    a: Audio,
    b: Audio,
    *,
    amount: float = AMOUNT.default,
    glide: bool = False,
    analysis: str = ANALYSIS.default,
    progress: Progress = no_progress,
    pitch: str = PITCH.default,
) -> ArrayAudio:
    """Make one new note that lies between two others, in timbre, pitch, length and loudness.

    Parameters
    ----------
    a, b : Recording, ArrayAudio or another function's result
        One held note each, of 0.1 to 15 s, with a pitch from 26 Hz to 5 kHz.
    amount : float
        From 0, which is `a`, to 1, which is `b`. Both ends are resynthesised too.
    glide : bool
        Whether it travels the whole way as it sounds. `amount` then plays no part.
    analysis : {"stft", "wigner"}
        Whether partials are found in the spectrogram or in the Wigner distribution.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.
    pitch : {"blend", "a", "b"}
        Whether the pitch moves with the rest, evenly in semitones, or stays that of one note.

    Returns
    -------
    ArrayAudio
        Mono, at the higher of the two rates, and turned down if it would clip.

    Raises
    ------
    StillroomError
        If a sound is too short, too long, silent, a noise, a chord or a melody; or if `amount`
        is out of range, or `analysis` or `pitch` unknown.

    Examples
    --------
    Half way from 200 Hz to 450 Hz is a fifth above the one and below the other:

    >>> import numpy as np, dsp
    >>> def note(hz, levels):
    ...     turns = hz * np.outer(np.arange(16000) / 16000, [1, 2, 3])
    ...     return dsp.ArrayAudio(np.sin(2 * np.pi * turns) @ levels, 16000)
    >>> between = dsp.morph_notes(note(200, [0.4, 0.1, 0.05]), note(450, [0.3, 0.2, 0.1]))
    >>> print(abs(np.fft.rfft(between.read(0, 16000)[:, 0])).argmax(), "Hz")
    300 Hz
    """
    amount, analysis, pitch = AMOUNT.check(amount), ANALYSIS.check(analysis), PITCH.check(pitch)
    notes = []
    for name, audio, start in (("First", a, 0.0), ("Second", b, 0.4)):
        step = part(progress, start, start + 0.4)
        try:
            notes.append(analyse_note(audio, analysis=analysis, progress=step))
        except StillroomError as error:
            raise StillroomError(f"{name} note: {error}") from error
    matching = match_notes(*notes, progress=part(progress, 0.8, 0.9))
    return render_morph(matching, amount, glide=glide, pitch=pitch, progress=part(progress, 0.9, 1))


def render_morph(
    matching: Matching,
    amount: float,
    *,
    glide: bool = False,
    pitch: str = PITCH.default,
    progress: Progress = no_progress,
) -> ArrayAudio:
    """`morph_notes` for notes that are already matched: quick enough to follow a knob."""
    from dsp.morph.synthesis import add_tracks

    amount = AMOUNT.check(amount)
    blend = _Blend(matching, 0.5 if glide else amount, glide, PITCH.check(pitch))
    rate = max(matching.a.rate, matching.b.rate)
    length = max(1, round(blend.landmarks_s[-1] * rate))
    out = np.zeros(length)

    times = np.arange(int(length / rate / STEP_S) + 2) * STEP_S
    freqs, amps = _harmonic_freqs(blend, times), _harmonic_amplitudes(blend, times)
    progress(0.3)
    starts = np.arange(len(amps) + 1) * len(times)
    add_tracks(out, rate, np.tile(times, len(amps)), freqs, amps, starts)
    progress(0.6)
    for side, timbre in enumerate(matching.timbres):
        add_tracks(out, rate, *_loose_partials(blend, side), timbre.loose_starts)
    progress(0.8)
    hop = noise.hop_samples(rate)
    frames_s = np.arange(length // hop + 3) * hop / rate
    out += noise.shaped_noise(_noise_envelope(blend, frames_s), length, rate)

    edge = np.linspace(0, 1, min(round(_EDGE_S * rate), length // 2), endpoint=False)
    out[: len(edge)] *= edge
    out[length - len(edge) :] *= edge[::-1]
    out *= _CEILING / max(_CEILING, float(abs(out).max()))
    progress(1.0)
    return ArrayAudio(out, rate)


@dataclass(frozen=True)
class _Blend:
    """What a morph takes from each side (0 is note A) at its own times."""

    matching: Matching
    amount: float
    glide: bool
    pitch: str

    @property
    def landmarks_s(self) -> np.ndarray:
        a, b = self.matching.timbres
        return (1 - self.amount) * a.landmarks_s + self.amount * b.landmarks_s

    def share(self, side: int, times: np.ndarray) -> np.ndarray:
        """This side's weight at each time, or just once if it never changes."""
        amounts = np.array([self.amount])
        if self.glide:
            way = np.interp(times, self.landmarks_s[[1, RELEASE]], [0, 1])
            amounts = (1 - np.cos(np.pi * np.interp(way, [_HOLD, 1 - _HOLD], [0, 1]))) / 2
        return amounts if side else 1 - amounts

    def source_times(self, side: int, times: np.ndarray) -> np.ndarray:
        return warp(times, self.landmarks_s, self.matching.timbres[side].landmarks_s)

    def transposition(self, side: int, times: np.ndarray) -> np.ndarray:
        """The morph's pitch over this side's."""
        pitches = self.matching.a.pitch_hz, self.matching.b.pitch_hz
        if self.pitch != "blend":
            return np.array([pitches["ab".index(self.pitch)] / pitches[side]])
        return (pitches[1 - side] / pitches[side]) ** self.share(1 - side, times)

    def gain(self, side: int, times: np.ndarray) -> np.ndarray:
        """The morph's loudness over this side's."""
        timbres = self.matching.timbres
        return (timbres[1 - side].loudness / timbres[side].loudness) ** self.share(1 - side, times)

    def harmonic_knots(self) -> np.ndarray:
        """Rows of harmonics that answer to each other, as sides × knots."""
        pairs = [(1, 1), *(pair for pair in self.matching.harmonic_pairs if min(pair) > 1)]
        rejoin = 2 * max(pairs[-1])  # Far above the matches, equal numbers pair up again.
        return np.array([*pairs, (rejoin, rejoin)], float).T - 1

    @property
    def harmonic_count(self) -> int:
        tops = [len(timbre.harmonics.amplitudes) for timbre in self.matching.timbres]
        knots = self.harmonic_knots()
        reach = [warp(np.array([top]), knots[s], knots[1 - s])[0] for s, top in enumerate(tops)]
        return int(max(*tops, *reach)) + 1


def _harmonic_freqs(blend: _Blend, times: np.ndarray) -> np.ndarray:
    """Harmonics of one pitch, each with a blend of the two notes' vibrato and mistuning."""
    rows = np.arange(blend.harmonic_count)
    bends = np.zeros((len(rows), len(times)), np.float32)
    for side, timbre in enumerate(blend.matching.timbres):
        own = read_columns(timbre.harmonics.bends, blend.source_times(side, times) / STEP_S)
        own *= blend.share(side, times)
        bends[: len(own)] += own
        bends[len(own) :] += np.median(own[:5], axis=0)
    pitch = blend.matching.a.pitch_hz * blend.transposition(0, times)
    return np.exp(bends) * pitch * (rows[:, None] + 1)


def _harmonic_amplitudes(blend: _Blend, times: np.ndarray) -> np.ndarray:
    """The two spectral shapes, slid along the harmonics until matched peaks meet, and blended.

    Sliding the partials themselves would pull them off the harmonic series, and off one pitch.
    """
    knots, rows = blend.harmonic_knots(), np.arange(blend.harmonic_count)
    amounts, columns = np.unique(blend.share(1, times), return_inverse=True)
    meetings = [(1 - amount) * knots[0] + amount * knots[1] for amount in amounts]
    amplitudes = np.zeros((len(rows), len(times)), np.float32)
    level = np.zeros(len(times))
    for side, timbre in enumerate(blend.matching.timbres):
        aligned = _align_attacks(blend, side, timbre, times)
        places = np.stack([warp(rows, met, knots[side]) for met in meetings], axis=1)[:, columns]
        weight = blend.share(side, times) * blend.gain(side, times)
        amplitudes += weight.astype(np.float32) * read_rows(aligned, places)
        level += weight * np.linalg.norm(aligned, axis=0)
    # Unlike shapes lose power when blended, which would make the middle of the knob quiet.
    return amplitudes * np.minimum(level / (np.linalg.norm(amplitudes, axis=0) + 1e-20), 4)


def _align_attacks(blend: _Blend, side: int, timbre: Timbre, times: np.ndarray) -> np.ndarray:
    """A side's harmonics in the morph's time, each peaking when its counterpart does."""
    table, knots = timbre.harmonics.amplitudes, blend.harmonic_knots()
    other = blend.matching.timbres[1 - side].peaks_s
    counterparts = warp(np.arange(len(table)), knots[side], knots[1 - side])
    theirs = np.interp(counterparts, np.arange(len(other)), other)
    share = blend.amount if side else 1 - blend.amount
    here, there = blend.landmarks_s, timbre.landmarks_s.copy()
    columns = np.arange(table.shape[1]) * STEP_S
    aligned = np.empty((len(table), len(times)), np.float32)
    for row, peak in enumerate(timbre.peaks_s):
        here[PEAK], there[PEAK] = share * peak + (1 - share) * theirs[row], peak
        aligned[row] = np.interp(warp(times, here, there), columns, table[row])
    return aligned


def _loose_partials(blend: _Blend, side: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Partials outside the harmonic series: they move with the pitch, and fade with their note."""
    timbre = blend.matching.timbres[side]
    own_times, freqs, amplitudes = timbre.loose
    grid = np.linspace(0, blend.landmarks_s[-1], 2048)
    times = np.asarray(np.interp(own_times, blend.source_times(side, grid), grid))
    fade = blend.share(side, times) * blend.gain(side, times)
    return times, freqs * blend.transposition(side, times), amplitudes * fade


def _noise_envelope(blend: _Blend, times: np.ndarray) -> np.ndarray:
    """Both noises, moved with the pitch, because breath gathers round the harmonics."""
    envelope = np.zeros((len(blend.matching.timbres[0].noise), len(times)), np.float32)
    for side, timbre in enumerate(blend.matching.timbres):
        ratio = blend.transposition(side, times)
        bands = np.arange(len(timbre.noise))[:, None] - noise.BANDS_PER_OCTAVE * np.log2(ratio)
        own = read_columns(timbre.noise, blend.source_times(side, times) / noise.HOP_S)
        moved = read_rows(own, bands) * blend.gain(side, times) / np.sqrt(ratio)
        envelope += blend.share(side, times) * moved
    return envelope
