"""The frame that a video shows at a moment of its sound."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from dsp.audio.reading import restarts
from dsp.audio.reading.container import first_picture, open_container
from dsp.audio.recording import Recording
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress

_LONGEST_RUN_S = 1.0  # A moment further ahead than this is reached by seeking.
_RUN_UPS_S = (0.0, 2.0, 16.0)  # How far before a moment to seek, until a key frame is found.
_SAME_MOMENT_S = 1e-3  # The margin that keeps rounding from choosing the frame before.


class FrameReader:
    """Decodes a video's frames, quickest in their order. It is for one thread at a time.

    It holds the file open from a request until `close`, after which it can be used again.
    """

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self._opened = ExitStack()
        self._container: Any = None
        self._frames: Iterator[Any] = iter(())
        self._shown: Any = None
        self._next: Any = None

    def frame_at(
        self, time_s: float, size: tuple[int, int], progress: Progress = no_progress
    ) -> np.ndarray:
        """The frame at `time_s` of the sound, upright, as rows × columns × RGB within `size`.

        `size` is a width and a height in pixels. Raises StillroomError.
        """
        import av

        facts = self.recording.facts
        at_s = max(facts.start_s + time_s, facts.picture_start_s) + _SAME_MOMENT_S
        try:
            if not self._is_close_before(at_s):
                self._seek(at_s)
            while self._next is not None and (self._shown is None or self._next.time <= at_s):
                progress(0.0)
                self._shown, self._next = self._next, next(self._frames, None)
            if self._shown is not None:
                return self._upright(self._shown, size)
        except (av.FFmpegError, OSError):
            self.close()
        raise StillroomError("The picture cannot be read here.")

    def close(self) -> None:
        self._frames, self._container, self._shown, self._next = iter(()), None, None, None
        self._opened.close()

    def _is_close_before(self, at_s: float) -> bool:
        if self._shown is None or at_s < self._shown.time:
            return False
        return self._next is None or at_s < self._next.time + _LONGEST_RUN_S

    def _seek(self, at_s: float) -> None:
        """Go to a key frame at or before `at_s`, or else to the start."""
        import av

        # Where the clock restarts, a time may occur twice, so the file is read from its start.
        for run_up_s in () if self.recording.facts.shifts else _RUN_UPS_S:
            picture = self._picture()
            try:
                self._container.seek(int((at_s - run_up_s) / picture.time_base), stream=picture)
            except av.FFmpegError:
                continue
            self._start_decoding(at_s)
            if self._next is not None and self._next.time <= at_s:
                return
        self.close()
        self._start_decoding(at_s)

    def _picture(self) -> Any:
        if self._container is None:
            path, demuxer = self.recording.path, self.recording.facts.demuxer
            self._container = self._opened.enter_context(
                open_container(path, demuxer, fflags="+genpts")
            )
            if codec := first_picture(self._container).codec_context:
                codec.thread_type = "AUTO"
        return first_picture(self._container)

    def _start_decoding(self, at_s: float) -> None:
        self._frames = self._decoded(self._picture(), at_s)
        self._shown, self._next = None, next(self._frames, None)

    def _decoded(self, picture: Any, at_s: float) -> Iterator[Any]:
        """Frames from the last key frame before `at_s`. The packets before it are not decoded."""
        import av

        held: list[Any] = []
        for packet in restarts.steady(self._container.demux(picture), self.recording.facts.shifts):
            ticks = packet.dts if packet.pts is None else packet.pts
            is_early = ticks is not None and ticks * packet.time_base <= at_s
            if is_early and packet.is_keyframe:
                held.clear()
            held.append(packet)
            while held and not is_early:
                try:
                    frames = held.pop(0).decode()
                except av.FFmpegError:
                    continue
                for frame in frames:
                    frame.pts = frame.dts if frame.pts is None else frame.pts
                    frame.time_base = picture.time_base
                    if frame.pts is not None:
                        yield frame

    def _upright(self, frame: Any, size: tuple[int, int]) -> np.ndarray:
        turns = round(frame.rotation / 90) % 4
        room = size[::-1] if turns % 2 else size
        width = float(frame.width * (self._picture().sample_aspect_ratio or 1))
        scale = min(room[0] / width, room[1] / frame.height)
        shape = {
            "width": max(round(width * scale), 2),
            "height": max(round(frame.height * scale), 2),
        }
        pixels = frame.to_ndarray(format="rgb24", interpolation="AREA", **shape)
        return np.ascontiguousarray(np.rot90(pixels, turns))
