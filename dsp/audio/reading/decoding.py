"""Decoding a whole file, by the decoder that suits each part, into a temporary file."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from dsp.audio.reading.decoder import DecodeAgain, Decoder, Undecodable
from dsp.audio.reading.joined import Joined
from dsp.audio.reading.libsndfile import Sndfile
from dsp.audio.reading.media import MediaSound
from dsp.audio.reading.scan import scan_mp3
from dsp.audio.reading.segments import DecodeWarning, StreamSegment
from dsp.errors import StillroomError
from dsp.files import reason
from dsp.limits import check_recording
from dsp.progress import Progress


class Decoded:
    """All the sound of `decoder`, in an unnamed file."""

    def __init__(self, path: Path, decoder: Decoder, progress: Progress) -> None:
        try:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            try:
                while not self._store(path, decoder, progress):
                    self._file.truncate(self._file.seek(0))
            except BaseException:
                self._file.close()
                raise
        except OSError as error:
            raise StillroomError(
                f"Cannot decode {path} into the temporary folder: {reason(error)}."
            ) from error

    def close(self) -> None:
        self._file.close()

    def fill(self, out: np.ndarray, start: int) -> bool:
        size = self._dtype.itemsize
        self._file.seek(start * self.facts.channels * size)
        content = self._file.read(out.size * size).ljust(out.size * size, b"\0")
        with np.errstate(over="ignore"):
            out[:] = np.frombuffer(content, self._dtype).reshape(out.shape)
        return True

    def _store(self, path: Path, decoder: Decoder, progress: Progress) -> bool:
        """False if it has to start again."""
        self.facts = facts = decoder.facts
        self._dtype, length = facts.dtype, 0
        check_recording(path, facts.rate, facts.channels, facts.length)
        try:
            for position, block in decoder.blocks():
                check_recording(path, facts.rate, facts.channels, position + len(block))
                if position != length:
                    self._file.seek(position * facts.channels * self._dtype.itemsize)
                self._file.write(block.astype(self._dtype, copy=False).tobytes())
                length = position + len(block)
                progress(min(length / facts.length, 1.0) if facts.length else 0.0)
        except DecodeAgain:
            return False
        self._file.flush()
        facts.length = length
        return True


def decode(path: Path, segments: Sequence[StreamSegment], progress: Progress) -> Decoded:
    """By libsndfile where it can, and else by FFmpeg. Raises StillroomError."""
    for ffmpeg_only in (False, True):
        with suppress(Undecodable):
            decoder = _decoder(path, segments, ffmpeg_only)
            if decoder.facts.format == "MP3" and segments[0].demuxer is None:
                return decode(path, scan_mp3(path), progress)
            return Decoded(path, decoder, progress)
    if segments[0].demuxer in ("mov", "matroska", "aac"):
        cause = "this M4A, AAC or video file is damaged or was never finished"
    else:
        cause = "it is damaged, or not audio that Stillroom reads"
    raise StillroomError(f"Cannot open {path}: {cause}.")


def _decoder(path: Path, segments: Sequence[StreamSegment], ffmpeg_only: bool) -> Decoder:
    decoders: list[Decoder] = []
    for segment in segments:
        with suppress(Undecodable):
            if not (ffmpeg_only or segment.needs_ffmpeg):
                decoders.append(sndfile := Sndfile(path, segment))
                sndfile.close()
                continue
        with suppress(Undecodable):
            decoders.append(MediaSound(path, segment))
    if not decoders:
        raise Undecodable
    if len(decoders) < len(segments):
        decoders[0].facts.faults.add(DecodeWarning.SKIPPED)
    return Joined(decoders) if decoders[1:] else decoders[0]
