"""Audiobook voices, from the Piper models that learned from public-domain LibriVox readings."""

from pathlib import Path

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from piper import PiperVoice, SynthesisConfig

from training.material.voices import save

READERS = ("en_US-ljspeech-medium", "en_US-john-medium", "en_GB-cori-high")
TEXT = Path("/usr/share/common-licenses/GPL-3")  # any long prose will do
READINGS, READING_S = 4, 30


def make_narration() -> None:
    onnxruntime.set_seed(0)
    rng, words = np.random.default_rng(2), TEXT.read_text().split()
    for reader in READERS:
        voice = _voice(reader)
        rate = voice.config.sample_rate
        for number in range(READINGS):
            reading = np.zeros(0, np.float32)
            while len(reading) < READING_S * rate:
                first = rng.integers(len(words) - 14)
                phrase = " ".join(words[first : first + rng.integers(2, 14)]) + rng.choice(
                    [*".,?!"]
                )
                manner = SynthesisConfig(length_scale=rng.uniform(0.9, 1.3))
                spoken = [part.audio_float_array for part in voice.synthesize(phrase, manner)]
                rest = np.zeros(round(rate * rng.uniform(0.05, 0.7)), np.float32)
                reading = np.concatenate(
                    [reading, np.concatenate(spoken) * rng.uniform(0.3, 1), rest]
                )
            save(f"narration-{reader.split('-')[1]}-{number}", reading, rate)


def _voice(reader: str) -> PiperVoice:
    path = f"en/{reader.replace('-', '/')}/{reader}.onnx"
    model, settings = (hf_hub_download("rhasspy/piper-voices", path + end) for end in ("", ".json"))
    return PiperVoice.load(model, settings)
