"""The parts of an MP3, found by walking its frames.

libsndfile stops at the count in the first Xing header, or guesses one from the first bit rate,
and gives up at bytes that are no frame. So it is shown each part alone, as whole frames.
"""

import re
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, pairwise
from typing import BinaryIO, NamedTuple

from dsp.audio.chunks import after_id3
from dsp.audio.reading.segments import DecodeWarning, Piece, StreamSegment, read_at, search

# The bit rates in kbit/s, by whether a frame is MPEG-1 and by its layer.
_KBITS = {
    (True, 1): (32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 1): (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_FRAME_OR_TAG = re.compile(rb"\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff][\x10-\xeb]|ID3[\2-\4]\0")
_OLDER_TAGS = re.compile(rb"TAG|APETAGEX|LYRICSBEGIN")
_HEAD_BYTES = 48  # How much of a frame is read, which reaches to the end of a Xing header's count.
# This many frames must follow each other, because other bytes can look like one frame.
_FRAMES_TO_TRUST = 4
# The frames by which a count may be wrong. Encoders differ on whether the Xing frame counts itself.
_MISCOUNT = 1
_WIDEST_MISJUDGEMENT = 4  # How many times more frames a variable bit rate may fit into a gap.
_DELAY_AND_PADDING = 3 * 4096  # The most samples that a decoder may rightly take off.
ID3V1_BYTES = 128  # The size of the old kind of tag at a file's end.


class _Header(NamedTuple):
    size: int
    samples: int
    shape: tuple[int, int, bool]  # The layer, the rate, and whether it is mono.
    xing_at: int


@dataclass
class _Stream:
    """The frames of one run of an encoder."""

    header: _Header
    stated: int  # The number of frames that the stream states, or 0.
    tag: range  # Where the ID3 tag before it lies.
    runs: list[range] = field(default_factory=list)
    frames: int = 0
    faults: set[DecodeWarning] = field(default_factory=set)

    def add(self, at: int, size: int) -> None:
        start = self.runs.pop().start if self.runs and self.runs[-1].stop == at else at
        self.runs.append(range(start, at + size))
        self.frames += 1


def frame_bytes(head: bytes) -> int:
    """The size of the frame that starts with `head`, or 0 if it is none."""
    return header.size if (header := _header(head)) else 0


def find_segments(file: BinaryIO, end: int) -> list[StreamSegment]:
    streams, start = _walk(file, end), after_id3(file)
    if not streams:  # In the free format, frames do not state their size.
        return [StreamSegment(demuxer="mp3", open_ended=True)]
    tail = read_at(file, max(end - ID3V1_BYTES, 0), ID3V1_BYTES)
    segments: list[StreamSegment] = []
    for stream in streams:
        pieces = _with_silence(file, stream)
        surplus = stream.frames - 1 - stream.stated if stream.stated else 0
        if surplus < -_MISCOUNT and not stream.faults:
            stream.faults.add(DecodeWarning.CUT_SHORT)
        if abs(surplus) > _MISCOUNT:
            pieces[:1] = _recounted(file, stream)
        pieces = [stream.tag, *pieces, tail if not segments and tail.startswith(b"TAG") else b""]
        plain = stream.runs == [range(start, end)]
        segments.append(
            StreamSegment(
                () if plain and stream.stated and not surplus else tuple(pieces),
                "mp3",
                faults=frozenset(stream.faults),
                least_length=stream.frames * stream.header.samples - _DELAY_AND_PADDING,
                open_ended=not stream.stated,
            )
        )
    return segments


def _with_silence(file: BinaryIO, stream: _Stream) -> list[Piece]:
    """Its runs, with a silent frame for each that was lost between them, if their number is known.

    A Xing header's count tells it. So do the lost bytes, if they make a whole number of frames.
    """
    gaps = [after.start - before.stop for before, after in pairwise(stream.runs)]
    if DecodeWarning.SKIPPED not in stream.faults or not gaps:
        return list(stream.runs)
    size = sum(map(len, stream.runs)) / stream.frames
    counts, missing = [round(gap / size) for gap in gaps], stream.stated + 1 - stream.frames
    if stream.stated and 0 < missing <= _WIDEST_MISJUDGEMENT * (sum(counts) + 1):
        edges = [round(missing * lost / sum(gaps)) for lost in accumulate(gaps, initial=0)]
        counts = [after - before for before, after in pairwise(edges)]
    elif any(abs(gap - n * size) > 2 + n / 100 for gap, n in zip(gaps, counts, strict=True)):
        return list(stream.runs)
    head = bytearray(read_at(file, stream.runs[-1].start, 4))
    head[1] |= 1  # This bit says that the frame has no checksum.
    silent = bytes(head).ljust(frame_bytes(bytes(head)), b"\0")
    stream.frames += sum(counts)
    stream.faults ^= {DecodeWarning.SKIPPED, DecodeWarning.GAPS}
    pieces: list[Piece] = [stream.runs[0]]
    for count, run in zip(counts, stream.runs[1:], strict=True):
        pieces += [count * silent, run]
    return pieces


def _recounted(file: BinaryIO, stream: _Stream) -> list[Piece]:
    """The first run, with a Xing header that covers what is there."""
    first, at = stream.runs[0], stream.header.xing_at + 8
    counts = max(stream.frames - 1, stream.stated).to_bytes(4)  # A cut end has no padding to trim.
    if read_at(file, first.start + at - 1, 1)[0] & 2:
        counts += min(sum(map(len, stream.runs)), 0xFFFFFFFF).to_bytes(4)
    return [first[:at], counts, first[at + len(counts) :]]


def _walk(file: BinaryIO, end: int) -> list[_Stream]:
    streams: list[_Stream] = []
    at, in_step, lost, tagged, tag = 0, False, False, False, range(0)
    while at < end:
        head = read_at(file, at, _HEAD_BYTES)
        header, last = _header(head[:4]), streams[-1] if streams else None
        in_a_header = in_step and len(head) < 4 and head[0] == 0xFF
        in_step = in_step and bool(header and last and header.shape == last.header.shape)
        if not header or not (in_step or has_frames_at(file, at, end)):
            if (tag_end := after_id3(file, at)) > at:
                at, tagged, tag = tag_end, True, range(at, tag_end)
            else:
                tagged |= bool(_OLDER_TAGS.match(head))
                if last and in_a_header:
                    last.faults.add(DecodeWarning.CUT_SHORT)
                at, lost = search(file, _FRAME_OR_TAG, at + 1, end), True
            continue
        if cut_at := _interruption(file, at, header, end):
            if last:
                last.faults.add(DecodeWarning.CUT_SHORT)
            at, in_step, tagged = cut_at, False, True
            continue
        stated = _stated_frames(head, header)
        if last is None or stated is not None or _begins_anew(last, head, header, tagged):
            streams.append(last := _Stream(header, stated or 0, tag))
            tag = range(0)
        elif lost and not tagged:
            last.faults.add(DecodeWarning.SKIPPED)
        last.add(at, header.size)
        at, in_step, lost, tagged = at + header.size, True, False, False
    return [stream for stream in streams if stream.frames > 1 + _MISCOUNT] or streams


def _begins_anew(last: _Stream, head: bytes, header: _Header, after_tag: bool) -> bool:
    """Whether a frame without a Xing header starts another stream."""
    if header.shape != last.header.shape:
        return True
    at = 4 if head[1] & 1 else 6  # This skips the checksum, if there is one.
    # A frame may borrow bytes from earlier frames.
    borrows = head[at] or (header.samples == 1152 and head[at + 1] & 0x80)
    return bool(last.stated) and not borrows and (after_tag or last.frames == last.stated + 1)


def _interruption(file: BinaryIO, at: int, header: _Header, end: int) -> int:
    """Where the file ends or another begins within this frame, or 0 if the frame is whole."""
    stop = at + header.size
    if stop > end:
        return end
    if stop < end and not _header(read_at(file, stop, 4)):
        while (at := search(file, _FRAME_OR_TAG, at + 1, stop)) < stop:
            if has_frames_at(file, after_id3(file, at), end):
                return at
    return 0


def has_frames_at(file: BinaryIO, at: int, end: int) -> bool:
    """Whether enough frames of one shape follow one another for this to be an MP3."""
    shapes = set()
    for count in range(_FRAMES_TO_TRUST):
        head = read_at(file, at, 4)
        if not (header := _header(head)):
            return count > 1 and (at >= end or head.startswith(b"TAG"))
        shapes.add(header.shape)
        at += header.size
    return len(shapes) == 1


def _stated_frames(head: bytes, header: _Header) -> int | None:
    """None for a frame of sound, and 0 for a header frame whose count libsndfile cannot use."""
    xing = head[header.xing_at :]
    if xing[:4] in (b"Xing", b"Info") and len(xing) >= 12:
        return int.from_bytes(xing[8:12]) if xing[7] & 1 else 0
    return 0 if head[36:40] == b"VBRI" else None


def _header(head: bytes) -> _Header | None:
    if len(head) < 4 or head[0] != 0xFF or head[1] < 0xE0:
        return None
    return _parse(head[1] >> 3 & 3, 4 - (head[1] >> 1 & 3), head[2], head[3] >> 6 == 3)


@cache
def _parse(version: int, layer: int, rates: int, mono: bool) -> _Header | None:
    bit_rate, rate, padding = rates >> 4, rates >> 2 & 3, rates >> 1 & 1
    if version == 1 or layer == 4 or bit_rate in (0, 15) or rate == 3:
        return None
    mpeg_1 = version == 3
    rate = (44100, 48000, 32000)[rate] // {3: 1, 2: 2, 0: 4}[version]
    samples = 384 if layer == 1 else 1152 if mpeg_1 or layer == 2 else 576
    slot = 4 if layer == 1 else 1
    slots = samples * 125 * _KBITS[mpeg_1, layer][bit_rate - 1] // (rate * slot)
    side_bytes = (17 if mono else 32) if mpeg_1 else (9 if mono else 17)
    return _Header((slots + padding) * slot, samples, (layer, rate, mono), 4 + side_bytes)
