"""The voice in a recording, as a trained network hears it."""

from collections.abc import Callable

import numpy as np

from dsp.audio.source import ArrayAudio, Audio
from dsp.audio.speakers import Speakers
from dsp.networks import run_network
from dsp.separate import voice_features
from dsp.separate.sources import Source
from dsp.separate.voice_features import EDGES

# The network's answer for a frame rests on this many seconds each way. With so much context,
# a stretch comes out the same whether it is separated alone or with the whole track.
CONTEXT_S = 3.3
FRAME_MULTIPLE = 4  # The network sees every other frame, and works on pairs of those.
PAIRS = (("FL", "FR"), ("BL", "BR"), ("SL", "SR"))


def channel_groups(channels: int, speakers: Speakers) -> list[list[int]]:
    """The channels that are judged together. A subwoofer's channel holds no voice.

    More than two channels that name no speakers are microphones, each of which is judged alone.
    """
    if not speakers:
        return [[0, 1]] if channels == 2 else [[channel] for channel in range(channels)]
    groups = [[speakers.index(s) for s in pair] for pair in PAIRS if set(pair) <= set(speakers)]
    paired = {channel for group in groups for channel in group}
    return groups + [[n] for n, name in enumerate(speakers) if n not in paired and name != "LFE"]


def learned_voice(
    audio: Audio,
    span: tuple[int, int],
    groups: list[list[int]],
    source: Source,
    check: Callable[[], None],
) -> np.ndarray:
    """The samples × channels of the voice in `span`."""
    stft, (start, stop) = voice_features.transform(audio.rate), span
    own = stft.frames_touching(start, stop)
    context = round(CONTEXT_S * audio.rate / stft.hop)
    whole = stft.frames_touching(0, audio.length)
    first = max(own.start - context, whole.start) // FRAME_MULTIPLE * FRAME_MULTIPLE
    last = min(own.stop + context, whole.stop) // FRAME_MULTIPLE * FRAME_MULTIPLE
    count = last + 2 * FRAME_MULTIPLE - first
    samples = audio.read((first - 2) * stft.hop, (first + count + 2) * stft.hop)
    samples = np.nan_to_num(samples, copy=False, posinf=0, neginf=0)
    voice = np.zeros((stop - start, audio.channels), np.float32)
    bands = np.searchsorted(EDGES[1:-1], np.arange(stft.size // 2 + 1), "right")
    places = (np.array(own) - first) / 2
    for group in groups:
        check()
        spectra = stft.forward(ArrayAudio(samples[:, group], audio.rate), range(2, 2 + count))
        cells = voice_features.voice_features(spectra[:, ::2])
        (odds,) = run_network(voice_features.NETWORK, voice_features.VERSION, cells=cells)
        shares = (1 + np.tanh((odds + np.float32(2 * np.log(source["weight"]))) / 2)) / 2
        mask = (shares[np.floor(places).astype(int)] + shares[np.ceil(places).astype(int)]) / 2
        mask = mask[:, bands] * (stft.freqs_hz >= source["lowest_hz"])
        mixed = spectra[:, own.start - first : own.stop - first]
        voice[:, group] = stft.inverse(mixed * mask, start, stop)
    return voice
