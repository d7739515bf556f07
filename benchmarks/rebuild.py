"""Dropouts and clicks in real music: `rebuild` and `auto` beside silence and a plain crossfade."""

import numpy as np

from benchmarks.material import read
from benchmarks.scorers import measures
from dsp import ArrayAudio, Label, Region, Settings, repair_regions

RATE = 44100
PLACES = 3  # The number of places that are damaged in each piece.
MARGIN_S = 0.02  # How much too wide `auto` is painted on each side.
PIECES = ("celesta.ogg", "cello.wav", "jazz.ogg", "piano.wav", "sax.wav", "song.ogg", "strings.ogg")
# Each kind of damage, with its length in milliseconds.
DAMAGE = (("click", 1), ("dropout", 5), ("dropout", 25), ("dropout", 100), ("dropout", 400))


def crossfade(samples: np.ndarray, start: int, stop: int) -> np.ndarray:
    """The stretch before the gap fading into the stretch after it, at equal power."""
    length = stop - start
    angle = np.linspace(0, np.pi / 2, length)[:, None]
    before, after = samples[start - length : start], samples[stop : stop + length]
    return before * np.cos(angle) + after * np.sin(angle)


def trial(clean: np.ndarray, kind: str, start: int, stop: int) -> dict[str, tuple[float, float]]:
    """SDR in the gap and band error around it, for each way of filling it."""
    damaged, fills = clean.copy(), {"silence": 0 * clean[start:stop]}
    damaged[start:stop] = 0
    if kind == "click":
        click = np.random.default_rng(start).normal(0, 0.3, (stop - start, 1))
        damaged[start:stop] = clean[start:stop] + click
    fills["crossfade"] = crossfade(damaged, start, stop)
    for method, margin_s in (("rebuild", 0), ("auto", MARGIN_S)):
        label = Label(start / RATE - margin_s, stop / RATE + margin_s)
        regions = [Region.from_label(label, Settings(method))]
        fills[method] = repair_regions(ArrayAudio(damaged, RATE), regions).read(start, stop)
    scores, truth = {}, clean[start - 512 : stop + 512]
    for name, fill in fills.items():
        heard = np.concatenate([truth[:512], fill, truth[-512:]])
        error = measures.band_error(truth, heard, RATE)
        scores[name] = measures.sdr(clean[start:stop], fill), error
    return scores


def main() -> None:
    pieces = [read(f"music/{name}", RATE)[: 30 * RATE] for name in PIECES]
    print("Mean SDR in the gap / band error, in dB")
    for kind, milliseconds in DAMAGE:
        trials = [
            trial(clean, kind, start, start + milliseconds * RATE // 1000)
            for clean in pieces
            for start in np.linspace(0.25 * len(clean), 0.7 * len(clean), PLACES).astype(int)
        ]
        means = {name: np.mean([t[name] for t in trials], axis=0) for name in trials[0]}
        cells = "  ".join(
            f"{name} {sdr:5.1f} / {error:4.1f}" for name, (sdr, error) in means.items()
        )
        print(f"{milliseconds:3} ms {kind:8} {cells}")


if __name__ == "__main__":
    main()
