"""A small concert for a main pair and two spots, and files as a recorder would write them."""

import struct

import numpy as np
import soundfile
from scipy import signal

from dsp.audio.chunks import pack
from tests.material import RATE


def player(seed, seconds):
    """Notes of random pitch and length, with a little breath, so that nothing repeats."""
    random, notes = np.random.default_rng(seed), []
    while sum(map(len, notes)) < seconds * RATE:
        times, hz = (
            np.arange(random.integers(RATE // 6, RATE // 2)) / RATE,
            random.uniform(150, 700),
        )
        tone = sum(
            np.sin(2 * np.pi * hz * k * times + random.uniform(0, 7)) / k for k in range(1, 7)
        )
        notes.append((tone + random.normal(0, 0.1, len(times))) * np.hanning(len(times)) ** 0.5)
    return 0.05 * np.concatenate(notes)[: round(seconds * RATE)]


def in_a_hall(sound, seed):
    """The direct sound a few milliseconds later, and as much echo."""
    random = np.random.default_rng(seed)
    echo = random.normal(size=RATE // 8) * np.exp(-np.arange(RATE // 8) / (RATE / 40))
    response = np.concatenate([np.zeros(random.integers(20, 90)), [1], echo / np.linalg.norm(echo)])
    return signal.fftconvolve(sound, response)[: len(sound)] / np.sqrt(2)


def microphones(seconds=16, bleed_db=-20, seed=0):
    """Main (stereo), voice and violin, each as samples × channels."""
    voice, violin = player(seed, seconds), player(seed + 1, seconds)
    main = [in_a_hall(voice, n) + in_a_hall(violin, n + 2) for n in (0, 1)]
    bleed = 10 ** (bleed_db / 20)
    spots = voice + bleed * in_a_hall(violin, 4), violin + bleed * in_a_hall(voice, 5)
    return [np.transpose(main), *(spot[:, None] for spot in spots)]


def write(path, samples, stamp=None, recorder="F8", ixml="", rate=RATE, subtype="PCM_24"):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, samples, rate, subtype)
    chunks = [(b"iXML", f"<BWFXML>{ixml}</BWFXML>".encode())] if ixml else []
    if stamp is not None:
        texts = bytes(256) + recorder.encode().ljust(82, b"\0")
        chunks.append((b"bext", texts + struct.pack("<Q", stamp) + bytes(256)))
    if chunks:
        content = path.read_bytes() + pack(chunks)
        path.write_bytes(b"RIFF" + struct.pack("<I", len(content) - 8) + content[8:])
    return path


def recorder_files(folder, sounds, split_s=9, stamp=36_000 * RATE + 7):
    """Each sound in two parts, named as a Zoom recorder does."""
    split, paths = round(split_s * RATE), []
    for number, (first, last) in enumerate([(0, split), (split, None)], 1):
        for track, sound in zip(("TrLR", "Tr3", "Tr4"), sounds, strict=False):
            path = folder / f"ZOOM000{number}_{track}.WAV"
            paths.append(write(path, sound[first:last], stamp and stamp + first))
    return paths
