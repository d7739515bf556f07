"""Real pieces as two recorders would hear them: is the event recognised, and its drift found?"""

import numpy as np
import scipy
import soundfile
import soxr

from benchmarks.data import DATA, require
from benchmarks.material import read
from dsp import ArrayAudio, align

RATE, SECONDS = 22050, 25
PIECES = [f"music/{name}" for name in ("strings.ogg", "piano.wav", "speech.ogg", "song.ogg")]
PIECES += ["music/cello.wav", "learn/programme/classical-byrd-4part-mass-agnus-dei.ogg"]
ROOMS = sorted(require(DATA / "learn/rooms").iterdir())
# Reverberation over the direct sound at each recorder, and hiss at the second, in dB.
PLACES = {"A copy": (-99, -99, -40), "Close and far": (-15, 3, -20), "Both far": (3, 6, -15)}


def heard(sound: np.ndarray, wet_db: float, rng: np.random.Generator) -> np.ndarray:
    room, rate = soundfile.read(ROOMS[rng.integers(len(ROOMS))], always_2d=True)
    room = soxr.resample(room[np.abs(room[:, 0]).argmax() + rate // 200 :, 0], rate, RATE)
    wet = scipy.signal.oaconvolve(sound, np.pad(room, (RATE // 200, 0)))[: len(sound)]
    return sound + wet * sound.std() / wet.std() * 10 ** (wet_db / 20)


rng = np.random.default_rng(0)
print("| Recorders | Recognised | Largest error along the path |\n|---|---|---|")
for place, (near_db, far_db, hiss_db) in PLACES.items():
    errors_s = []
    for piece in PIECES:
        sound = read(piece, RATE, 1)[: SECONDS * RATE, 0]
        late, ratio = rng.integers(3 * RATE), 1 + rng.uniform(-2e-4, 2e-4)
        b = soxr.resample(np.pad(heard(sound, far_db, rng), (late, 0)), 1, 2 * ratio)
        b += rng.normal(0, b.std() * 10 ** (hiss_db / 20), len(b))
        clock = align(ArrayAudio(heard(sound, near_db, rng), RATE), ArrayAudio(b, 2 * RATE)).clock
        ends_s = np.array([0, len(sound) / RATE])
        if clock:
            errors_s.append(np.abs(clock.to_b(ends_s) - (ends_s + late / RATE) * ratio).max())
    print(
        f"| {place} | {len(errors_s)} of {len(PIECES)} | {1e6 * max(errors_s, default=0):.1f} µs |"
    )
