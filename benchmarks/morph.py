"""Morphing on real notes: fidelity at the ends, one pitch halfway, steady brightness, every pair.

Run with a folder name to save spectrograms there as well (needs matplotlib).
"""

import sys
import time
from itertools import permutations
from pathlib import Path

import librosa
import numpy as np
from scipy import signal

from benchmarks.data import DATA, require
from benchmarks.material import read
from benchmarks.scorers import measures
from dsp import ArrayAudio
from dsp.morph.analysis import analyse_note
from dsp.morph.matching import match_notes
from dsp.morph.morph import render_morph

RATE = 44100


def sound(matching, amount, glide=False):
    return render_morph(matching, amount, glide=glide).samples[:, 0]


def semitones(samples):
    """The pitch as a MIDI number, by librosa's YIN over the loud frames."""
    pitches = librosa.yin(samples, fmin=80, fmax=1500, sr=RATE)
    level = librosa.feature.rms(y=samples)[0]
    return float(librosa.hz_to_midi(np.median(pitches[level > 0.3 * level.max()])))


def share_on_harmonics(samples, midi):
    """The share of the power within a tenth of the pitch of one of its harmonics."""
    freqs, power = signal.welch(samples, RATE, nperseg=8192)
    numbers = freqs / librosa.midi_to_hz(midi)
    return power[(abs(numbers - np.round(numbers)) < 0.1) & (numbers > 0.5)].sum() / power.sum()


def centroids_hz(samples):
    """The spectral centroid by three usual definitions, which weigh faint noise differently."""
    freqs, power = signal.welch(samples, RATE, nperseg=2048)
    return {
        "by power": np.average(freqs, weights=power),
        "by magnitude": np.average(freqs, weights=np.sqrt(power)),
        "librosa's, mean of frames": librosa.feature.spectral_centroid(y=samples, sr=RATE).mean(),
    }


def level_db(samples):
    return 20 * np.log10(librosa.feature.rms(y=samples).max())


def every_pair(sources, matchings):
    errors = {name: [] for name in sources}
    off_pitch, off_level, seconds, lengths_kept = [], [], [], True
    for (a, b), matching in matchings.items():
        for amount, name in enumerate((a, b)):
            end = sound(matching, amount)
            lengths_kept &= len(end) == len(sources[name])
            errors[name].append(measures.band_error(sources[name][:, None], end[:, None], RATE))
        start = time.process_time()
        half = sound(matching, 0.5)
        seconds.append(time.process_time() - start)
        for measure, misses in ((semitones, off_pitch), (level_db, off_level)):
            misses.append(abs(measure(half) - (measure(sources[a]) + measure(sources[b])) / 2))
        assert np.isfinite(sound(matching, 0.5, glide=True)).all()
    print(f"Amounts 0 and 1 (lengths kept: {lengths_kept}); worst band error, target 3 dB:")
    for name, values in errors.items():
        print(f"  {name:16}{max(values):5.2f} dB")
    exact = sum(matching.exact for matching in matchings.values())
    print(f"{len(matchings)} ordered pairs, {exact} matched by an isomorphism. Halfway:")
    print(f"  pitch at most {max(off_pitch):.2f} semitones from midway")
    print(f"  level at most {max(off_level):.1f} dB from midway")
    print(f"  CPU time: median {1000 * np.median(seconds):.0f} ms, most {1000 * max(seconds):.0f}")


def draw(matchings, path):
    from matplotlib.figure import Figure

    pairs = [("violin-B3", "trumpet-A4"), ("flute-A4", "trumpet-A4")]
    pairs += [("soprano-E4", "oboe-A4"), ("organ-C3", "vibraphone-C6")]
    figure = Figure(figsize=(20, 12), layout="constrained")
    for pair, row in zip(pairs, figure.subplots(len(pairs), 5), strict=True):
        for amount, axes in zip((0, 0.25, 0.5, 1, "glide"), row, strict=True):
            glide = amount == "glide"
            samples = sound(matchings[pair], 0.5 if glide else amount, glide)
            axes.specgram(
                samples, NFFT=2048, Fs=RATE, noverlap=1792, vmin=-130, vmax=-30, cmap="magma"
            )
            axes.set(ylim=(0, 8000), title=f"{' to '.join(pair)}: {amount}")
    figure.savefig(path, dpi=90)


def main():
    names = sorted(path.stem for path in require(DATA / "notes").glob("*.wav"))
    sources = {name: read(f"notes/{name}.wav", RATE, 1)[:, 0] for name in names}
    notes = {name: analyse_note(ArrayAudio(sources[name], RATE)) for name in names}
    matchings = {(a, b): match_notes(notes[a], notes[b]) for a, b in permutations(names, 2)}
    every_pair(sources, matchings)

    half = sound(matchings["violin-B3", "trumpet-A4"], 0.5)
    low, high = semitones(sources["violin-B3"]), semitones(sources["trumpet-A4"])
    middle = semitones(half)
    print(f"Violin {low:.2f}, trumpet {high:.2f}, halfway {middle:.2f} (MIDI numbers);")
    print(f"  {share_on_harmonics(half, middle):.1%} of its power is on that pitch's harmonics")

    matching = matchings["flute-A4", "trumpet-A4"]
    centroids = [centroids_hz(sound(matching, amount)) for amount in np.linspace(0, 1, 11)]
    print("Flute to trumpet, spectral centroid in Hz:")
    for name in centroids[0]:
        print(f"  {name:26}", *(f"{step[name]:4.0f}" for step in centroids))
    if len(sys.argv) > 1:
        draw(matchings, Path(sys.argv[1]) / "morphs.png")


if __name__ == "__main__":
    main()
