"""Repair with and without another take: the matching one, and an unrelated one as a control."""

import numpy as np

from benchmarks.data import DATA
from benchmarks.material import read
from benchmarks.scorers.measures import band_error, sdr
from benchmarks.scorers.mixtures import in_a_room
from dsp import ArrayAudio, Label, Region, Settings, repair_regions

RATE = 22050
EXCERPT_S = 16  # How much of each take is used.
NOISES = 4  # The number of noises in each mixture.
METHODS = ("auto", "kam", "rebuild")


def disturbed(clean: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, list[slice]]:
    """The take with noises at its own level, and where they are."""
    clips, noisy, spans = sorted(DATA.glob("noise/test/*/*")), clean.copy(), []
    for start in np.linspace(0.15 * len(clean), 0.8 * len(clean), NOISES).astype(int):
        clip = read(str(clips[rng.integers(len(clips))]), RATE, 1)[:, 0]
        noise = in_a_room(clip, RATE, 1, rng)
        spans.append(span := slice(start, start + len(noise)))
        noisy[span] += noise * np.linalg.norm(clean[span]) / np.linalg.norm(noise)
    return noisy, spans


def scores(clean, noisy, spans, method, reference) -> np.ndarray:
    """NSDR and band error for each noise."""
    labels = [Label(span.start / RATE, span.stop / RATE) for span in spans]
    regions = [Region.from_label(label, Settings(method)) for label in labels]
    result = repair_regions(ArrayAudio(noisy, RATE), regions, reference=reference)
    got = result.read(0, len(clean))
    return np.array([(sdr(clean[s], got[s]), band_error(clean[s], got[s], RATE)) for s in spans])


def main() -> None:
    pairs = {p.parent.name: (p, p.with_name("b.ogg")) for p in sorted(DATA.glob("takes/*/a.ogg"))}
    pairs["two real pianists"] = DATA / "music/piano.wav", DATA / "takes/piano-second-pianist.wav"
    unrelated = ArrayAudio(read("music/strings.ogg", RATE, 1), RATE)
    print(f"NSDR / band error in dB, in the first {EXCERPT_S} s: alone, with the take, unrelated")
    for seed, (name, (first, second)) in enumerate(pairs.items()):
        clean = read(str(first), RATE, 1)[: EXCERPT_S * RATE]
        take, rng = ArrayAudio(read(str(second), RATE, 1), RATE), np.random.default_rng(seed)
        rounds = [disturbed(clean, rng) for _ in range(3)]
        for method in METHODS:
            means = [
                np.mean([scores(clean, *r, method, reference) for r in rounds], axis=(0, 1))
                for reference in (None, take, unrelated)
            ]
            print(f"{name:22} {method:8}", *(f"{a:6.2f} / {b:4.2f}" for a, b in means))


if __name__ == "__main__":
    main()
