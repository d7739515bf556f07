"""The packed recordings to learn from, and the one rule for which of them are held out."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import TypeVar

import numpy as np
import soundfile

from training.folders import PACK

Item = TypeVar("Item")

HELD_OUT_ONE_IN = 8
# Voices and bands come in several files each, so they are held out by name.
HELD_OUT_NAMES = ("-it-", "sung-b-", "vctk-b", "-cori-", "fantasma", "trow-")
VOICES = ("speech", "prompts", "narration", "singing", "sung")
# The choirs, with which accompanied singers are counted.
CHOIRS = ("bminor", "byrd", "liebst", "hildegard", "kyrie", "tallis", "znamenny", "lehrer")
BANDS = ("fantasma", "hyde", "joshua", "novarina", "romansenyk", "trow", "zabriskie")


class Library:
    """The names of the rooms, of the noises of each kind and of the pieces of each style."""

    def __init__(self, held_out: bool) -> None:
        self.held_out = held_out
        self.rooms: list[str] = []
        noises, styles = defaultdict(list), defaultdict(list)
        with zipfile.ZipFile(PACK) as pack:
            for name in sorted(pack.namelist()):
                folder, *rest = name.split("/")
                if folder == "rooms":
                    self.rooms.append(name)
                elif folder == "noise":
                    noises[rest[0]].append(name)
                else:
                    styles[_style(rest[0])].append(name)
        self.rooms = self._share(self.rooms)
        self.noises = {kind: own for kind, clips in noises.items() if (own := self._share(clips))}
        self.styles = {style: self._own_pieces(style, names) for style, names in styles.items()}

    def pieces(self, style: str) -> list[str]:
        """Those of `style`, or of the nearest style if it has too few to hold any out."""
        return self.styles.get(style) or self.styles["sung" if style in VOICES else "classical"]

    def _own_pieces(self, style: str, names: list[str]) -> list[str]:
        if style not in (*VOICES, "band", "chorus"):
            return self._share(names)
        return [n for n in names if any(part in n for part in HELD_OUT_NAMES) == self.held_out]

    def _share(self, names: list[str]) -> list[str]:
        """Every eighth source is held out. All the coughs of one person are one source."""
        source = {name: re.sub(r"(coswara-\d+).*", r"\1", name) for name in names}
        held_out = set(sorted(set(source.values()))[3::HELD_OUT_ONE_IN])
        return [name for name in names if (source[name] in held_out) == self.held_out]


@cache
def read(name: str) -> tuple[np.ndarray, int]:
    """Samples × channels with a peak of 1, in half precision so that all fit in memory."""
    with zipfile.ZipFile(PACK) as pack:
        samples, rate = soundfile.read(io.BytesIO(pack.read(name)), dtype="float32", always_2d=True)
    return (samples / np.abs(samples).max()).astype(np.float16), rate


def pick(items: Sequence[Item], rng: np.random.Generator) -> Item:
    return items[int(rng.integers(len(items)))]


def weighted(shares: dict[Item, float], rng: np.random.Generator) -> Item:
    """One of the keys, each as likely as its share."""
    chances = np.array(list(shares.values()))
    return list(shares)[rng.choice(len(shares), p=chances / chances.sum())]


def _style(file: str) -> str:
    style = file.split("-")[0]
    if any(name in file for name in CHOIRS):
        return "choir"
    if style == "band" and not any(name in file for name in BANDS):
        return "classical"
    return style
