"""The thread that feeds the audio device. Only `gui.playback` uses it, once the window is up."""

import sys
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QIODevice, QObject, Qt, QTimer, Signal, Slot
from PySide6.QtMultimedia import QAudioDevice, QAudioFormat, QAudioSink

from dsp.audio.listening.mixer import Mixer
from dsp.errors import StillroomError
from gui.device_rate import present_rate

_TICK_MS = 10  # How often the device's queue is filled up.
# The number of samples that the device takes at once. Qt's default is so short that a busy machine
# misses it.
_PERIOD_FRAMES = 2048
# The longest that this may last. The queue must outlast a period and a tick, even at a headset's
# low rate.
_LONGEST_PERIOD_S = 0.047
# How long Python lets one thread run. Its usual 5 ms starve this thread while workers compute.
_THREAD_TURN_S = 0.001
# How much sound is queued. This is the delay of a switch, and the longest stall that goes unheard.
AHEAD_S = 0.07
_MOST_AHEAD_S = 0.3  # A machine that runs dry gets a longer queue, up to this.
_LINGER_S = 3.0  # The device stays open this long after a pause, to start again at once.
_WAKING_S = 5.0  # How long a device may take to begin. Wireless speakers can take seconds.
_STALLED_S = 1.5  # A playing device that takes no sound for this long has stalled.

DEVICE_FAILED = "The audio device is not responding. Press Play to try again."


class PlaybackState(NamedTuple):
    """The state of playback at the sound that is now leaving the queue."""

    run: int
    position_s: float
    playing: bool
    peaks: list[float]


def choose_format(device: QAudioDevice) -> QAudioFormat:
    """The device's own rate, in stereo floats where it takes them."""
    audio_format = QAudioFormat()
    audio_format.setSampleRate(present_rate(device) or 48000)
    audio_format.setChannelCount(1 if device.maximumChannelCount() == 1 else 2)
    audio_format.setSampleFormat(QAudioFormat.SampleFormat.Float)
    if not device.isFormatSupported(audio_format):
        audio_format.setSampleFormat(QAudioFormat.SampleFormat.Int16)
    return audio_format


def period_frames(rate: int) -> int:
    """How much the device takes from the queue at a time: a power of two."""
    return min(_PERIOD_FRAMES, 1 << int(_LONGEST_PERIOD_S * rate).bit_length() - 1)


class Output(QObject):
    """Lives in its own thread, and keeps a short queue of the mixer's sound before one device."""

    heard = Signal(object)
    failed = Signal(str)

    def __init__(self, device: QAudioDevice) -> None:
        super().__init__()
        self.device = device
        self._format = choose_format(device)
        self._frame_bytes = self._format.bytesPerFrame()
        self._floats = self._format.sampleFormat() == QAudioFormat.SampleFormat.Float
        self._reader = ThreadPoolExecutor(2, "playback")
        self._mixer = self._new_mixer()
        self._sink: QAudioSink | None = None
        self._pipe: QIODevice | None = None
        self._ahead_s = AHEAD_S
        self._run = 0
        self._written = 0
        self._queued: deque[tuple[int, PlaybackState]] = deque()
        self._last_write = self._last_sound = 0.0
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    def suits(self, device: QAudioDevice) -> bool:
        """Whether `device` is this one, still in its format. A DAW may have changed its rate."""
        return device.id() == self.device.id() and choose_format(device) == self._format

    @Slot(int, object)
    def change(self, run: int, edit: Callable[[Mixer], None]) -> None:
        """Apply `edit` to the mixer. Reports of the sound that follows carry `run`."""
        self._run = run
        edit(self._mixer)
        if self._mixer.playing and self._sink is None:
            self._open()

    @Slot()
    def close(self) -> None:
        """Let go of the device and the sounds for good."""
        self._release()
        self._reader.shutdown(cancel_futures=True)

    def _new_mixer(self) -> Mixer:
        return Mixer(self._format.sampleRate(), self._format.channelCount(), self._reader)

    def _release(self) -> None:
        self._timer.stop()
        if self._sink is not None:
            self._sink.reset()
            self._sink.deleteLater()
        self._sink = self._pipe = None
        self._queued.clear()

    def _open(self) -> None:
        self._sink = QAudioSink(self.device, self._format, self)
        self._sink.setBufferSize(round(_MOST_AHEAD_S * self._mixer.rate) * self._frame_bytes)
        # Only recent versions of Qt have this.
        if hasattr(self._sink, "setNativePeriodFrameCount"):
            self._sink.setNativePeriodFrameCount(period_frames(self._mixer.rate))
        sys.setswitchinterval(min(sys.getswitchinterval(), _THREAD_TURN_S))
        self._pipe = self._sink.start()
        self._written, self._ahead_s = 0, AHEAD_S
        self._last_write = self._last_sound = time.monotonic()
        self._timer.start()

    @Slot()
    def _tick(self) -> None:
        try:
            self._feed()
        except (StillroomError, OSError) as error:
            self._fail(str(error))
        except Exception:
            self._fail("Playback stopped unexpectedly. Press Play to try again.")
            raise

    def _fail(self, message: str) -> None:
        self._mixer = self._new_mixer()
        self._release()
        self.failed.emit(message)

    def _feed(self) -> None:
        now = time.monotonic()
        if self._sink is None or self._pipe is None or self._sink.state().name == "StoppedState":
            raise StillroomError(DEVICE_FAILED)
        free = self._sink.bytesFree() // self._frame_bytes
        waiting = max(0, self._sink.bufferSize() // self._frame_bytes - free)
        under_way = self._written > self._mixer.rate // 4
        if waiting == 0 and under_way:
            self._ahead_s = min(self._ahead_s * 1.5, _MOST_AHEAD_S)
        played = self._written - waiting
        wanted = min(free, round(self._ahead_s * self._mixer.rate) - waiting)
        if self._mixer.playing:
            self._last_sound = now
        if wanted > 0:
            self._write(self._pipe, wanted)
            self._last_write = now
        elif now - self._last_write > (_STALLED_S if under_way else _WAKING_S):
            raise StillroomError(DEVICE_FAILED)
        self._report(played)
        if now - self._last_sound > _LINGER_S and not self._mixer.playing and under_way:
            self._release()

    def _write(self, pipe: QIODevice, frames: int) -> None:
        mixer = self._mixer
        block = mixer.render(frames)
        peaks = np.abs(block).max(axis=0).tolist()
        block = np.clip(mixer.monitored(block), -1.0, 1.0)
        pipe.write((block if self._floats else np.rint(block * 32767).astype(np.int16)).tobytes())
        self._written += frames
        self._queued.append(
            (self._written, PlaybackState(self._run, mixer.position_s, mixer.playing, peaks))
        )

    def _report(self, played: int) -> None:
        passed = []
        while self._queued and self._queued[0][0] <= played:
            passed.append(self._queued.popleft()[1])
        if passed:
            peaks = [max(side) for side in zip(*(heard.peaks for heard in passed), strict=True)]
            self.heard.emit(passed[-1]._replace(peaks=peaks))
