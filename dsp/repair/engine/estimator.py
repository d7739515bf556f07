"""Works out the noise of one region: in pieces if it is long, and on all cores."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from dsp.audio.channels import Channels, columns, only_channels
from dsp.audio.level import eased
from dsp.audio.patch import Patch
from dsp.audio.source import Audio, channel_groups, overlap
from dsp.audio.spans import Span, SpanIndex, evenly_cut, merged
from dsp.errors import StillroomError
from dsp.graphs.hubness import HubnessCurve
from dsp.keywords.store import keyword_stamp
from dsp.progress import Progress, part
from dsp.repair.engine.microphones import MicrophoneRepair
from dsp.repair.engine.other_take import OtherTake, Reference
from dsp.repair.engine.passages import PassageFinder
from dsp.repair.engine.report import Report, report_on
from dsp.repair.engine.second_copy import surroundings
from dsp.repair.gaps.channels import from_unpainted_channels
from dsp.repair.methods import AUTOMATIC, METHODS
from dsp.repair.methods.auto.self_teaching import self_taught
from dsp.repair.methods.auto.steady import painted_steady
from dsp.repair.methods.judging.verdict import Judgement, judge
from dsp.repair.methods.method import Estimate, noise_weight
from dsp.repair.paint.confinement import Paint
from dsp.repair.region import Region
from dsp.repair.scenes.analysis import Analysis
from dsp.repair.scenes.scene import Scene
from dsp.threads import CORES, parallel_map

# The longest region, so that one slip of the hand cannot start a very long job.
LONGEST_REGION_S = 120.0
# A long region is repaired in pieces of at most this many seconds, each with its own clean moments.
# Longer pieces need fewer searches, but the same number of moments must stand in for more notes.
SCENE_S = 3.0
JOIN_S = 0.05  # The crossfade between the pieces in which a long region is repaired.
MOST_AT_ONCE = 4  # The most pieces that are repaired side by side.
SOURCE_MARK_S = 0.1  # The width of the mark that shows a moment which a repair drew on.
# These methods may take a second recorder's samples, where that is a cure.
FROM_A_COPY = (*AUTOMATIC, "rebuild")


@dataclass(frozen=True, eq=False)
class Noise:
    """A region's noise before dry/wet and overlaps, with what it depended on."""

    patch: Patch
    sources: tuple[tuple[float, float], ...]
    consulted: tuple[Span, ...]
    avoided: frozenset[Span]  # The painted spans that touch `consulted`.
    keywords: Hashable  # The state of the region's dictionaries.
    reference: Reference | None
    hubness: HubnessCurve | None
    report: Report
    is_draft: bool  # Whether it was made without searching the whole recording.

    @property
    def size_bytes(self) -> int:
        """What it counts for in a cache. Samples that wait on disk count too, to bound that."""
        return 4 * self.patch.stored.length * self.patch.stored.channels

    def holds_for(self, region: Region, painted: SpanIndex, reference: Reference | None) -> bool:
        now = painted.touching(self.consulted), keyword_state(region), reference
        return (self.avoided, self.keywords, self.reference) == now


class _Piece(NamedTuple):
    scene: Scene  # It has every channel.
    consulted: list[Span]
    damage: np.ndarray | None  # It is known if other channels or a second recorder are the cure.


