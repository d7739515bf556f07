"""Turns regions into patches. The window and the command line both come through here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsp.audio.channels import check_channels, columns
from dsp.audio.patch import Patch
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import SpanIndex
from dsp.cache import Cache
from dsp.errors import StillroomError
from dsp.graphs.hubness import HubnessCurve
from dsp.limits import MOST_REGIONS
from dsp.progress import Progress, no_progress, part
from dsp.repair.engine.estimator import JOIN_S, LONGEST_REGION_S, Estimator, Noise, check_length
from dsp.repair.engine.layout import RegionLayout
from dsp.repair.engine.other_take import Reference
from dsp.repair.engine.report import Report, Reported, place, removed_db
from dsp.repair.gaps.fill import SIDE_S
from dsp.repair.gaps.splice import similar_passages
from dsp.repair.methods import AUTOMATIC
from dsp.repair.methods.auto import hybrid
from dsp.repair.paint.confinement import Paint, painted_span
from dsp.repair.region import Region
from dsp.repair.scenes.scene import Scene
from dsp.threads import single_threaded_blas

# The longest band over a tone. Its patch is held in memory while it is made.
LONGEST_TONE_S = 600.0
# The longest recording that is analysed whole in advance. The analysis of a longer one would not
# stay in memory.
LONGEST_PREPARED_S = 900.0
LOOK_AHEAD_S = 60.0  # Until a recording is indexed, this much around the view is analysed ahead.
# The distant passages that a repair would need are analysed for this many seconds of the view.
SOURCES_AHEAD_S = 12
# Raise this whenever a region would give other samples, so that stored results are ignored.
RESULTS_REVISION = 10
OFFERED_MATCHES = 5  # The number of passages that are offered for a rebuild.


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
        self._estimator = Estimator(audio)
        self._analysis, self._finder = self._estimator.analysis, self._estimator.finder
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
        with single_threaded_blas():
            if self._finder.ready and duration_s(self.audio) > LONGEST_PREPARED_S:
                return self._prepare_sources(start_s, end_s, progress)
            middle_s, rate = (start_s + end_s) / 2, self.audio.rate
            first, last = (round((middle_s + side * LOOK_AHEAD_S / 2) * rate) for side in (-1, 1))
            hybrid.prepare(self._analysis, (max(first, 0), min(last, self.audio.length)), progress)

    def _prepare_sources(self, start_s: float, end_s: float, progress: Progress) -> None:
        """Analyse the passages that each second in view would draw on, from the middle."""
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
        if wet < 100 and report.verdict:
            report = Report(report.removed_db, error=report.error)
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
        scene = self._estimator.narrowed(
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
        return layout.painted(() if self._estimator.groups else region.channels)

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
        with single_threaded_blas():
            return self._estimator.estimate(region, painted, self.reference, progress)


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
          largest fall in level in any third of an octave, in dB. `report.verdict` is an
          estimate of the outcome: "gone", "left" (some noise), "lost" (some music), "unsure"
          (it may have been no noise) or "".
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
    may_be_tone = region.settings.method in AUTOMATIC and (low_hz > 0 or high_hz < audio.rate / 2)
    check_length(region, LONGEST_TONE_S if may_be_tone else LONGEST_REGION_S)


def _essence(region: Region, wet: float) -> Region:
    return replace(
        region, name="", enabled=True, spare_keywords=(), settings=region.settings.replace(wet=wet)
    )
