"""Tables 4 and 5 of the KAM thesis on our material: NMF against NMF-guided KAM.

Each mixture is up to 30 s of mono music with three unseen noises of one kind, at known places.
SDR and SIR are BSS Eval's with a gain as the only allowed distortion.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from benchmarks.data import DATA
from benchmarks.material import read
from dsp import ArrayAudio, Region, Settings, repair_regions
from dsp.repair.paint.shapes import Box

RATE = 22050
MUSIC = ("strings.ogg", "celesta.ogg", "jazz.ogg", "piano.wav")
NOISES = ("cough", "door-slam", "baby-cry", "drawer", "object-drop")
LONGEST_NOISE_S = 1.2
V3 = {"method": "nmf-kam", "combine": "median"}
V2 = V3 | {"frames": "clean", "smoothing": 0}
V1 = V2 | {"match": "mixture", "radius_s": 0}
TABLE_4 = {"nmf": {"method": "nmf"}, "V3": V3, "nmf-kam": {"method": "nmf-kam"}}
TABLE_5 = {"V1": V1, "V2": V2} | TABLE_4


def mixtures() -> Iterator[tuple[str, np.ndarray, np.ndarray, list[slice]]]:
    """A keyword, the music, a track of noises at 0 dB, and where they are."""
    for number, piece in enumerate(MUSIC):
        music = read(f"music/{piece}", RATE, 1)[: 30 * RATE, 0]
        for keyword in NOISES:
            paths = sorted((DATA / "noise" / "test" / keyword).iterdir())
            noise, places = np.zeros_like(music), []
            for burst in range(3):
                path = paths[(3 * number + burst) % len(paths)]
                clip = read(str(path.relative_to(DATA)), RATE, 1)[:, 0]
                first = max(int(np.argmax(np.abs(clip) > 0.1 * np.abs(clip).max())) - 200, 0)
                clip = clip[first : first + round(LONGEST_NOISE_S * RATE)]
                start = len(music) * (burst + 1) // 4
                place = slice(start, start + len(clip))
                noise[place] = clip * np.linalg.norm(music[place]) / np.linalg.norm(clip)
                places.append(place)
            yield keyword, music, noise, places


def sdr_and_sir(music: np.ndarray, noise: np.ndarray, estimate: np.ndarray) -> np.ndarray:
    sources = np.stack([music, noise], axis=1).astype(float)
    target = sources[:, 0] * (sources[:, 0] @ estimate) / (sources[:, 0] @ sources[:, 0])
    explained = sources @ np.linalg.solve(sources.T @ sources, sources.T @ estimate)
    errors = [np.sum((signal - target) ** 2) for signal in (estimate, explained)]
    return 10 * np.log10(np.sum(target**2) / np.array(errors))


def main() -> None:
    whole, segments = defaultdict(list), defaultdict(list)
    for keyword, music, noise, places in mixtures():
        for snr_db in (0, -3, -6):
            mix = music + noise * np.float32(10 ** (-snr_db / 20))
            for name, values in (TABLE_4 if snr_db else TABLE_5).items():
                settings = Settings(**values, keywords=(keyword,))
                regions = [Region((Box(p.start / RATE, p.stop / RATE),), settings) for p in places]
                result = repair_regions(ArrayAudio(mix, RATE), regions).read(0, len(mix))[:, 0]
                gains = [
                    sdr_and_sir(music[p], noise[p], result[p])
                    - sdr_and_sir(music[p], noise[p], mix[p])
                    for p in (slice(None), *places)
                ]
                whole[name, snr_db].append(gains[0])
                segments[name, snr_db] += gains[1:]
    print("Table 4, whole mixtures: NSDR at 0, -3 and -6 dB, then NSIR")
    for name in TABLE_4:
        means = np.array([np.mean(whole[name, snr_db], axis=0) for snr_db in (0, -3, -6)])
        print(f"{name:8}", *(f"{value:6.2f}" for value in means.T.ravel()))
    print("Table 5, noisy segments at 0 dB: NSDR, NSIR")
    for name in TABLE_5:
        print(f"{name:8}", *(f"{value:6.2f}" for value in np.mean(segments[name, 0], axis=0)))


if __name__ == "__main__":
    main()
