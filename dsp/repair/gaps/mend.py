"""Mends the dropouts, clicks, thumps, ticks and treble dips that lie under the paint."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dsp.audio.patch import Patch, Repaired
from dsp.audio.spans import Span, merged
from dsp.progress import Progress
from dsp.repair.gaps.channels import from_other_channels
from dsp.repair.gaps.damage import TIGHT_PAINT_S, Damage, find_damage
from dsp.repair.gaps.fill import fill_gap
from dsp.repair.scenes.scene import Scene
from dsp.restoration import declicking, dips, thumps, ticks
from dsp.restoration.treble import ShortSpectra

LOOK_AROUND_S = 0.05  # How much sound around the paint is used to judge the usual level.
LONGEST_CLICK_S = 0.008  # A longer gap is first tried from the other channels.
MOST_GAPS = 40  # More gaps than this in one scene are a texture, such as applause.
# Tight paint speaks for a tick or a dip, which then need not be as plain as these many dB.
TICK_HEIGHT_DB, DIP_DEPTH_DB = 9.0, 3.0
# A click is turned down as a tick if cutting it out takes more seconds than this, or leaves a tick.
LONGEST_CUT_S = 0.003


def mend_damage(scene: Scene, progress: Progress) -> tuple[list[Patch], list[int]]:
    """A patch for each defect, and the centres of the moments that they come from."""
    patches = _by_channel(scene, thumps.remove_thumps)
    tight = scene.painted_span[1] - scene.painted_span[0] < TIGHT_PAINT_S * scene.audio.rate
    steady = with_patches(scene, patches)
    found = _find_gaps(steady)
    gaps, sources = _fill_gaps(steady, found, progress)
    if tight and not any(each.is_dropout for each in found):
        is_brief = all(len(gap.removed) <= LONGEST_CUT_S * scene.audio.rate for gap in gaps)
        rings = not gaps or not is_brief or _by_channel(with_patches(steady, gaps), _mend_ticks)
        if rings and (turned_down := _by_channel(steady, _mend_ticks)):
            gaps, sources = turned_down, []
    patches += gaps
    patches += _by_channel(with_patches(scene, patches), _mend_dips if tight else _mend_plain_dips)
    return patches, sources


def with_patches(scene: Scene, patches: list[Patch]) -> Scene:
    return replace(scene, audio=Repaired(scene.audio, patches)) if patches else scene


def _by_channel(scene: Scene, mend: Callable[[np.ndarray, int, Span], list[Span]]) -> list[Patch]:
    """`mend` changes one channel in place, within the paint, and says where."""
    rate, (start, stop) = scene.audio.rate, scene.painted_span
    edge = declicking.margin(rate)
    heard = scene.audio.read(start - edge, stop + edge)
    rows = np.array(heard.T, float, order="C")
    spans = merged(span for row in rows for span in mend(row, rate, (edge, edge + stop - start)))
    return [
        Patch(start - edge + a, (heard[a:b] - rows.T[a:b]).astype(np.float32)) for a, b in spans
    ]


def _mend_ticks(samples: np.ndarray, rate: int, painted: Span) -> list[Span]:
    return ticks.remove_ticks(samples, ShortSpectra(samples, rate), TICK_HEIGHT_DB, painted)


def _mend_dips(samples: np.ndarray, rate: int, painted: Span) -> list[Span]:
    spectra = ShortSpectra(samples, rate)
    return dips.remove_dips(samples, spectra, DIP_DEPTH_DB, painted, dips.UNDER_PAINT)


def _mend_plain_dips(samples: np.ndarray, rate: int, painted: Span) -> list[Span]:
    return dips.remove_dips(samples, ShortSpectra(samples, rate), within=painted)


def _find_gaps(scene: Scene) -> list[Damage]:
    rate, painted, usable = scene.audio.rate, scene.painted_span, scene.surroundings
    margin = round(LOOK_AROUND_S * rate)
    first, last = max(painted[0] - margin, usable[0]), min(painted[1] + margin, usable[1])
    found = find_damage(
        scene.audio.read(first, last), (painted[0] - first, painted[1] - first), rate
    )
    placed = [each._replace(span=(first + each.span[0], first + each.span[1])) for each in found]
    return placed if len(placed) <= MOST_GAPS else []


def _fill_gaps(
    scene: Scene, found: list[Damage], progress: Progress
) -> tuple[list[Patch], list[int]]:
    rate, usable, gaps = scene.audio.rate, scene.surroundings, [each.span for each in found]
    stops, starts = [usable[0], *(b for _, b in gaps)], [*(a for a, _ in gaps), usable[1]]
    patches, sources = [], []
    for number, (gap, damage) in enumerate(zip(gaps, found, strict=True)):
        progress(number / len(gaps))
        filled, centres = None, list(gap)
        if gap[1] - gap[0] > LONGEST_CLICK_S * rate:
            filled = from_other_channels(scene, gap, damage.channels)
        if filled is None:
            filled, centres = fill_gap(scene, gap, (stops[number], starts[number + 1]))
        removed = (scene.audio.read(*gap) - filled) * damage.channels
        patches.append(Patch(gap[0], removed.astype(np.float32)))
        sources += centres
    return patches, sources
