"""The recordings and the command, as the cases in asked_cases.py use them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.scorers.command import Command, label_spans
from benchmarks.scorers.mixtures import read


class MissingRecording(Exception):
    """The data folder lacks this file."""


@dataclass(frozen=True)
class Bench:
    command: Command
    data: Path

    def load(
        self, name: str, start_s: int = 0, end_s: int | None = None, rate: int | None = None
    ) -> tuple[np.ndarray, int]:
        if not (self.data / name).is_file():
            raise MissingRecording(name)
        sound, native = read(self.data / name)
        sound = sound[start_s * native : end_s and end_s * native]
        return (signal.resample_poly(sound, rate, native), rate) if rate else (sound, native)

    def write(self, name: str, sound: np.ndarray, rate: int) -> str:
        return self.command.write(name, sound, rate).name

    def read(self, name: str) -> np.ndarray:
        return read(self.command.folder / name)[0]

    def repair(
        self, sound: np.ndarray, rate: int, regions: Sequence[Sequence[float]], *flags: str
    ) -> np.ndarray:
        """Regions are (start, end) or (start, end, low Hz, high Hz)."""
        lines = [
            f"{start_s}\t{end_s}\tnoise\n" + ("\\\t{}\t{}\n".format(*band) if band else "")
            for start_s, end_s, *band in regions
        ]
        (self.command.folder / "in.txt").write_text("".join(lines))
        source = self.write("in.wav", sound, rate)
        self.command.run("repair", source, "-o", "out.wav", "--regions", "in.txt", *flags)
        return self.read("out.wav")

    def labels(self, verb: str, sound: np.ndarray, rate: int) -> list[tuple[float, float]]:
        self.command.run(verb, self.write("in.wav", sound, rate), "-o", "out.txt")
        return label_spans(self.command.folder / "out.txt")

    def align(self, a: np.ndarray, b: np.ndarray, rate: int, *flags: str) -> tuple[np.ndarray, str]:
        """The path, and what the command said."""
        takes = self.write("a.wav", a, rate), self.write("b.wav", b, rate)
        said = self.command.run("align", *takes, "-o", "path.csv", *flags)
        return np.loadtxt(self.command.folder / "path.csv", delimiter=",", skiprows=1), said
