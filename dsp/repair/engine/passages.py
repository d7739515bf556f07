"""Chooses the clean sound that a repair draws on, so that its cost does not grow with length."""

import threading

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import Span, SpanIndex, merged
from dsp.graphs.neighbours import shared_nearest, unit_rows
from dsp.progress import Progress
from dsp.transforms.bands import band_edges
from dsp.transforms.stft import Stft

# The most clean sound that one repair draws on. The time of a repair grows with it.
CLEAN_S = 45.0
# How much of that is taken from just before the noise, and again from just after it.
NEARBY_S = 4.0
PASSAGE_S = 1.5  # The length of each passage that is fetched from further away.
# How much of the music on each side of the noise is used to search for those passages.
CONTEXT_S = 0.75
# The fingerprint. A finer one tells more notes apart, and takes more memory for each hour.
WINDOW_S, HIGHEST_HZ, BANDS_PER_OCTAVE = 0.186, 5000, 24
FRAMES_AT_ONCE = 128  # The number of frames of the recording that are indexed in one step.
# Room tone is sought in this many stretches of this many frames. One that is twice as far away
# must be this many dB quieter to be preferred.
QUIET_PASSAGES, QUIET_FRAMES, DB_PER_DOUBLING = 24, 3, 1.0
SILENT_DB = -200.0  # Below this level, a frame is the digital silence of an edit.


class PassageFinder:
    """A coarse fingerprint of a whole recording, made once, and the search in it."""

    def __init__(self, audio: Audio) -> None:
        self.audio = audio
        self._stft = Stft.lasting(WINDOW_S, audio.rate, overlap=1)
        self._searches = audio.length > CLEAN_S * audio.rate
        self._blocks: list[np.ndarray] = []
        self._levels_db: list[np.ndarray] = []
        self._fingerprint: np.ndarray | None = None
        self._lock = threading.Lock()

    @property
    def ready(self) -> bool:
        return self._fingerprint is not None or not self._searches

    def prepare(self, progress: Progress) -> None:
        """Make the fingerprint. Threads share the work, and a cancelled call loses none of it."""
        frames = range(self.audio.length // self._stft.hop + 1)
        bins = int(np.searchsorted(self._stft.freqs_hz, HIGHEST_HZ))
        while self._searches and self._fingerprint is None:
            progress(len(self._blocks) * FRAMES_AT_ONCE / (len(frames) + FRAMES_AT_ONCE))
            with self._lock:
                if run := frames[len(self._blocks) * FRAMES_AT_ONCE :][:FRAMES_AT_ONCE]:
                    edges = band_edges(bins, BANDS_PER_OCTAVE)
                    bands = self._stft.magnitudes(self.audio, run, edges)
                    self._levels_db.append(20 * np.log10(bands[:, 2:] + 1e-12).mean(axis=1))
                    self._blocks.append(unit_rows(np.sqrt(bands)))
                elif self._fingerprint is None:
                    self._fingerprint = np.concatenate(self._blocks)
                    self._blocks = [self._fingerprint[:0]] * len(self._blocks)

    def find(self, span: Span, painted: SpanIndex) -> tuple[list[Span], list[Span]]:
        """Clean passages for `span`, and the time in which other paint would change that choice."""
        rate, whole = self.audio.rate, (0, self.audio.length)
        # This is a short recording, or a draft from what is close by.
        if self._fingerprint is None:
            reach = round((CLEAN_S / 4 if self._searches else CLEAN_S) * rate)
            close = [(max(span[0] - reach, 0), min(span[1] + reach, whole[1]))]
            return painted.gaps(close[0]), close
        nearby, half = round(NEARBY_S * rate), round(PASSAGE_S * rate / 2)
        consulted = [(max(span[0] - nearby, 0), min(span[1] + nearby, whole[1]))]
        clean = painted.gaps(consulted[0])
        for centre in self._similar_moments(self._fingerprint, span):
            if sum(stop - start for start, stop in clean) >= CLEAN_S * rate:
                break
            passage = (max(centre - half, 0), min(centre + half, whole[1]))
            consulted.append(passage)
            if not any(start <= passage[0] and stop >= passage[1] for start, stop in clean):
                clean = merged([*clean, *painted.gaps(passage)])
        return clean, merged(consulted)

    def find_quiet(self, span: Span, painted: SpanIndex) -> tuple[list[Span], list[Span]]:
        """Like `find`, but with the quietest passages, however far away they are."""
        if self._fingerprint is None:
            return self.find(span, painted)
        rate, hop, length = self.audio.rate, self._stft.hop, self.audio.length
        levels_db = np.concatenate(self._levels_db)
        levels_db[levels_db < SILENT_DB] = np.inf
        loudest_db = np.lib.stride_tricks.sliding_window_view(levels_db, QUIET_FRAMES).max(axis=1)
        starts = np.arange(len(loudest_db)) * hop
        away_s = np.maximum(span[0] - starts, starts - span[1]).clip(0) / rate
        nearby = round(NEARBY_S * rate)
        consulted = [(max(span[0] - nearby, 0), min(span[1] + nearby, length))]
        clean, taken = painted.gaps(consulted[0]), 0
        for start in starts[
            np.argsort(loudest_db + DB_PER_DOUBLING * np.log2(1 + away_s))
        ].tolist():
            consulted.append((max(start - hop // 2, 0), min(start + QUIET_FRAMES * hop, length)))
            if gaps := painted.gaps(consulted[-1]):
                clean, taken = merged([*clean, *gaps]), taken + 1
            if taken == QUIET_PASSAGES:
                break
        return clean, merged(consulted)

    def _similar_moments(self, fingerprint: np.ndarray, span: Span) -> list[int]:
        """Centres of frames like those of `span`, by themselves and by their surroundings."""
        hop, count = self._stft.hop, len(fingerprint)
        context = round(CONTEXT_S * self.audio.rate / hop)
        first, last = span[0] // hop, -(-span[1] // hop)
        rows = np.arange(max(first - context, 0), min(last + context + 1, count))
        similarity = fingerprint[rows] @ fingerprint.T
        # The clean music on both sides finds a repeat even when the noise buries the middle.
        repeat = np.zeros(count, np.float32)
        for row, frame in enumerate(rows):
            repeat += np.roll(similarity[row], first - frame)
        inner = np.flatnonzero((rows >= first) & (rows <= last))
        along = np.stack([np.roll(repeat, rows[row] - first) for row in inner]) / len(rows)
        scores = np.concatenate([along, similarity[inner]])
        return (shared_nearest(-scores, 1000) * hop).tolist()
