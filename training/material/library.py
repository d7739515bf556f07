"""The recordings to learn from, with one in eight held out for choosing checkpoints."""

from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np
import soundfile

from training.folders import LEARN, MADE

Item = TypeVar("Item")

HELD_OUT_ONE_IN = 8
HELD_OUT_NAMES = ("-it-", "sung-b-", "vctk-b", "fantasma", "trow-")  # whole voices and bands
VOICES = ("speech", "prompts", "narration", "singing", "sung")
CHOIRS = ("bminor", "byrd", "liebst", "hildegard", "kyrie", "tallis")
BANDS = ("fantasma", "hyde", "joshua", "novarina", "romansenyk", "trow", "zabriskie")


class Library:
    def __init__(self, held_out: bool) -> None:
        self.held_out = held_out
        self.rooms = self._share(sorted((LEARN / "rooms").iterdir()))
        kinds = sorted((LEARN / "noise").iterdir())
        noises = {kind.name: self._share(sorted(kind.iterdir())) for kind in kinds}
        self.noises = {kind: clips for kind, clips in noises.items() if clips}
        styles: dict[str, list[Path]] = {}
        for path in sorted([*(LEARN / "programme").iterdir(), *MADE.iterdir()]):
            styles.setdefault(_style(path), []).append(path)
        self.styles = {style: self._pieces(style, paths) for style, paths in styles.items()}

    def _pieces(self, style: str, paths: list[Path]) -> list[Path]:
        if style not in (*VOICES, "band"):
            return self._share(paths)
        return [p for p in paths if any(n in p.name for n in HELD_OUT_NAMES) == self.held_out]

    def _share(self, paths: list[Path]) -> list[Path]:
        return [p for n, p in enumerate(paths) if (n % HELD_OUT_ONE_IN == 3) == self.held_out]


@cache
def read(path: Path) -> tuple[np.ndarray, int]:
    """Samples × channels with a peak of 1, in half precision so that all fit in memory."""
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return (samples / np.abs(samples).max()).astype(np.float16), rate


def pick(items: list[Item], rng: np.random.Generator) -> Item:
    return items[rng.integers(len(items))]


def _style(path: Path) -> str:
    style = path.name.split("-")[0]
    if any(name in path.name for name in CHOIRS):
        return "choir"
    if style == "band" and not any(name in path.name for name in BANDS):
        return "classical"
    return style
