"""Everything that a method may use to repair one stretch of a recording."""

from dataclasses import dataclass, field

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import Span
from dsp.errors import StillroomError
from dsp.repair.paint.confinement import Paint
from dsp.repair.scenes.analysis import Analysis, summed
from dsp.transforms.stft import Stft

# A repair needs at least this many clean frames, with a window at least this long.
FEWEST_CLEAN_FRAMES, SHORTEST_WINDOW_S = 4, 0.01
# The least clean sound that a repair needs, as a share of the length to be repaired.
LEAST_CLEAN_SHARE = 0.1
TOO_LITTLE_CLEAN = "Too little clean sound is left to rebuild from. Leave more of it unpainted."


@dataclass(frozen=True)
class Scene:
    audio: Audio
    start: int  # `start` and `stop` bound the samples whose noise is wanted.
    stop: int
    paint: Paint
    passages: tuple[Span, ...]  # The clean sound, which is never part of any painted region.
    analysis: Analysis | None = None  # The remembered analysis of the recording's own passages.
    needs_clean: bool = True  # Whether too little clean sound is an error.
    # If the user has chosen the `passages`, this is the clean sound around the paint.
    adjoining: tuple[Span, ...] | None = None
    # What a first hearing has learned of a long noise: magnitudes, spectra × fine bands.
    noise_spectra: np.ndarray | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.needs_clean and not self.has_clean:
            raise StillroomError(TOO_LITTLE_CLEAN)

    @property
    def has_clean(self) -> bool:
        clean = sum(stop - start for start, stop in self.passages)
        return clean >= LEAST_CLEAN_SHARE * (self.stop - self.start)

    @property
    def painted_span(self) -> Span:
        """The scene without the region's fades."""
        return max(self.start, self.paint.span[0]), min(self.stop, self.paint.span[1])

    @property
    def surroundings(self) -> Span:
        """`painted_span` with the clean sound that adjoins it."""
        (start, stop), clean = self.painted_span, self.adjoining or self.passages
        return (
            next((first for first, last in clean if last == start), start),
            next((last for first, last in clean if first == stop), stop),
        )

    def stft(self, window_s: float) -> Stft:
        """A transform with that window, or a shorter one where clean sound is scarce."""
        while window_s >= SHORTEST_WINDOW_S:
            stft = Stft.lasting(window_s, self.audio.rate)
            if sum(len(stft.frames_within(*p)) for p in self.passages) >= FEWEST_CLEAN_FRAMES:
                return stft
            window_s /= 2
        raise StillroomError(TOO_LITTLE_CLEAN)

    def frames(self, stft: Stft) -> range:
        """The frames to repair."""
        return stft.frames_touching(self.start, self.stop)

    def spectra(self, stft: Stft) -> np.ndarray:
        """The spectra of the frames to repair: channels × frames × bins."""
        return stft.forward(self.audio, self.frames(stft))

    def samples(self, stft: Stft, spectra: np.ndarray) -> np.ndarray:
        """The inverse of `spectra`."""
        return stft.inverse(spectra, self.start, self.stop)

    def painted(self, stft: Stft) -> np.ndarray:
        """Which cells of those frames hold any paint: frames × bins."""
        return self.paint.cells(stft, self.frames(stft), reach=stft.size // 2)

    def clean(self, stft: Stft, edges: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of the clean frames, and their magnitudes in bins or pooled in bands."""
        runs = [stft.frames_within(*passage) for passage in self.passages]
        numbers = np.concatenate([np.array(run, int) for run in runs])
        return numbers, np.concatenate([self._magnitudes(stft, run, edges) for run in runs])

    def nearest_clean(self, stft: Stft, frame: float, count: int) -> np.ndarray:
        """The numbers of the `count` clean frames closest to `frame`."""
        numbers = np.concatenate([np.array(stft.frames_within(*p), int) for p in self.passages])
        return numbers[np.argsort(np.abs(numbers - frame), kind="stable")[:count]]

    def clean_spectra(self, stft: Stft, numbers: np.ndarray) -> np.ndarray:
        """The spectra of a few frames, wherever they lie."""
        return np.concatenate([stft.forward(self.audio, range(n, n + 1)) for n in numbers], axis=1)

    def outline(self, step: int, points: range) -> np.ndarray:
        """Clean sound in mono, summed over each `step` samples."""
        if analysis := self._analysis_at(points.start * step):
            return analysis.outline(step, points)
        return summed(self.audio.read(points.start * step, points.stop * step), step)

    def _magnitudes(self, stft: Stft, run: range, edges: np.ndarray | None) -> np.ndarray:
        if edges is not None and (analysis := self._analysis_at(run.start * stft.hop)):
            return analysis.bands(stft, run, edges)
        return stft.magnitudes(self.audio, run, edges)

    def _analysis_at(self, sample: int) -> Analysis | None:
        """Sound lent by another take lies past the recording's end, and has no analysis."""
        return self.analysis if self.analysis and sample < self.analysis.audio.length else None
