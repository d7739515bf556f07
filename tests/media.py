"""Files made and heard by FFmpeg, through PyAV, as a truth beside Stillroom's own reading."""

from fractions import Fraction

import av
import numpy as np

RATE = 48000
PITCHES = {"FL": 300, "FR": 500, "FC": 700, "LFE": 60, "BC": 900, "FLC": 1500, "FRC": 2100}
PITCHES |= {"BL": 1100, "BR": 1300, "SL": 1700, "SR": 1900}


def tones(pitches, seconds=0.5, rate=RATE):
    """Samples × channels, with one pitch in each."""
    return np.sin(2 * np.pi * np.outer(np.arange(round(seconds * rate)) / rate, pitches)) / 9


def pitches_of(samples, rate=RATE):
    """The loudest in each channel, or 0 if it is all but silent."""
    part = samples[rate // 10 :][: rate // 5]
    spectra = abs(np.fft.rfft(part, axis=0)) / len(part)
    return (5 * spectra.argmax(axis=0) * (spectra.max(axis=0) > 0.02)).tolist()


def encode(path, samples, container, codec, *, layout=None, rate=RATE, tags=(), options=None):
    layout = layout or {1: "mono", 2: "stereo"}[samples.shape[1]]
    with path.open("wb") as file, av.open(file, "w", container, options=options) as out:
        sound = out.add_stream(codec, rate, layout=layout)
        encoder = sound.codec_context
        if encoder.format.bits == 8 and not codec.startswith("pcm"):  # its first choice
            encoder.format = encoder.format.name.replace("u8", "s16")
        out.metadata.update(tags)
        frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1).copy(), "dbl", layout)
        frame.sample_rate, frame.pts, frame.time_base = rate, 0, Fraction(1, rate)
        out.mux([*sound.encode(frame), *sound.encode()])
    return path


def decode(path):
    """The speakers' names, and samples × channels."""
    with av.open(str(path)) as file:
        frames, doubles = list(file.decode(audio=0)), av.AudioResampler("dbl")
    names = [channel.name for channel in frames[0].layout.channels]
    blocks = [out.to_ndarray() for frame in frames for out in doubles.resample(frame)]
    return names, np.hstack(blocks).reshape(-1, len(names))
