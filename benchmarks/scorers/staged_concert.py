"""Puts a seeded concert together from field recordings: talk, pieces, applause and waits."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.scorers.command import Label
from benchmarks.scorers.long_noises import prolonged
from benchmarks.scorers.mixtures import read, read_mono
from benchmarks.scorers.scenes import PAUSE_S, heard, pick, pick_room, room_tone, with_pause

RATE = 44100
STEREO = np.ones(2)  # Multiplying by this makes mono sound stereo.
TALK_SHARE = 0.6  # The share of pieces that somebody announces.
APPLAUSE_SHARE = 0.75  # The share of pieces that are applauded.
REST_S = 2.5  # The length of the general rest in the second piece, which must not split it.


class StagedConcert:
    """`sound` is the concert in stereo at RATE, and `truth` says what is heard when."""

    def __init__(self, pieces: Sequence[Path], data: Path, seed: int) -> None:
        self._data = data
        self._rng = rng = np.random.default_rng(seed)
        self._room = pick_room(data, RATE, 2, rng) * STEREO
        self._parts: list[np.ndarray] = []
        self.truth: list[Label] = []
        for number, path in enumerate(pieces):
            self._wait(3, 8)
            if rng.random() < TALK_SHARE:
                self._announce()
                self._wait(2, 6)
            self._perform(path, with_rest=number == 1)
            if rng.random() < APPLAUSE_SHARE:
                self._applaud()
            else:
                self._wait(4, 6)
        self._wait(3, 6)
        sound = np.concatenate(self._parts)
        tone = room_tone(sound.shape, RATE, rng) * 10 ** (rng.uniform(-50, -38) / 20)
        self.sound = 0.03 * (sound + tone)

    def _add(self, kind: str, sound: np.ndarray, level_db: float, tail_s: float = 0) -> None:
        """Appends a section. Its last `tail_s` are reverberation, which its label leaves out."""
        start_s = sum(map(len, self._parts)) / RATE
        self.truth.append(Label(start_s, start_s + len(sound) / RATE - tail_s, kind))
        self._parts.append(sound * STEREO * 10 ** (level_db / 20) / sound.std())

    def _samples(self, shortest_s: float, longest_s: float) -> int:
        return int(self._rng.uniform(shortest_s, longest_s) * RATE)

    def _any_of(self, paths: Sequence[Path]) -> np.ndarray:
        return read_mono(paths[int(self._rng.integers(len(paths)))], RATE)

    def _wait(self, shortest_s: float, longest_s: float) -> None:
        """Appends a silence. Somebody coughs in a long one."""
        silence = np.zeros((self._samples(shortest_s, longest_s), 2))
        if len(silence) > 4 * RATE:
            clip = read_mono(pick(self._data / "noise/cough", self._rng), RATE)
            cough = heard(clip, self._room, RATE)
            silence[RATE // 2 : RATE // 2 + len(cough)] = 0.2 * cough / cough.std()
        self._parts.append(silence)

    def _announce(self) -> None:
        speech = self._any_of(sorted(self._data.glob("programme/speech*")))[: self._samples(8, 25)]
        in_the_room = signal.fftconvolve(speech[:, None], self._room, axes=0)[: len(speech)]
        self._add("talk", in_the_room, self._rng.uniform(-20, -6))

    def _perform(self, path: Path, with_rest: bool) -> None:
        """Appends an excerpt that begins and ends on sounding notes, and lets the room ring on."""
        music = read(path, RATE)[0][5 * RATE : self._samples(35, 55)] * STEREO
        sounding = np.flatnonzero(np.abs(music).max(1) > music.std())
        music = music[sounding[0] : sounding[-1] + 1]
        music[: RATE // 50] *= np.linspace(0, 1, RATE // 50)[:, None]
        if with_rest:
            middle = len(music) // 2
            surplus = slice(middle + int(REST_S * RATE), middle + int(PAUSE_S * RATE))
            music = np.delete(with_pause(music, middle, self._room, RATE), surplus, axis=0)
        tail_s = self._rng.uniform(0.5, 2.5)
        stopped = with_pause(np.vstack([music, music[:RATE]]), len(music), self._room, RATE)
        played = stopped[: len(music) + int(tail_s * RATE)]
        self._add("music", played, self._rng.uniform(-14, 0), tail_s)

    def _applaud(self) -> None:
        paths = sorted(self._data.glob("noise/clapping/esc50*"))
        clips = [self._any_of(paths) for _ in range(3)]
        length = self._samples(6, 15)
        crowd = sum(prolonged(c / c.std(), length, self._room, RATE, self._rng) for c in clips)
        dying_away = np.linspace(3, 0.1, length).clip(0, 1)[:, None]
        self._add("applause", crowd * dying_away, self._rng.uniform(-6, 4), tail_s=0.5)
