"""Choirs, and more solo singers, made from the readings."""

from pathlib import Path

import numpy as np
import soundfile
import soxr

from training.folders import MADE
from training.material.voices import save, sung, sung_parts

RATE = 32000
CHOIRS_A_STUDIO_FILE, SINGERS_A_PART, LONGEST_S = 12, 4, 30
PARTS_SEMITONES = (0, 7, 12, 19)  # The lowest notes of bass, tenor, alto and soprano.
WANDER_S = 0.5  # Each singer's lag takes a new value this often, which also detunes the voice.


def make_choirs(recordings: Path) -> None:
    rng = np.random.default_rng(3)
    studio = sorted((recordings / "programme").glob("speech-*")) * CHOIRS_A_STUDIO_FILE
    for number, path in enumerate([*studio, *sorted(MADE.glob("narration-*"))]):
        speech, rate = soundfile.read(path)
        speech, reader = soxr.resample(speech, rate, RATE), path.stem.partition("-")[2]
        if path not in studio:
            for song in range(2):
                save(f"sung-{reader}-{song}", sung(speech, RATE, rng), RATE)
        save(f"chorus-{reader}-{number}", _choir(speech, rng), RATE)


def _choir(speech: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Stereo samples of four parts, whose singers never place a consonant quite together."""
    bass_hz, spread_s = rng.uniform(90, 130), rng.uniform(0.02, 0.07)
    lowest_hz = [bass_hz * 2 ** (step / 12) for step in PARTS_SEMITONES]
    singers = [
        _late(part[: LONGEST_S * RATE], spread_s, rng)
        for part in sung_parts(speech, RATE, rng, lowest_hz)
        for _ in range(SINGERS_A_PART)
    ]
    return np.transpose(singers) @ rng.dirichlet((2, 2), len(singers))


def _late(part: np.ndarray, spread_s: float, rng: np.random.Generator) -> np.ndarray:
    places = np.arange(len(part))
    knots = np.arange(0, len(part) + RATE, WANDER_S * RATE)
    lags_s = rng.normal(0, spread_s) + rng.normal(0, 0.003, len(knots))
    return np.interp(places + np.interp(places, knots, lags_s * RATE), places, part)
