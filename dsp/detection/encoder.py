"""The encoder of OpenAI's Whisper (tiny), which has heard far more kinds of sound than we have.

Its weights are not part of the source. Set-up fetches them, and Find works without them too.
"""

from functools import cache

import numpy as np
import soxr

from dsp.audio.source import ArrayAudio
from dsp.bundled import ENCODER
from dsp.transforms.stft import Stft

VERSION = 1  # Any change to what `encoded` returns needs a new one, and training the probes again.
RATE, FRAME_S = 16000, 0.02
LAYERS, WIDTH, HEADS, MELS = 4, 384, 6, 80
WINDOW_FRAMES = 500  # It hears 10 s at a time, because attention costs the square of the length.
LEVEL = 0.05  # The root mean square that each window is brought to.
_STFT = Stft(RATE, 400, overlap=5)  # Every other frame of it is one of Whisper's.


def has_encoder() -> bool:
    return ENCODER.is_file()


def encoded(samples: np.ndarray, rate: int) -> np.ndarray:
    """Layers × frames × `WIDTH` for samples × channels. Frame t is centred on t × `FRAME_S`."""
    sound = soxr.resample(np.nan_to_num(samples, posinf=0, neginf=0), rate, RATE, "MQ")
    audio = ArrayAudio(sound - sound.mean(axis=0), RATE)
    count = max(1, round(audio.length / RATE / FRAME_S))
    mels = _STFT.magnitudes(audio, range(0, 4 * count, 2)) ** 2 @ _mel_filters()
    windows = np.array_split(mels.reshape(count, 2, MELS), -(-count // WINDOW_FRAMES))
    return np.concatenate([_layers(_scaled(window.reshape(-1, MELS))) for window in windows], 1)


def _scaled(mels: np.ndarray) -> np.ndarray:
    """Whisper's own scale of 80 dB, after the recording's gain is taken out."""
    power = mels.sum(axis=1).mean(dtype=float) + 1e-30
    levels = np.log10(mels * np.float32(750 * LEVEL**2 / power) + np.float32(1e-10))
    return (np.maximum(levels, levels.max() - 8) + 4) / 4


def _layers(levels: np.ndarray) -> np.ndarray:
    values = _convolved("conv2", _convolved("conv1", levels, 1), 2)
    values += _weights()["embed_positions.weight"][: len(values)]
    found = []
    for layer in (f"layers.{number}" for number in range(LAYERS)):
        values += _attended(f"{layer}.self_attn", _normed(f"{layer}.self_attn_layer_norm", values))
        wide = _linear(f"{layer}.fc1", _normed(f"{layer}.final_layer_norm", values))
        values += _linear(f"{layer}.fc2", _gelu(wide))
        found.append(_standardised(values))
    return np.stack(found)


def _attended(name: str, values: np.ndarray) -> np.ndarray:
    queries, keys, contents = (
        _linear(f"{name}.{part}_proj", values).reshape(len(values), HEADS, -1).swapaxes(0, 1)
        for part in "qkv"
    )
    scores = (queries * np.float32((WIDTH // HEADS) ** -0.5)) @ keys.swapaxes(1, 2)
    scores -= scores.max(axis=2, keepdims=True)
    np.exp(np.maximum(scores, -30, out=scores), out=scores)  # Tinier numbers would be slow.
    mixed = scores @ contents / scores.sum(axis=2, keepdims=True)
    return _linear(f"{name}.out_proj", mixed.swapaxes(0, 1).reshape(len(values), WIDTH))


def _convolved(name: str, values: np.ndarray, stride: int) -> np.ndarray:
    triples = np.lib.stride_tricks.sliding_window_view(np.pad(values, ((1, 1), (0, 0))), 3, axis=0)
    return _gelu(_linear(name, triples[::stride].reshape(-1, 3 * values.shape[1])))


def _linear(name: str, values: np.ndarray) -> np.ndarray:
    matrix = _weights()[f"{name}.weight"]
    return values @ matrix.reshape(len(matrix), -1).T + _weights().get(f"{name}.bias", 0)


def _normed(name: str, values: np.ndarray) -> np.ndarray:
    return _standardised(values) * _weights()[f"{name}.weight"] + _weights()[f"{name}.bias"]


def _standardised(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean(axis=1, keepdims=True)
    return centred / np.sqrt((centred * centred).mean(axis=1, keepdims=True) + 1e-5)


def _gelu(values: np.ndarray) -> np.ndarray:
    return values * (0.5 + 0.5 * np.tanh(values * (0.7978846 + 0.0356774 * values * values)))


@cache
def _weights() -> dict[str, np.ndarray]:
    with np.load(ENCODER) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


@cache
def _mel_filters() -> np.ndarray:
    """Bins × `MELS`: Slaney's triangles, evenly spaced below 1 kHz and by ratio above."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE / 2000) / step, MELS + 2)
    edges_hz = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp((mels - 15) * step))
    corners = np.lib.stride_tricks.sliding_window_view(edges_hz, 3)
    filters = [np.interp(_STFT.freqs_hz, hz, (0, 2 / (hz[2] - hz[0]), 0)) for hz in corners]
    return np.array(filters, np.float32).T
