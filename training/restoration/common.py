"""Excerpts to learn from, and writing a network where Stillroom finds it."""

from pathlib import Path

import numpy as np
import soundfile
import soxr
import torch

from training.export import write_network
from training.folders import LEARN
from training.material.effects import colour, convolved, rms
from training.material.library import BANDS, pick

HELD_OUT = ("fantasma", "vctk-b", "couperin", "cello", "byrd", "liberty", "var12")
RATES = (16000, 22050, 32000, *[44100] * 7, *[48000] * 5, 96000)


def pieces(held_out: bool) -> list[Path]:
    """Bands and voices are few, and so come several times."""
    paths = sorted((LEARN / "programme").iterdir())
    return [
        path
        for path in paths
        for _ in range(6 if path.name[0] == "s" else 3 if any(b in path.name for b in BANDS) else 1)
        if any(name in path.name for name in HELD_OUT) == held_out
    ]


def excerpt(
    paths: list[Path], seconds: float, rng: np.random.Generator, rates: tuple[int, ...] = RATES
) -> tuple[np.ndarray, int]:
    """Samples × channels at level 1, at some speed, colour and rate; and that rate."""
    rate, speed = int(rng.choice(rates)), rng.choice([1, 2 ** rng.uniform(-0.5, 0.5)])
    with soundfile.SoundFile(pick(paths, rng)) as file:
        length = round(seconds * speed * file.samplerate)
        file.seek(int(rng.integers(max(1, file.frames - length - file.samplerate))))
        samples = file.read(length, "float32", always_2d=True, fill_value=0)
        samples = soxr.resample(samples, file.samplerate * speed, rate)
    if rng.random() < 0.5:
        samples = convolved(samples, colour(rate, 4, rng))[256 : 256 + len(samples)]
    return samples / rms(samples), rate


def export(
    network: torch.nn.Module, name: str, version: int, cues: torch.Tensor, axes: list[int]
) -> None:
    """`cues` is an example of the input, whose `axes` may have any length."""
    sizes = {"cues": {axis: f"length{axis}" for axis in axes}}
    write_network(network, name, version, (cues,), sizes, ["answer"])
