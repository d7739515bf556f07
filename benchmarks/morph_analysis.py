"""The Wigner and STFT analyses of single notes, compared by resynthesis error.

Run `python -m benchmarks.morph_analysis`. Partials plus the stored residual are the note by
construction, so "with noise" gives the residual new random phases: only its envelope is kept.
"""

import time

import numpy as np
import soundfile
from scipy import signal

from benchmarks.data import DATA, require
from benchmarks.scorers.measures import band_error, sdr
from dsp import ArrayAudio
from dsp.morph.analysis import ANALYSIS, analyse_note, render_partials


def as_noise(residual: np.ndarray) -> np.ndarray:
    """Noise with the residual's spectrogram and power."""
    spectra = signal.stft(residual, nperseg=512, noverlap=384)[2]
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(spectra.shape))
    noise = signal.istft(np.abs(spectra) * phases, nperseg=512, noverlap=384)[1][: len(residual)]
    return np.asarray(noise * residual.std() / noise.std())


def main() -> None:
    print("note            analysis      Hz  partials  SDR dB  band dB  with noise   CPU s")
    for analysis in ANALYSIS.options:
        rows = []
        for path in sorted(require(DATA / "notes").glob("*.wav")):
            samples, rate = soundfile.read(path)
            start = time.process_time()
            note = analyse_note(ArrayAudio(samples, rate), analysis=analysis)
            seconds = time.process_time() - start
            tone = render_partials(note.partials, rate, len(samples))
            errors = [
                band_error(samples[:, None], estimate[:, None], rate)
                for estimate in (tone, tone + as_noise(note.residual))
            ]
            rows.append([sdr(samples, tone), *errors, seconds])
            figures = "".join(f"{figure:9.2f}" for figure in rows[-1])
            print(f"{path.stem:16}{analysis:8}{note.pitch_hz:8.1f}{len(note.partials):9}{figures}")
        print(f"{'mean':16}{analysis:25}" + "".join(f"{m:9.2f}" for m in np.mean(rows, axis=0)))


if __name__ == "__main__":
    main()
