"""Listening: named sounds, of which one is heard."""

import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from PySide6.QtCore import (
    QCoreApplication,
    QLoggingCategory,
    QObject,
    Qt,
    QThread,
    QTimer,
    Signal,
    Slot,
)

from dsp.audio.listening.mixer import Mixer
from dsp.audio.mix import Fader, mixed
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QAudioDevice, QMediaDevices

    from gui.audio_output import Output, PlaybackState

NO_DEVICE = "No audio device found. Everything but listening still works."
NO_LIBRARY = "A system sound library is missing. Everything but listening still works."

TimeMap = Callable[[float], float]

# The wait before devices are looked for, since loading Qt Multimedia would delay the window's first
# picture.
_LOOK_AFTER_MS = 400
_REDRAW_S = 0.028  # The shortest time between two redrawings of the playhead.
_NEAR_END_S = 0.05  # A playhead this close to the end counts as being there.
_QUIET = "qt.multimedia*=false"


@contextmanager
def quietly() -> Iterator[None]:
    """Qt logs each sound system that it tries in vain. QT_LOGGING_RULES brings that back."""
    QLoggingCategory.setFilterRules(f"{_QUIET}\ndefault.warning=false")
    try:
        yield
    finally:
        QLoggingCategory.setFilterRules(_QUIET)


def _id_of(device: "QAudioDevice") -> str:
    return bytes(device.id().data()).hex()


def _stop(thread: QThread, output: "Output") -> None:
    """End the thread. `output` is only passed so that it lives until then."""
    thread.quit()
    thread.wait()


