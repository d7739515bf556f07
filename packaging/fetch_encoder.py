"""Fetches the weights of Whisper's encoder, with which Find misses fewer noises."""

import hashlib
import os
import sys
from pathlib import Path

import numpy as np
from safetensors import safe_open

from dsp.bundled import ENCODER
from dsp.files import atomic_path

MODEL, REVISION = "openai/whisper-tiny", "169d4a4341b33bc18d8881c4b69c2e104e1cc0af"
SHA256 = "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395"
PREFIX = "model.encoder."


def fetch_encoder() -> None:
    """Keeps only the encoder's weights, in the half precision in which they were trained."""
    os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"  # It is read on import.
    from huggingface_hub import hf_hub_download

    try:
        path = Path(hf_hub_download(MODEL, "model.safetensors", revision=REVISION))
    except OSError as error:  # The hub's own errors are of this kind too.
        sys.exit(f"Could not fetch {MODEL}: {str(error).splitlines()[0]}")
    with path.open("rb") as file:
        if hashlib.file_digest(file, "sha256").hexdigest() != SHA256:
            sys.exit(f"{path} is not the file that the probes were trained on.")
    with safe_open(path, "numpy") as stored:
        names = [name for name in stored.keys() if name.startswith(PREFIX)]  # noqa: SIM118
        weights = {
            name.removeprefix(PREFIX): stored.get_tensor(name).astype("f2") for name in names
        }
    with atomic_path(ENCODER) as scratch, scratch.open("wb") as out:
        np.savez(out, **weights)


if __name__ == "__main__":
    fetch_encoder()
