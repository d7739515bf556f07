"""Small videos as cameras, recorders and editors write them, made and played by FFmpeg."""

import io
import struct
from dataclasses import dataclass, field
from fractions import Fraction

import av
import numpy as np

RATE = 48000


@dataclass
class Sound:
    samples: np.ndarray  # samples × channels
    codec: str = "pcm_s16le"
    rate: int = RATE
    stamp: object = lambda time_s: time_s  # when the file says that each moment is heard
    tags: dict = field(default_factory=dict)
    is_default: bool = False


def clicks(times_s, seconds, rate=RATE, channels=1):
    """Faint noise, so that a hole would show, with a click at each time."""
    sound = np.random.default_rng(0).uniform(0.002, 0.004, (round(seconds * rate), channels))
    for time_s in times_s:
        sound[round(time_s * rate) - 12 :][:25] += 0.8 * np.hanning(25)[:, None]
    return sound


def film(path, sounds, frames=range(50), rate=25, start_s=0, codec="mpeg4", size=(64, 48), **tags):
    """Each frame is as bright as twice its number."""
    with av.open(str(path), "w") as out:
        options = (
            {"bf": "2", "g": "12", "sc_threshold": "1000000000"} if codec.startswith("mpeg") else {}
        )
        video = out.add_stream(codec, rate, options, width=size[0], height=size[1])
        video.metadata.update(tags)
        tracks = [
            out.add_stream(s.codec, s.rate, layout=["mono", "stereo"][s.samples.shape[1] - 1])
            for s in sounds
        ]
        for track, sound in zip(tracks, sounds, strict=True):
            track.metadata.update(sound.tags)
            track.disposition = av.stream.Disposition(int(sound.is_default))
        packets = []
        for number in frames:
            frame = av.VideoFrame.from_ndarray(
                np.full((*size[::-1], 3), 2 * number % 256, np.uint8)
            )
            frame.pts, frame.time_base = round(start_s * rate) + number, 1 / Fraction(rate)
            packets += video.encode(frame)
        packets += video.encode()
        for track, sound in zip(tracks, sounds, strict=True):
            for at in range(0, len(sound.samples), step := sound.rate // 50):
                block = sound.samples[at : at + step].reshape(1, -1).copy()
                frame = av.AudioFrame.from_ndarray(block, "dbl", track.layout.name)
                frame.sample_rate, frame.time_base = sound.rate, Fraction(1, sound.rate)
                frame.pts = round((start_s + sound.stamp(at / sound.rate)) * sound.rate)
                packets += track.encode(frame)
            packets += track.encode()
        out.mux(sorted(packets, key=lambda packet: (packet.dts or 0) * packet.time_base))
    return path


def shown(path):
    """The time and the number of each frame that a player shows."""
    with av.open(str(path)) as file:
        frames = [(f.time, f.to_ndarray(format="rgb24").mean() / 2) for f in file.decode(video=0)]
    return np.array(frames).T


def heard(path, track=0):
    """The samples of a track's first channel, and each one's time stamp."""
    with av.open(str(path)) as file:
        frames, doubles = list(file.decode(audio=track)), av.AudioResampler("dblp")
        blocks = [doubles.resample(frame)[0].to_ndarray()[0] for frame in frames]
    times_s = [frame.time + np.arange(frame.samples) / frame.sample_rate for frame in frames]
    return np.concatenate(blocks), np.concatenate(times_s)


def click_times_s(path, track=0):
    """When each click is heard, after the first frame."""
    samples, times_s = heard(path, track)
    loud = times_s[samples > 0.4]
    return loud[np.diff(loud, prepend=-np.inf) > 0.05] - shown(path)[0, 0]


def with_atom(content, parents, new):
    """A movie whose index comes last, with `new` as the last child of every atom at `parents`."""
    if not parents:
        return content + new
    out, file = b"", io.BytesIO(content)
    while head := file.read(8):
        body = file.read(int.from_bytes(head[:4]) - 8)
        if head[4:] == parents[0]:
            skipped = {b"stsd": 8}.get(parents[0], 0)
            body = body[:skipped] + with_atom(body[skipped:], parents[1:], new)
        out += atom(head[4:], body)
    return out


def atom(name, body):
    return (8 + len(body)).to_bytes(4) + name + body


def edited(path, spans_s):
    """Show only these spans, as an editor does that trims without encoding again."""
    content = path.read_bytes()
    start = content.rindex(b"moov") - 4
    movie, rest = content[start + 8 :], b""
    scale = int.from_bytes(movie[20:24])
    for name, body in _atoms(movie):
        if name == b"trak":
            parts = dict(_atoms(body))
            ticks, delay = (
                int.from_bytes(parts[b"mdia"][20:24]),
                int.from_bytes(parts[b"edts"][20:24]),
            )
            edits = [
                (round((b - a) * scale), delay + round(a * ticks), 1 << 16) for a, b in spans_s
            ]
            entries = b"".join(struct.pack(">III", *edit) for edit in edits)
            parts[b"edts"] = atom(b"elst", len(edits).to_bytes(8) + entries)
            body = b"".join(atom(*part) for part in parts.items())
        rest += atom(name, body)
    path.write_bytes(content[:start] + atom(b"moov", rest))
    return path


def _atoms(content):
    while content:
        size = int.from_bytes(content[:4])
        yield content[4:8], content[8:size]
        content = content[size:]
