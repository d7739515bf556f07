"""Turns regions into patches. The window and the command line both come through here."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np

from dsp.audio.channels import Channels, check_channels, columns, only_channels
from dsp.audio.level import eased
from dsp.audio.patch import Patch
from dsp.audio.source import Audio, channel_groups, duration_s, overlap
from dsp.audio.spans import Span, SpanIndex, merged
from dsp.cache import Cache
from dsp.errors import StillroomError
from dsp.graphs.hubness import HubnessCurve
from dsp.keywords.store import keyword_stamp
from dsp.limits import MOST_REGIONS
from dsp.progress import Progress, no_progress, part
from dsp.repair.engine.layout import RegionLayout
from dsp.repair.engine.microphones import MicrophoneRepair
from dsp.repair.engine.other_take import OtherTake, Reference
from dsp.repair.engine.passages import PassageFinder
from dsp.repair.engine.report import NOTHING_ADVICE, NOTHING_DB, Report, Reported, place, removed_db
from dsp.repair.engine.second_copy import surroundings
from dsp.repair.gaps.channels import from_unpainted_channels
from dsp.repair.gaps.fill import SIDE_S
from dsp.repair.gaps.splice import similar_passages
from dsp.repair.methods import METHODS
from dsp.repair.methods.auto import hybrid
from dsp.repair.methods.auto.steady import painted_steady
from dsp.repair.methods.method import Estimate, noise_weight
from dsp.repair.paint.confinement import Paint, painted_span
from dsp.repair.region import Region
from dsp.repair.scenes.analysis import Analysis
from dsp.repair.scenes.scene import Scene
from dsp.threads import single_threaded_blas

# The longest region, so that one slip of the hand cannot start a very long job.
LONGEST_REGION_S = 120.0
# The longest band over a tone. Its patch is held in memory while it is made.
LONGEST_TONE_S = 600.0
# A long region is repaired in pieces, each with its own clean moments. Longer pieces need fewer
# searches, but the same number of moments must then stand in for more notes.
SCENE_S = 3.0
JOIN_S = 0.05  # The crossfade between the pieces in which a long region is repaired.
# The longest recording that is analysed whole in advance. The analysis of a longer one would not
# stay in memory.
LONGEST_PREPARED_S = 900.0
SOURCE_MARK_S = 0.1  # The width of the mark that shows a moment which a repair drew on.
LOOK_AHEAD_S = 60.0  # In a longer recording, this much around the view is analysed in advance.
# The distant passages that a repair would need are analysed for this many seconds of the view.
SOURCES_AHEAD_S = 12
# These methods may take a second recorder's samples, where that is a cure.
FROM_A_COPY = ("auto", "rebuild")
# Raise this whenever a region would give other samples, so that stored results are ignored.
RESULTS_REVISION = 7
OFFERED_MATCHES = 5  # The number of passages that are offered for a rebuild.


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


@dataclass(frozen=True, eq=False)
class Repair:
    """The result for one region."""

    patch: Patch
    noise: Noise
    region: Region
    covered_by: tuple[Region, ...]
    report: Report

    @property
    def sources(self) -> tuple[tuple[float, float], ...]:
        """The moments that it was rebuilt from, in seconds."""
        return self.noise.sources

    @property
    def hubness(self) -> HubnessCurve | None:
        """How k was chosen, if it was automatic."""
        return self.noise.hubness


class RegionError(StillroomError):
    """A region could not be repaired. `index` is its place among the regions."""

    index = 0


class Repairer:
    """Repairs the regions of one recording. Safe from any thread."""

    def __init__(
        self, audio: Audio, reference: Reference | None = None, noises: Cache[Noise] | None = None
    ) -> None:
        self.audio = audio
        # It may be replaced at any time, and earlier results then go stale.
        self.reference = reference
        self._analysis_of = cache(lambda chosen: Analysis(only_channels(audio, chosen)))
        self._other_take = OtherTake(audio)
        # Of several microphones, the first is analysed ahead and searched for similar moments.
        self._groups = channel_groups(audio)
        self._analysis = self._analysis_of(self._groups[0].channels if self._groups else ())
        self._finder = PassageFinder(self._analysis.audio)
        self._cache = noises or Cache[Noise]()
        self._layout = RegionLayout((), audio.rate)

    def prepare(self, progress: Progress = no_progress) -> None:
        """Do ahead of time the analysis that the first repair would wait for."""
        self._finder.prepare(part(progress, 0, 0.2))
        if duration_s(self.audio) <= LONGEST_PREPARED_S:
            with single_threaded_blas():
                whole = 0, self.audio.length
                hybrid.prepare(self._analysis, whole, part(progress, 0.2, 1))

    def look_ahead(self, start_s: float, end_s: float, progress: Progress = no_progress) -> None:
        """Do ahead of time the analysis that a repair within this view would wait for."""
        middle_s, rate = (start_s + end_s) / 2, self.audio.rate
        first, last = (round((middle_s + side * LOOK_AHEAD_S / 2) * rate) for side in (-1, 1))
        with single_threaded_blas():
            span = max(first, 0), min(last, self.audio.length)
            hybrid.prepare(self._analysis, span, part(progress, 0, 0.2))
            if self._finder.ready and duration_s(self.audio) > LONGEST_PREPARED_S:
                self._prepare_sources(start_s, end_s, part(progress, 0.2, 1))

    def _prepare_sources(self, start_s: float, end_s: float, progress: Progress) -> None:
        """Analyse the distant passages that each second in view would draw on, from the middle."""
        rate, middle_s = self.audio.rate, (start_s + end_s) / 2
        seconds = range(max(int(start_s), 0), int(min(end_s, duration_s(self.audio))))
        likeliest = sorted(seconds, key=lambda s: abs(s + 0.5 - middle_s))[:SOURCES_AHEAD_S]
        for done, second in enumerate(likeliest):
            for passage in self._finder.find((second * rate, (second + 1) * rate), SpanIndex())[0]:
                progress(done / len(likeliest))
                hybrid.prepare(self._analysis, passage, no_progress)

    def repair(
        self,
        regions: Sequence[Region],
        index: int,
        progress: Progress = no_progress,
        hurried: bool = False,
    ) -> Repair:
        """The patch for `regions[index]`.

        Every region is repaired from the original. Where two overlap on a channel the later
        one wins, and no region, switched on or off, is ever used as clean sound on its channels.
        If `hurried`, a long recording gets a draft from nearby sound until `prepare` is done.
        """
        region, layout = regions[index], self._layout_of(regions)
        painted = self._painted(layout, region)
        check_region(region, self.audio)
        if region.locked:
            return self._covered(self._locked(region), region, layout.covering(index, JOIN_S))
        key = _essence(region, wet=100)
        noise = self._cache.get(key)
        is_final = noise is not None and not noise.is_draft and self._holds(noise, region, painted)
        if not is_final and (not hurried or duration_s(self.audio) <= LONGEST_PREPARED_S):
            self._finder.prepare(part(progress, 0, 0.5))
        if noise is None or not self._holds(noise, region, painted):
            with single_threaded_blas():
                noise = self._estimate(region, painted, progress)
            self._cache.put(key, noise, noise.size_bytes)
        return self._covered(noise, region, layout.covering(index, JOIN_S))

    def _locked(self, region: Region) -> Noise:
        assert region.locked is not None
        start, chosen = Paint(region, self.audio.rate).span[0], columns(region.channels, self.audio)
        patch = region.locked.patch(self.audio, start, chosen)
        report = Report(removed_db(self.audio, patch))
        return Noise(patch, (), (), frozenset(), (), None, None, report, is_draft=False)

    def _covered(self, noise: Noise, region: Region, covered_by: tuple[Region, ...]) -> Repair:
        """The repair that is left of `noise` after dry/wet, and under the regions that win."""
        wet = 100 if region.locked else region.settings["wet"]
        if not covered_by and wet == 100:
            return Repair(noise.patch, noise, region, covered_by, noise.report)
        start, removed = noise.patch.start, noise.patch.removed.copy()
        for later in covered_by:
            shared = columns(later.channels, self.audio)
            paint = Paint(later, self.audio.rate)
            if later.locked:
                removed[:, shared] *= 1 - later.locked.weights(
                    paint.span[0], start, noise.patch.stop
                )
            else:
                removed[:, shared] -= paint.confine(removed, start)[:, shared]
        patch = Patch(start, removed * np.float32(wet / 100))
        # A small figure is now the user's own doing, so it brings no new advice.
        report = replace(noise.report, removed_db=removed_db(self.audio, patch))
        return Repair(patch, noise, region, covered_by, report)

    def best_matches(
        self, regions: Sequence[Region], index: int, progress: Progress = no_progress
    ) -> list[tuple[float, float]]:
        """The passages that best rebuild `regions[index]`, in seconds, with the best first."""
        region, rate = regions[index], self.audio.rate
        self._finder.prepare(progress)
        paint, side = Paint(region, rate), round(SIDE_S * rate)
        start, stop = max(paint.span[0], 0), min(paint.span[1], self.audio.length)
        passages = self._finder.find(
            (start, stop), self._painted(self._layout_of(regions), region)
        )[0]
        scene = self._narrowed(
            Scene(self.audio, start, stop, paint, tuple(passages)), region.channels
        )
        around = max(start - side, scene.surroundings[0]), min(stop + side, scene.surroundings[1])
        with single_threaded_blas():
            shifts = similar_passages(scene, (start, stop), around, OFFERED_MATCHES)
        return [((start + shift) / rate, (stop + shift) / rate) for shift in shifts]

    def repair_all(
        self, regions: Sequence[Region], progress: Progress, earlier: Sequence[Repair | None] = ()
    ) -> Reported:
        """The sound with every enabled region repaired. `earlier` may hold a result for each."""
        check_region_count(len(regions))
        regions, repairs, index = tuple(regions), [], 0
        wanted = [index for index, region in enumerate(regions) if region.enabled]
        try:
            for index in wanted:
                check_region(regions[index], self.audio)
            for done, index in enumerate(wanted):
                repair = earlier[index] if earlier else None
                if (
                    not repair
                    or repair.noise.is_draft
                    or not self.is_current(repair, regions, index)
                ):
                    step = part(progress, done / len(wanted), (done + 1) / len(wanted))
                    repair = self.repair(regions, index, step)
                    if not np.isfinite(repair.patch.removed).all():  # No `Recording` causes this.
                        raise StillroomError(
                            f"Cannot repair {place(regions[index])}: "
                            "the sound holds samples that are not numbers."
                        )
                repairs.append((regions[index], repair.patch, repair.report))
        except StillroomError as error:
            failure = RegionError(*error.args)
            failure.index = index
            raise failure from error
        progress(1.0)
        return Reported(self.audio, repairs)

    def is_current(self, repair: Repair, regions: Sequence[Region], index: int) -> bool:
        """Whether repairing `regions[index]` again would give `repair`."""
        old, new, layout = repair.region, regions[index], self._layout_of(regions)
        return (
            old.recipe == new.recipe
            and [(r.shapes, r.channels, r.locked) for r in repair.covered_by]
            == [(r.shapes, r.channels, r.locked) for r in layout.covering(index, JOIN_S)]
            and (bool(new.locked) or self._holds(repair.noise, new, self._painted(layout, new)))
        )

    def _holds(self, noise: Noise, region: Region, painted: SpanIndex) -> bool:
        outgrown = noise.is_draft and self._finder.ready
        return not outgrown and noise.holds_for(region, painted, self.reference)

    def _painted(self, layout: RegionLayout, region: Region) -> SpanIndex:
        """What a repair must not learn from. It may draw on every microphone of a track."""
        return layout.painted(() if self._groups else region.channels)

    def _layout_of(self, regions: Sequence[Region]) -> RegionLayout:
        """The latest layout, if it is still that of `regions`. A tuple is recognised at once."""
        layout = self._layout
        if regions is not layout.regions:
            if (listed := tuple(regions)) == layout.regions:
                layout.regions = listed
            else:
                layout = self._layout = RegionLayout(listed, self.audio.rate)
        return layout

    def _estimate(self, region: Region, painted: SpanIndex, progress: Progress) -> Noise:
        audio, rate, reference = self.audio, self.audio.rate, self.reference
        is_draft = not self._finder.ready
        paint, settings, keywords = Paint(region, rate), region.settings, keyword_state(region)
        start, stop = max(paint.reach[0], 0), min(paint.reach[1], audio.length)
        pieces = max(1, round((stop - start) / (SCENE_S * rate)))
        cuts, join = np.linspace(start, stop, pieces + 1).astype(int).tolist(), round(JOIN_S * rate)
        chosen = columns(region.channels, audio)
        noise = np.zeros((stop - start, len(chosen)), np.float32)
        consulted: list[Span] = []
        centres: list[int] = []
        advice, hubness, method = "", None, METHODS[settings.method]
        if (tones := self._tones(region, paint, (start, stop), progress)) is not None:
            noise, cuts = tones, []
        for number, (first, last) in enumerate(pairwise(cuts)):
            last = min(last + join, stop)
            if method.wants_quiet:
                passages, looked_at = self._finder.find_quiet(paint.span, painted)
            else:
                passages, looked_at = self._finder.find((first, last), painted)
            analysis = self._analysis_of(())
            adjoining = None
            if region.source_s and method.source_margin_s is not None:
                source = _source(region.source_s, method.source_margin_s, (first, last), audio)
                adjoining, passages = tuple(passages), painted.gaps(source)
                looked_at = [*looked_at, source]
                if not passages:
                    raise StillroomError(
                        "The chosen passage is painted over or outside the recording."
                    )
            scene = Scene(
                audio, first, last, paint, tuple(passages), analysis, method.needs_clean, adjoining
            )
            step = part(progress, number / pieces, (number + 1) / pieces)
            if reference:
                scene = self._other_take.widened(scene, reference, part(step, 0, 0.5))
            values, damage = dict(settings.values), None
            if region.channels and settings.method == hybrid.METHOD.name:
                damage = from_unpainted_channels(scene, list(chosen))
            whole, scene = scene, self._narrowed(scene, region.channels)
            if damage is None and reference and settings.method in FROM_A_COPY:
                consulted.append(surroundings(scene))
                near = sorted(painted.touching(consulted[-1:]))
                damage = self._other_take.own_damage(scene, reference, near, step)
            if damage is None and self._groups:
                estimate = self._by_microphones(whole, region, step)
            elif damage is None:
                estimate = method.estimate(scene, values, step)
            else:
                share = min(1, noise_weight(values)) if "strength" in values else 1
                estimate = Estimate(damage * share, np.zeros(0, int))
            into, _ = overlap(start, stop, first, last)
            rising = np.minimum(np.arange(last - first) / join, 1)[:, None] if number else 1
            noise[into] += (estimate.noise - noise[into]) * rising
            consulted += looked_at
            advice, hubness = advice or estimate.advice, estimate.hubness
            centres += estimate.sources.tolist()
        mark = round(SOURCE_MARK_S * rate / 2)
        marks = merged(
            (centre - mark, centre + mark) for centre in centres if centre <= audio.length
        )
        consulted = merged(consulted)
        removed = np.zeros((stop - start, audio.channels), np.float32)
        removed[:, chosen] = paint.confine(noise, start)
        patch = Patch(start, eased(audio, start, removed))
        fall_db = removed_db(audio, patch)
        return Noise(
            patch,
            tuple((first / rate, last / rate) for first, last in marks),
            tuple(consulted),
            painted.touching(consulted),
            keywords,
            reference,
            hubness,
            Report(fall_db, NOTHING_ADVICE if fall_db < NOTHING_DB else advice),
            is_draft,
        )

    def _by_microphones(self, scene: Scene, region: Region, progress: Progress) -> Estimate:
        method, values = METHODS[region.settings.method], dict(region.settings.values)
        return MicrophoneRepair(
            scene,
            self._groups,
            narrowed=lambda channels: self._narrowed(scene, channels),
            method=lambda each, step: method.estimate(each, values, step),
            # What another take lends has no spots to go with it.
            judging=method is hybrid.METHOD and scene.audio is self.audio,
        ).estimate(region.channels, progress)

    def _tones(
        self, region: Region, paint: Paint, span: Span, progress: Progress
    ) -> np.ndarray | None:
        """The noise of a region that is painted over hum, a whistle or rumble."""
        if region.settings.method != hybrid.METHOD.name:
            return None
        tones = painted_steady(only_channels(self.audio, region.channels), paint, span, progress)
        if tones is None:
            _check_length(region, LONGEST_REGION_S)
            return None
        tones *= min(1, noise_weight(dict(region.settings.values)))
        return tones

    def _narrowed(self, scene: Scene, channels: Channels) -> Scene:
        """`scene` as if the other channels did not exist, so that they cannot sway the result."""
        audio = only_channels(scene.audio, channels)
        if audio is scene.audio:
            return scene
        return replace(scene, audio=audio, analysis=self._analysis_of(channels))


def repair_regions(
    audio: Audio,
    regions: Sequence[Region],
    *,
    reference: Audio | Reference | None = None,
    progress: Progress = no_progress,
) -> Reported:
    """Take the noise out of each region, and leave the rest of the sound as it is.

    Only the regions change, with a fade of at most 10 ms on each side. Each is repaired from the
    original, with all that lies outside every region as clean sound.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The sound to repair. A `Recording` must stay open for as long as the result is read.
    regions : sequence of Region
        Up to 20,000, each of at most 120 s; 600 s for a band over hum or a whistle. Where two
        overlap, the later one wins.
    reference : sound, optional
        Another take of the same music, whose matching moments serve as more clean sound.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    sound
        With the `rate`, `length`, `channels` and `read` of `audio`, and also:

        - `reports`: a (region, report) for each enabled region. `report.removed_db` is the
          largest fall in level in any third of an octave, in dB.
        - `warnings`: a sentence for each region that is in doubt.

    Raises
    ------
    StillroomError
        If there are too many regions; if one is too long, lies outside the recording or names
        an unknown keyword or channel; if too little clean sound is left; if samples that are
        not finite spoil a repair; or if `reference` is empty.

    Examples
    --------
    A burst of noise over a held note:

    >>> import numpy as np, dsp
    >>> note = 0.2 * np.sin(2 * np.pi * 440 * np.arange(48000) / 16000)
    >>> noisy = note.copy()
    >>> noisy[24000:27200] += np.random.default_rng(0).normal(0, 0.1, 3200)
    >>> burst = dsp.Region.from_label(dsp.Label(1.45, 1.75))
    >>> repaired = dsp.repair_regions(dsp.ArrayAudio(noisy, 16000), [burst])
    >>> left = repaired.read(0, repaired.length)[:, 0] - note
    >>> print(left.std() < 0.1 * (noisy - note).std(), repaired.warnings)
    True []
    """
    take = reference if isinstance(reference, Reference | None) else Reference(reference)
    return Repairer(audio, take).repair_all(regions, progress)


def check_region_count(count: int) -> None:
    if count > MOST_REGIONS:
        raise StillroomError(f"A recording can have {MOST_REGIONS} regions, not {count}.")


def check_region(region: Region, audio: Audio) -> None:
    """Raise StillroomError unless some of `region` lies in `audio` and it is short enough."""
    check_channels(region.channels, audio)
    start_s, end_s, low_hz, high_hz = region.bounds
    start, stop = painted_span(region, audio.rate)
    which = f"The region from {start_s:g} s to {end_s:g} s"
    if start >= audio.length or stop <= 0:
        raise StillroomError(
            f"{which} is outside the recording, which lasts {duration_s(audio):.2f} s."
        )
    if low_hz >= audio.rate / 2:
        raise StillroomError(
            f"{which} starts at {low_hz:g} Hz, above the recording's top of {audio.rate / 2:g} Hz."
        )
    may_be_tone = region.settings.method == hybrid.METHOD.name and (
        low_hz > 0 or high_hz < audio.rate / 2
    )
    _check_length(region, LONGEST_TONE_S if may_be_tone else LONGEST_REGION_S)


def _check_length(region: Region, longest_s: float) -> None:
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


def _essence(region: Region, wet: float) -> Region:
    return replace(
        region, name="", enabled=True, spare_keywords=(), settings=region.settings.replace(wet=wet)
    )


def keyword_state(region: Region) -> Hashable:
    return keyword_stamp(region.settings.to_dict().get("keywords", ()))
