"""What playback sounds like, without a device: every change is a short crossfade."""

from concurrent.futures import Executor

import numpy as np

from dsp.audio.listening.stream import Stream
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError

FADE_S = 0.012  # The length of the crossfade at every change.
_INAUDIBLE = 1e-5  # A sound that has faded to this gain is dropped.


class _Voice:
    """A stream under a gain that moves in a straight line."""

    def __init__(self, stream: Stream, fade: int) -> None:
        self._stream, self._fade = stream, fade
        self.gain = 0.0
        self.fade_to(1.0)

    def fade_to(self, target: float) -> None:
        # Always over the whole fade, so that the gains of all voices keep their sum.
        self._target, self._step = target, (target - self.gain) / self._fade

    def take(self, frames: int) -> np.ndarray:
        try:
            samples = self._stream.take(frames)
        except StillroomError:
            if self._target:
                raise
            self.gain = 0.0  # Its file was closed while it faded out.
            return np.zeros((frames, 1), np.float32)
        if self.gain == self._target == 1:
            return samples
        gains = np.clip(self.gain + self._step * np.arange(1, frames + 1), 0.0, 1.0)
        self.gain = float(gains[-1])
        return samples * gains[:, None].astype(np.float32)


class Mixer:
    """Plays one sound at a time into blocks of frames × speakers. Use it from one thread."""

    def __init__(self, rate: int, speakers: int, reader: Executor | None = None) -> None:
        self.rate, self.speakers = rate, speakers
        self._reader = reader  # The thread in which streams read ahead.
        self.playing = False
        self.volume = 1.0  # This gain is applied only by `monitored`.
        self._heard_volume: float | None = None
        self._fade = max(1, round(FADE_S * rate))
        self._audio: Audio | None = None
        self._frame = 0
        self._until: int | None = None
        self._loop: tuple[int, int] | None = None
        self._voices: list[_Voice] = []

    @property
    def position_s(self) -> float:
        """Where in the sound the next block begins."""
        return self._frame / self.rate

    def set_audio(self, audio: Audio | None) -> None:
        """Go on from the same position with another sound."""
        if audio is not self._audio:
            self._audio = audio
            self.playing = self.playing and audio is not None
            self._cross_over()

    def play(self, start_s: float, until_s: float | None = None) -> None:
        """Start at, or jump to, `start_s`; stop at `until_s` or at the end of the sound."""
        self._frame = round(start_s * self.rate)
        self._until = None if until_s is None else round(until_s * self.rate)
        self.playing = self._audio is not None
        self._cross_over()

    def pause(self) -> None:
        """Fade out."""
        self.playing = False
        self._cross_over()

    def set_loop(self, loop: TimeSpan | None) -> None:
        """Jump to the start of `loop` whenever playback arrives at its end, and now if past it."""
        self._loop = (round(loop[0] * self.rate), round(loop[1] * self.rate)) if loop else None
        if loop and self.playing and self._until is None and self.position_s > loop[1]:
            self.play(loop[0])

    def render(self, frames: int) -> np.ndarray:
        """The next block, which is silent once a pause has faded out."""
        block = np.zeros((frames, self.speakers), np.float32)
        done = 0
        while done < frames:
            count = frames - done
            if self.playing:
                turn, back_to = self._next_turn()
                if self._frame >= turn:
                    if back_to is None:
                        self.playing = False
                    else:
                        self._frame = back_to
                    self._cross_over()
                    continue
                count = min(count, turn - self._frame)
                self._frame += count
            for voice in self._voices:
                block[done : done + count] += voice.take(count)
            self._voices = [voice for voice in self._voices if voice.gain > 0]
            done += count
        return block

    def monitored(self, block: np.ndarray) -> np.ndarray:
        """A rendered block at the listener's volume. A change is spread out, lest it click."""
        before = self.volume if self._heard_volume is None else self._heard_volume
        way = np.minimum(np.arange(1, len(block) + 1) / self._fade, 1)
        gains = before + (self.volume - before) * way
        self._heard_volume = float(gains[-1])
        return block * gains[:, None].astype(np.float32)

    def _next_turn(self) -> tuple[int, int | None]:
        """The frame at which to jump or stop, and where to jump to."""
        assert self._audio is not None
        # The last fade has to be over when the samples run out.
        last = round(duration_s(self._audio) * self.rate) - self._fade
        if self._until is not None:
            return min(self._until, last), None
        if self._loop:
            start = self._loop[0]
            end = min(max(self._loop[1], start + 2 * self._fade), last)
            if start < end and self._frame <= end:
                return end, start
        return last, None

    def _cross_over(self) -> None:
        self._voices = [voice for voice in self._voices if voice.gain > _INAUDIBLE]
        for voice in self._voices:
            voice.fade_to(0.0)
        if self.playing and self._audio is not None:
            stream = Stream(self._audio, self._frame, self.rate, self.speakers, self._reader)
            self._voices.append(_Voice(stream, self._fade))
