"""Renders the examples, unless they are there already, and learns the onset network from them."""

import numpy as np
import torch

from training.folders import MADE
from training.material.library import Library
from training.onsets.examples import example, takes
from training.onsets.fit import export, fit
from training.onsets.studio import FOLDER, sound_font

# Debian's packages, and how many pieces each plays. TimGM6mb is kept for the benchmark.
FONTS = {
    "fluid-soundfont-gm": 290, "musescore-general-soundfont-small": 200, "csound-soundfont": 130,
}  # fmt: skip


def examples() -> dict[str, np.ndarray]:
    stored = FOLDER / "examples.npz"
    if not stored.exists():
        MADE.mkdir(parents=True, exist_ok=True)
        rng, library = np.random.default_rng(0), Library(held_out=False)
        made = [
            example(parts, sound, rng)
            for package, count in FONTS.items()
            for _, parts, sound in takes(count, sound_font(package), library, rng)
        ]
        np.savez(stored, **{name: np.concatenate([e[name] for e in made]) for name in made[0]})
    return dict(np.load(stored))


if __name__ == "__main__":
    network = fit(examples())
    torch.save(network.state_dict(), FOLDER / "network.pt")
    export(network)