class Player(QObject):
    """The state of playback, for the GUI thread. The sound itself is read and mixed in another."""

    position_changed = Signal(float)
    playing_changed = Signal(bool)
    selected_changed = Signal(str)
    sources_changed = Signal()
    levels_changed = Signal(list)  # It carries the peak of each speaker, where 1 is full scale.
    problem_changed = Signal(str)
    _edited = Signal(int, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.sources: dict[str, Audio] = {}
        self.selected = ""
        self.position_s = 0.0
        self.playing = False
        self.problem = ""
        self.loop: TimeSpan | None = None
        self.volume = 1.0
        self.faders: list[Fader] = []  # They mix any source that has microphones.
        self.device_id = ""  # The chosen device. If it is absent, the system's default plays.
        # For sources with time lines of their own, this takes two names and maps seconds in the one
        # to seconds in the other.
        self.time_map: Callable[[str, str], TimeMap] | None = None
        self._range: TimeSpan | None = None  # What is being played once.
        # For that range, this is heard instead of the selected source.
        self._excerpt: Audio | None = None
        self._run = 0  # This counts jumps, so that news from before the last one is ignored.
        self._peaks: list[float] = []
        self._shown_at = 0.0
        self._devices: QMediaDevices | None = None
        self._output: Output | None = None
        self._stop_thread: Callable[[], object] | None = None
        self._closed = False
        QTimer.singleShot(_LOOK_AFTER_MS, self, self._find_device)
        if app := QCoreApplication.instance():
            app.aboutToQuit.connect(self.close)

    @property
    def duration_s(self) -> float:
        """The length of the selected source."""
        return duration_s(self.sources[self.selected]) if self.sources else 0.0

    def set_sources(self, sources: dict[str, Audio], selected: str = "") -> None:
        """Replace the sounds, keeping the position and, if its name remains, the selection."""
        self.sources = dict(sources)
        before = self.selected
        if selected in sources:
            self.selected = selected
        elif before not in sources:
            self.selected = next(iter(sources), "")
        if not sources:
            self.pause()
        self._send_audio()
        if self.position_s > self.duration_s:
            self.pause()
            self.seek(0.0)
        self.sources_changed.emit()
        if self.selected != before:
            self.selected_changed.emit(self.selected)

    def select(self, name: str) -> None:
        """Hear another source from the same position, or the one that `time_map` gives."""
        if name in self.sources and name != self.selected and self.time_map:
            self._cross_to(name, self.time_map(self.selected, name))
        elif name in self.sources:
            changed, self.selected, self._excerpt = name != self.selected, name, None
            self._send_audio()
            if changed:
                self.selected_changed.emit(name)

    def play(self) -> None:
        """Play on from the position; from the start of the loop when outside it."""
        if self.playing:
            return
        if self.loop and not self.loop[0] <= self.position_s < self.loop[1]:
            self._start(self.loop[0])
        else:
            at_end = self.position_s > self.duration_s - _NEAR_END_S
            self._start(0.0 if at_end else self.position_s)

    def play_range(
        self, start_s: float, end_s: float, loop: bool = False, *, audio: Audio | None = None
    ) -> None:
        """Loop a span, or play it once and return to its start: from `audio`, if given."""
        if loop:
            self.set_loop((start_s, end_s))
            self._start(start_s)
        else:
            self._start(start_s, (start_s, end_s), audio)

    def pause(self) -> None:
        """Stop where the playhead is."""
        self._run += 1
        self._send(Mixer.pause)
        self._range = self._excerpt = None
        self._set_playing(False)

    def seek(self, position_s: float) -> None:
        """Move the playhead, playing or not."""
        if self.playing:
            self._start(position_s)
        else:
            self._move_to(position_s)

    def set_loop(self, loop: TimeSpan | None) -> None:
        """Repeat a span. If playback is elsewhere, it jumps there."""
        loop = (max(0.0, loop[0]), loop[1]) if loop else None
        if loop == self.loop:
            return
        self.loop = loop
        self._send(lambda mixer: mixer.set_loop(loop))
        if loop and self.playing and (self._range or not loop[0] <= self.position_s < loop[1]):
            self._start(loop[0])

    def set_volume(self, gain: float) -> None:
        """For the ears alone: the levels that are reported stay those of the sound."""
        self.volume = gain
        self._send(lambda mixer: setattr(mixer, "volume", gain))

    def set_faders(self, faders: list[Fader]) -> None:
        if faders != self.faders:
            self.faders = faders
            self._send_audio()

    def devices(self) -> dict[str, str]:
        """The names of the outputs that are plugged in, by their ids."""
        self._find_device()
        found = self._devices.audioOutputs() if self._devices else []
        return {_id_of(device): device.description() for device in found}

    def choose_device(self, device_id: str) -> None:
        playing, self.device_id = self.playing, device_id
        self._find_device()
        if playing:
            self.play()

    def close(self) -> None:
        """Let go of the device for good. No source is read after this returns."""
        self._closed = True
        self._drop_output()

    def _start(
        self, start_s: float, once: TimeSpan | None = None, audio: Audio | None = None
    ) -> None:
        if not self.sources:
            return
        if self._output is None or not self.playing:  # Not every system announces a new rate.
            self._find_device()
        self._move_to(start_s)
        if self._output is None:
            return
        self._run += 1
        self._range, self._excerpt = once, audio
        heard, loop, position_s = self._audible(), self.loop, self.position_s

        def start(mixer: Mixer) -> None:
            mixer.set_audio(heard)
            mixer.set_loop(loop)
            mixer.play(position_s, once[1] if once else None)

        self.set_volume(self.volume)
        self._send(start)
        self._set_problem("")
        self._set_playing(True)

    def _cross_to(self, name: str, carry: TimeMap) -> None:
        self.selected, self._excerpt, self._range = name, None, None
        self._run += 1
        audio = self.sources[name]

        def cross(mixer: Mixer) -> None:
            # The mixer is ahead of the playhead, and it is from there that the music goes on.
            position_s = carry(mixer.position_s)
            mixer.set_audio(audio)
            if mixer.playing:
                mixer.play(position_s)

        self._send(cross)
        self.position_s = min(carry(self.position_s), self.duration_s)
        self.selected_changed.emit(name)
        self.position_changed.emit(self.position_s)

    def _audible(self) -> Audio | None:
        sound = self.sources.get(self.selected) if self._excerpt is None else self._excerpt
        return sound and mixed(sound, self.faders)

    def _send_audio(self) -> None:
        audio = self._audible()
        self._send(lambda mixer: mixer.set_audio(audio))

    def _send(self, edit: Callable[[Mixer], None]) -> None:
        self._edited.emit(self._run, edit)

    def _move_to(self, position_s: float) -> None:
        self.position_s = min(max(0.0, position_s), self.duration_s)
        self.position_changed.emit(self.position_s)

    def _set_playing(self, playing: bool) -> None:
        if playing != self.playing:
            self.playing = playing
            self.playing_changed.emit(playing)
            if not playing:
                self._peaks = []
                self.levels_changed.emit([0.0, 0.0])

    def _set_problem(self, problem: str) -> None:
        if problem != self.problem:
            self.problem = problem
            self.problem_changed.emit(problem)

    @Slot(object)
    def _on_heard(self, heard: "PlaybackState") -> None:
        if heard.run != self._run or not self.playing:
            return
        if not heard.playing:
            rest_s = self._range[0] if self._range else self.duration_s
            self.pause()
            self._move_to(rest_s)
            return
        self.position_s = heard.position_s
        self._peaks = list(map(max, heard.peaks, self._peaks or heard.peaks))
        if time.monotonic() - self._shown_at >= _REDRAW_S:
            self._shown_at = time.monotonic()
            peaks, self._peaks = self._peaks, []
            self.position_changed.emit(self.position_s)
            self.levels_changed.emit(peaks)

    @Slot(str)
    def _on_failed(self, message: str) -> None:
        self.pause()
        self._set_problem(message if self._output else NO_DEVICE)

    @Slot()
    def _find_device(self) -> None:
        """Use the chosen or else the default device, and follow when that or its rate changes."""
        if self._closed:
            return
        try:
            with quietly():
                from PySide6.QtMultimedia import QMediaDevices

                from gui.audio_output import Output
        except ImportError:
            self._set_problem(NO_LIBRARY)
            return
        with quietly():
            if self._devices is None:
                self._devices = QMediaDevices(self)
                self._devices.audioOutputsChanged.connect(self._find_device)
            chosen = (d for d in QMediaDevices.audioOutputs() if _id_of(d) == self.device_id)
            device = next(chosen, QMediaDevices.defaultAudioOutput())
        if self._output is not None and self._output.suits(device):
            return
        # Unplugging headphones should not send the music to the room.
        same = self._output is not None and self._output.device.id() == device.id()
        goes_on, once, excerpt = same and self.playing, self._range, self._excerpt
        self.pause()
        self._drop_output()
        if not device.isNull():
            self._use(Output(device))
        self._set_problem(NO_DEVICE if device.isNull() else "")
        if goes_on:
            self._start(self.position_s, once, excerpt)

    def _use(self, output: "Output") -> None:
        self._output, thread = output, QThread()
        output.moveToThread(thread)
        self._edited.connect(output.change)
        output.heard.connect(self._on_heard)
        output.failed.connect(self._on_failed)
        thread.finished.connect(output.close, Qt.ConnectionType.DirectConnection)
        thread.start(QThread.Priority.TimeCriticalPriority)
        # Qt aborts if a running thread is destroyed, as it would be with a player left unclosed.
        self._stop_thread = weakref.finalize(self, _stop, thread, output)

    def _drop_output(self) -> None:
        if self._output is not None and self._stop_thread is not None:
            self._edited.disconnect(self._output.change)
            self._stop_thread()
        self._output = self._stop_thread = None
        self._set_playing(False)