class Estimator:
    """It keeps the analysis of one recording's clean sound. Safe from any thread."""

    def __init__(self, audio: Audio) -> None:
        self.audio = audio
        self._analysis_of = cache(lambda chosen: Analysis(only_channels(audio, chosen)))
        self._other_take = OtherTake(audio)
        # Of several microphones, the first is analysed ahead and searched for similar moments.
        self.groups = channel_groups(audio)
        self.analysis = self._analysis_of(self.groups[0].channels if self.groups else ())
        self.finder = PassageFinder(self.analysis.audio)

    def estimate(
        self, region: Region, painted: SpanIndex, reference: Reference | None, progress: Progress
    ) -> Noise:
        audio, rate, is_draft = self.audio, self.audio.rate, not self.finder.ready
        paint, keywords = Paint(region, rate), keyword_state(region)
        start, stop = max(paint.reach[0], 0), min(paint.reach[1], audio.length)
        chosen, join = columns(region.channels, audio), round(JOIN_S * rate)
        pieces: list[_Piece] = []
        if (noise := self._tones(region, paint, (start, stop), progress)) is None:
            noise = np.zeros((stop - start, len(chosen)), np.float32)
            spans = evenly_cut((start, stop), SCENE_S * rate)
            share, count = 0.3 if reference else 0.0, len(spans)
            for number, (first, last) in enumerate(spans):
                step = part(progress, share * number / count, share * (number + 1) / count)
                span = first, min(last + join, stop)
                pieces.append(self._piece(region, paint, span, painted, reference, step))
            progress = part(progress, share, 1)
        doubts, hubness, centres, judgements = [], None, list[int](), []
        for scene, estimate, judgement in self._repaired(region, pieces, progress):
            into, _ = overlap(start, stop, scene.start, scene.stop)
            rising = np.minimum(np.arange(len(estimate.noise)) / join, 1)[:, None]
            noise[into] += (estimate.noise - noise[into]) * (rising if into.start else 1)
            hubness = estimate.hubness
            doubts.append(estimate.advice)
            centres += estimate.sources.tolist()
            judgements.append(judgement)
        # One piece that surely holds a noise is reason enough for the paint.
        advice = doubts[0] if doubts and all(doubts) else ""
        mark = round(SOURCE_MARK_S * rate / 2)
        marks = merged((at - mark, at + mark) for at in centres if at <= audio.length)
        consulted = merged(span for piece in pieces for span in piece.consulted)
        removed = np.zeros((stop - start, audio.channels), np.float32)
        removed[:, chosen] = paint.confine(noise, start)
        patch = Patch(start, eased(audio, start, removed))
        return Noise(
            patch,
            tuple((first / rate, last / rate) for first, last in marks),
            tuple(consulted),
            painted.touching(consulted),
            keywords,
            reference,
            hubness,
            report_on(audio, patch, advice, judgements),
            is_draft,
        )

    def _piece(
        self,
        region: Region,
        paint: Paint,
        span: Span,
        painted: SpanIndex,
        reference: Reference | None,
        progress: Progress,
    ) -> _Piece:
        """Finds the clean sound that the samples in `span` are to be repaired from."""
        progress(0.0)
        audio, method = self.audio, METHODS[region.settings.method]
        if method.wants_quiet:
            passages, looked_at = self.finder.find_quiet(paint.span, painted)
        else:
            passages, looked_at = self.finder.find(span, painted)
        consulted, adjoining, damage = list(looked_at), None, None
        if region.source_s and method.source_margin_s is not None:
            source = _source(region.source_s, method.source_margin_s, span, audio)
            adjoining, passages = tuple(passages), painted.gaps(source)
            consulted.append(source)
            if not passages:
                raise StillroomError("The chosen passage is painted over or outside the recording.")
        analysis = self._analysis_of(())
        scene = Scene(audio, *span, paint, tuple(passages), analysis, method.needs_clean, adjoining)
        if reference:
            scene = self._other_take.widened(scene, reference, part(progress, 0, 0.5))
        if region.channels and method.name in AUTOMATIC:
            damage = from_unpainted_channels(scene, list(columns(region.channels, audio)))
        if damage is None and reference and method.name in FROM_A_COPY:
            own = self.narrowed(scene, region.channels)
            consulted.append(surroundings(own))
            near = sorted(painted.touching(consulted[-1:]))
            damage = self._other_take.own_damage(own, reference, near, part(progress, 0.5, 1))
        return _Piece(scene, consulted, damage)

    def _repaired(
        self, region: Region, pieces: Sequence[_Piece], progress: Progress
    ) -> Iterator[tuple[Scene, Estimate, Judgement | None]]:
        """The result for each piece, in order."""
        method, values = METHODS[region.settings.method], dict(region.settings.values)
        scenes = [self.narrowed(piece.scene, region.channels) for piece in pieces]
        is_filtered = not self.groups and any(piece.damage is None for piece in pieces)
        if len(pieces) > 1 and method.name in AUTOMATIC and is_filtered:
            scenes = self_taught(scenes, region.settings["keywords"], part(progress, 0, 0))
            progress = part(progress, 0.3, 1)

        def repair(step: Progress, number: int) -> tuple[Scene, Estimate, Judgement | None]:
            (whole, _, damage), scene = pieces[number], scenes[number]
            if damage is not None:
                share = min(1, noise_weight(values)) if "strength" in values else 1
                return scene, Estimate(damage * share, np.zeros(0, int)), None
            if self.groups:
                found = self._by_microphones(whole, region, step)
            else:
                found = method.estimate(scene, values, step)
            can_judge = method.needs_clean and not found.mends_damage
            return scene, found, self._judged(whole, region, found.noise) if can_judge else None

        at_once = 1 if self.groups else min(CORES, MOST_AT_ONCE)  # Microphones share the cores.
        for first in range(0, len(pieces), at_once):
            numbers = range(first, min(first + at_once, len(pieces)))
            done = first / len(pieces)
            if len(numbers) == 1:
                yield repair(part(progress, done, (first + 1) / len(pieces)), first)
            else:
                yield from parallel_map(partial(repair, part(progress, done, done)), numbers)

    def _judged(self, scene: Scene, region: Region, noise: np.ndarray) -> Judgement | None:
        """Of several microphones, the one that has lost the most is judged."""
        numbers = [column + 1 for column in columns(region.channels, self.audio)]
        channels = region.channels
        if self.groups:
            worst = numbers[int(np.square(noise).sum(axis=0).argmax())]
            group = next(each.channels for each in self.groups if worst in each.channels)
            channels = tuple(number for number in group if number in numbers)
            noise = noise[:, [numbers.index(number) for number in channels]]
        strength = region.settings["strength"] if region.settings.method in AUTOMATIC else None
        return judge(self.narrowed(scene, channels), noise, strength)

    def _by_microphones(self, scene: Scene, region: Region, progress: Progress) -> Estimate:
        method, values = METHODS[region.settings.method], dict(region.settings.values)
        return MicrophoneRepair(
            scene,
            self.groups,
            narrowed=lambda channels: self.narrowed(scene, channels),
            method=lambda each, step: method.estimate(each, values, step),
            # What another take lends has no spots to go with it.
            judging=method.name in AUTOMATIC and scene.audio is self.audio,
        ).estimate(region.channels, progress)

    def _tones(
        self, region: Region, paint: Paint, span: Span, progress: Progress
    ) -> np.ndarray | None:
        """The noise of a region that is painted over hum, a whistle or rumble."""
        if region.settings.method not in AUTOMATIC:
            return None
        tones = painted_steady(only_channels(self.audio, region.channels), paint, span, progress)
        if tones is None:
            check_length(region, LONGEST_REGION_S)
            return None
        tones *= min(1, noise_weight(dict(region.settings.values)))
        return tones

    def narrowed(self, scene: Scene, channels: Channels) -> Scene:
        """`scene` as if the other channels did not exist, so that they cannot sway the result."""
        audio = only_channels(scene.audio, channels)
        if audio is scene.audio:
            return scene
        return replace(scene, audio=audio, analysis=self._analysis_of(channels))


def check_length(region: Region, longest_s: float) -> None:
    start_s, end_s = region.bounds[:2]
    if end_s - start_s > longest_s:
        raise StillroomError(
            f"The region from {start_s:g} s to {end_s:g} s is too long: the limit is "
            f"{longest_s:g} s. The whole-track stages treat hum and hiss of any length."
        )


def _source(source_s: tuple[float, float], margin_s: float, scene: Span, audio: Audio) -> Span:
    """The samples of a chosen passage. With a margin, it is made at least as long as the scene."""
    start, stop, margin = (round(seconds * audio.rate) for seconds in (*source_s, margin_s))
    if margin:
        start, stop = start - margin, max(stop, start + scene[1] - scene[0]) + margin
    return min(max(start, 0), audio.length), min(stop, audio.length)


def keyword_state(region: Region) -> Hashable:
    return keyword_stamp(region.settings.to_dict().get("keywords", ()))
