"""Separates a recording of any length into stems, in overlapping chunks."""

import math
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from dsp.audio.source import Audio, duration_s
from dsp.disk_cache import LIMIT_BYTES
from dsp.errors import Cancelled, StillroomError
from dsp.progress import Progress, no_progress
from dsp.separate.chunk import ChunkSeparator, Stems
from dsp.separate.sources import PRESET, PRESETS, RADIUS, WINDOW, Recipe
from dsp.separate.stem import Stem
from dsp.threads import CORES, single_threaded_blas
from dsp.transforms.stft import Stft

# How far a repeating source looks. Longer finds more repeats; comparing them costs the square.
CHUNK_S = 24.0
MOST_CHANNEL_S = 48.0  # The seconds of a chunk, summed over all channels. This bounds memory.
OVERLAP_SHARE = 1 / 16  # more hides the joins better, and is separated twice
# A shorter selection is heard with the music around it. More is nearer the full result, and slower.
PREVIEW_S = 12.0
WORKERS = min(CORES, 2)  # each holds a chunk


def separate_stems(
    audio: Audio,
    recipe: str | Recipe = "voice",
    *,
    span_s: tuple[float, float] | None = None,
    progress: Progress = no_progress,
    remember: bool = False,
) -> dict[str, Audio]:
    """Split a sound into stems that add up to it.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The mixture, of any length.
    recipe : {"voice", "voice-kernels", "harmonic-percussive", "one-pass"} or Recipe
        "voice" gives the stems "vocals" and "accompaniment", with a trained network. So do
        "voice-kernels", by kernel additive modelling, and "one-pass", the simpler method of Fano
        Yela (2020). "harmonic-percussive" gives "harmonic" and "percussive".
    span_s : (float, float), optional
        The start and end of the part to separate, in seconds. The default is all of it.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.
    remember : bool
        Keep the stems in Stillroom's cache, and use those that are there.

    Returns
    -------
    dict of str to sound
        Each stem has the `rate`, `length`, `channels` and `read` of `audio`, and is silent
        outside `span_s`. Long stems live in temporary files, which go when the stems do.

    Raises
    ------
    StillroomError
        If the recipe is unknown, the sound or the span holds no samples, or the temporary files
        cannot be written.

    Examples
    --------
    A held note, and a tick every half second:

    >>> import numpy as np, dsp
    >>> note = 0.2 * np.sin(2 * np.pi * 440 * np.arange(32000) / 16000)
    >>> mixture = note + 0.7 * (np.arange(32000) % 8000 == 4000)
    >>> stems = dsp.separate_stems(dsp.ArrayAudio(mixture, 16000), "harmonic-percussive")
    >>> held, ticks = (stems[name].read(0, 32000)[:, 0] for name in ("harmonic", "percussive"))
    >>> print(np.allclose(held + ticks, mixture, atol=1e-6), np.flatnonzero(ticks > 0.5))
    True [ 4000 12000 20000 28000]
    """
    if not isinstance(recipe, Recipe):
        recipe = PRESETS[PRESET.check(recipe)].recipe
    start, stop = _span(audio, span_s)
    stems = {name: Stem(audio, start) for name in recipe.stem_names}
    longest = _longest_chunk(audio)
    overlap = int(longest * OVERLAP_SHARE)
    margin = max(overlap // 2, (min(int(PREVIEW_S * audio.rate), longest) - stop + start) // 2)
    chunks = _chunks(max(0, start - margin), min(audio.length, stop + margin), longest, overlap)
    fade = np.linspace(0, 1, overlap, dtype=np.float32)[:, None]
    tails: Stems = {}
    # A track that would fill the cache is not kept, since it would only push itself out again.
    stored_bytes = 4 * (stop - start) * audio.channels * (len(stems) - 1)
    separate = ChunkSeparator(audio, recipe, remember and stored_bytes < LIMIT_BYTES // 3)
    for (first, last), parts in zip(chunks, _split_all(separate, chunks, progress), strict=True):
        finished = last if last == chunks[-1][1] else last - overlap
        for name, samples in parts.items():
            if name in tails:
                samples[:overlap] = fade * samples[:overlap] + (1 - fade) * tails[name]
            tails[name] = samples[finished - first :].copy()
            stems[name].append(samples[max(start - first, 0) : max(min(stop, finished) - first, 0)])
    progress(1.0)
    return dict(stems)


def automatic_k(audio: Audio, radius_s: float = RADIUS.default) -> int:
    """The k that the one-pass preset chooses for the first chunk of `audio`."""
    from dsp.kam.repetition import frame_distances, hubness_k  # These load numba.
    from dsp.separate.stages import MOST_FRAMES, compared_bins

    longest = _longest_chunk(audio)
    _, stop = _chunks(0, audio.length, longest, int(longest * OVERLAP_SHARE))[0]
    stft = Stft.lasting(WINDOW.default / 1000, audio.rate)
    frames = compared_bins(stft, stft.forward(audio, stft.frames_touching(0, stop)[:MOST_FRAMES]))
    return hubness_k(frame_distances(frames, round(radius_s * audio.rate / stft.hop)))


def _longest_chunk(audio: Audio) -> int:
    return int(min(CHUNK_S, MOST_CHANNEL_S / audio.channels) * audio.rate)


def _span(audio: Audio, span_s: tuple[float, float] | None) -> tuple[int, int]:
    if not audio.length:
        raise StillroomError("There is no sound to separate.")
    if span_s is None:
        return 0, audio.length
    if all(map(math.isfinite, span_s)):
        start, stop = (min(max(round(time * audio.rate), 0), audio.length) for time in span_s)
        if start < stop:
            return start, stop
    raise StillroomError(f"Select some sound between 0 and {duration_s(audio):.2f} s to separate.")


def _chunks(start: int, stop: int, longest: int, overlap: int) -> list[tuple[int, int]]:
    """Ranges of equal length, each sharing `overlap` samples with the next."""
    count = max(1, math.ceil((stop - start - overlap) / (longest - overlap)))
    edges = [start + (stop - start - overlap) * i // count for i in range(count + 1)]
    return [(edges[i], edges[i + 1] + overlap) for i in range(count)]


def _split_all(
    separate: ChunkSeparator, chunks: list[tuple[int, int]], progress: Progress
) -> Iterator[Stems]:
    """The stems of each chunk in order, working only a few chunks ahead."""
    stopped = threading.Event()
    steps = [0] * len(chunks)
    most_steps = separate.most_steps

    def work(number: int) -> Stems:
        def check() -> None:
            if stopped.is_set():
                raise Cancelled
            steps[number] += 1

        parts = separate(chunks[number], check)
        steps[number] = most_steps + 1
        return parts

    running: deque[Future[Stems]] = deque()
    with single_threaded_blas(), ThreadPoolExecutor(WORKERS) as pool:
        try:
            for number in range(len(chunks)):
                for ahead in range(number + len(running), min(number + WORKERS, len(chunks))):
                    running.append(pool.submit(work, ahead))
                finished = False
                while not finished:
                    progress(sum(steps) / (most_steps + 1) / len(chunks))
                    finished = bool(wait([running[0]], timeout=0.1).done)
                yield running.popleft().result()
        finally:
            stopped.set()
