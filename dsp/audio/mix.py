"""The simple stereo mix in which a track's microphones are heard."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsp.audio.cache_key import CacheKey
from dsp.audio.listening.stream import downmix_matrix
from dsp.audio.source import Audio, channel_groups, remade_from
from dsp.parameters import Parameter

LEVEL = Parameter("level_db", "Level", -40, 12, 0, "dB", "This microphone's level in the mix.")
PAN = Parameter("pan", "Pan", -100, 100, 0, "%", "Its place in the mix, from left to right.")


@dataclass(frozen=True)
class Fader:
    """How one microphone enters the mix. It has no effect on the files that are given back."""

    level_db: float = 0.0
    pan: float = 0.0
    muted: bool = False
    solo: bool = False
    name: str = ""  # The user may give the microphone another name than its file suggests.

    def __post_init__(self) -> None:
        LEVEL.check(self.level_db)
        PAN.check(self.pan)


class Mix(Audio):
    """The channels of `source` in stereo, through a matrix of channels × (left, right)."""

    def __init__(self, source: Audio, gains: np.ndarray) -> None:
        self.rate, self.length, self.channels = source.rate, source.length, 2
        self.origin = remade_from(source)
        self._columns = np.flatnonzero(gains.any(axis=1)).tolist()
        self._source, self._gains = source, gains[self._columns]

    def read(self, start: int, stop: int) -> np.ndarray:
        samples = self._source.read_columns(start, stop, self._columns)
        # A matrix product could wait for BLAS threads that a repair is using.
        return np.einsum("fc,cs->fs", samples, self._gains, order="C")

    def cache_key(self) -> CacheKey:
        return self._source.cache_key().in_place(
            "mix", *self._columns, *self._gains.ravel().tolist()
        )


def faders_for(sound: Audio, stored: Sequence[Fader] = ()) -> list[Fader]:
    """A named fader for each microphone. Unset ones sum to about the level of one."""
    groups = channel_groups(sound)
    unset = Fader(-round(10 * math.log10(len(groups) or 1)))
    usual = [unset] * len(groups)
    if _starts_with_left_and_right(sound):
        level_db = unset.level_db if groups[2:] else 0.0
        usual[:2] = Fader(level_db, pan=-100), Fader(level_db, pan=100)
    faders = [*stored, *usual[len(stored) :]]
    return [replace(f, name=f.name or g.name) for f, g in zip(faders, groups, strict=False)]


def _starts_with_left_and_right(sound: Audio) -> bool:
    """Professional cameras write stereo as two mono sound tracks without names."""
    pair = sound.origin.recordings[:2] if sound.origin else ()
    kinds = {(each.path, each.facts.plays_by_default) for each in pair}
    is_plain = all(e.has_video and e.channels == 1 and not e.facts.track_name for e in pair)
    return len(pair) == 2 and len(kinds) == 1 and is_plain


def mixed(sound: Audio, faders: Sequence[Fader] = ()) -> Audio:
    """The mix of a track's microphones, or `sound` itself if it is an ordinary track."""
    if not (groups := channel_groups(sound)):
        return sound
    faders = faders_for(sound, faders)
    soloing, rows = any(each.solo for each in faders), []
    for group, fader in zip(groups, faders, strict=True):
        heard, count = fader.solo if soloing else not fader.muted, len(group.channels)
        if count == 1:  # One channel keeps its power wherever it is placed.
            angle = np.pi / 4 * (1 + fader.pan / 100)
            gains = np.array([[np.cos(angle), np.sin(angle)]]).round(9)
        else:  # A pair is balanced by turning one side down.
            gains = downmix_matrix(count, 2) * np.minimum(
                1 + np.array([-1, 1]) * fader.pan / 100, 1
            )
        rows.append(gains * heard * 10 ** (fader.level_db / 20))
    return Mix(sound, np.concatenate(rows).astype(np.float32))
