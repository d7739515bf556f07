"""Where to cut from one take to another: just before a note that both begin together."""

from dataclasses import dataclass

import numpy as np

from dsp.audio.clips import on_clock
from dsp.audio.clock import Clock
from dsp.audio.mono import Mono
from dsp.audio.source import ArrayAudio, duration_s
from dsp.compare.comping.coverage import HANDLE_S
from dsp.compare.differences.performances import AlignedTake
from dsp.compare.onsets.peaks import find_onsets
from dsp.errors import StillroomError

# How far a join may move, and how much more sound is analysed on each side of that.
REACH_S, CONTEXT_S = 0.75, 2.0
# The furthest that an onset may lie from where the path expects it, to be the same note.
SAME_NOTE_S = 0.07
LEAD_S = 0.02  # The crossfade ends this long before the note, whose first stirrings come early.
# The room that a crossfade leaves after the previous attack, and its shortest length.
AFTER_ATTACK_S, SHORTEST_FADE_S = 0.04, 0.005
# The sample rate at which two takes are brought into phase, and the largest shift for that.
RATE, NUDGE_S = 16000, 0.006


@dataclass(frozen=True)
class Cut:
    """The seconds of two recordings at which a crossfade ends. A project stores them."""

    out_s: float
    in_s: float
    room_s: float = 1.0  # A longer crossfade would play the attack of the note before twice.
    at_note: bool = True  # This is false if a note that both takes begin was sought in vain.

    def __post_init__(self) -> None:
        if min(self.out_s, self.in_s) < 0:
            raise StillroomError("A join of the comp lies outside its recording.")


@dataclass(frozen=True)
class Join:
    """A crossfade that ends at `reference_s` of the reference."""

    reference_s: float
    cut: Cut
    fade_s: float
    likeness: float  # The correlation of the two takes while they overlap.


def crossfaded(old: AlignedTake, new: AlignedTake, at_s: float, cut: Cut, fade_s: float) -> Join:
    """The join at `cut`, with as much of the crossfade as there is sound for."""
    fade_s = max(SHORTEST_FADE_S, min(fade_s, cut.out_s, cut.in_s))
    return Join(at_s, cut, fade_s, _in_phase(old, new, cut.out_s, cut.in_s, fade_s, 0)[1])


def find_cut(
    old: AlignedTake,
    new: AlignedTake,
    wanted_s: float,
    limits_s: tuple[float, float],
    fade_s: float,
) -> tuple[float, Cut]:
    """The best second of the reference near `wanted_s` and within `limits_s`, and the cut there."""
    near_s = [float(take.alignment.to_b(wanted_s)) for take in (old, new)]
    outs, ins = (_onsets_near(take, at) for take, at in zip((old, new), near_s, strict=True))
    notes_s, others_s = old.alignment.to_a(outs), new.alignment.to_a(ins)
    best: tuple[float, float, float, float, float] | None = None
    for index, note_s in enumerate(notes_s.tolist() if len(ins) else []):
        other = int(np.abs(others_s - note_s).argmin())
        astray_s, away_s = abs(others_s[other] - note_s), abs(note_s - wanted_s)
        if astray_s > SAME_NOTE_S or away_s > REACH_S or not limits_s[0] < note_s < limits_s[1]:
            continue
        # The note before must have begun in both, or the crossfade would play its attack twice.
        rests_s = np.diff(outs, prepend=-np.inf)[index], np.diff(ins, prepend=-np.inf)[other]
        room_s = min(rests_s) - LEAD_S - AFTER_ATTACK_S
        cost = away_s + 5 * astray_s + 4 * max(0.0, min(fade_s, 0.1) + 0.08 - room_s)
        around_s = note_s - HANDLE_S / 2, note_s + HANDLE_S / 2
        cost += sum(not take.alignment.is_matched_a(around_s).all() for take in (old, new))
        if best is None or cost < best[0]:
            best = cost, note_s, outs[index], ins[other], room_s
    reference_s, out_s, in_s, room_s = wanted_s, *near_s, Cut.room_s
    if best:
        reference_s, out_s, in_s = (max(0.0, float(time_s) - LEAD_S) for time_s in best[1:4])
        room_s = min(room_s, float(best[4]))
    fade_s = max(SHORTEST_FADE_S, min(fade_s, room_s, out_s, in_s))
    out_s = round(out_s * old.audio.rate) / old.audio.rate
    if one_event(old, new):
        in_s = float(new.alignment.to_b(old.alignment.to_a(out_s)))
    reach = 0 if one_event(old, new) else round(NUDGE_S * RATE)
    nudge_s, _ = _in_phase(old, new, out_s, in_s, fade_s, reach)
    return reference_s, Cut(out_s, max(0.0, in_s + nudge_s), room_s, best is not None)


def one_event(*takes: AlignedTake) -> bool:
    """Whether the paths of all are exact to the sample, as the reference's own is."""
    paths = [take.alignment for take in takes]
    return all(path.clock or path.times_a is path.times_b for path in paths)


def _onsets_near(take: AlignedTake, time_s: float) -> np.ndarray:
    audio, first_s = take.audio, max(0.0, time_s - REACH_S - CONTEXT_S)
    last_s = min(duration_s(audio), time_s + REACH_S + CONTEXT_S)
    start, stop = round(first_s * audio.rate), round(last_s * audio.rate)
    return start / audio.rate + find_onsets(ArrayAudio(audio.read(start, stop), audio.rate)).times_s


def _in_phase(
    old: AlignedTake, new: AlignedTake, out_s: float, in_s: float, fade_s: float, reach: int
) -> tuple[float, float]:
    """The shift of the new take, by up to `reach` samples, at which the two are most alike, and
    their correlation there. It is too small to hear, and keeps them from cancelling."""
    size = round(fade_s * RATE)
    x, y = (
        on_clock(Mono(take.audio), _from(take, end_s - fade_s - slack / RATE), RATE, 1 << 30)
        .read(0, size + 2 * slack)[:, 0]
        .astype(float)
        for take, end_s, slack in ((old, out_s, 0), (new, in_s, reach))
    )
    energies = np.convolve(y * y, np.ones(size), "valid") * (x @ x)
    likeness = np.correlate(y, x) / np.sqrt(energies + 1e-20)
    return float(likeness.argmax() - reach) / RATE, float(likeness.max())


def _from(take: AlignedTake, start_s: float) -> Clock:
    return Clock(start_s, 1.0, take.alignment.clock.polarity if take.alignment.clock else 1)
