"""How the probes are trained: a small head on each layer of Whisper's frozen encoder."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from dsp.detection import encoder
from dsp.detection.kinds import NAME_SCORES
from dsp.detection.listening import PROBES as NAME
from training.detection import mixtures
from training.detection.calibration import calibrate_with_probes
from training.detection.losses import frame_scores, trusted_frames
from training.layers import normalised
from training.material.library import Library
from training.recipe import Batch, Example, Forward, Recipe, Scores, shuffled, stacked

WIDTH, DILATIONS = 64, (1, 3, 9, 27)
PASSAGES_A_BATCH, CROPS_A_PASSAGE, CROP_FRAMES = 8, 2, 250


class Probes(nn.Module):
    """Each layer's own answers: layers × answers × frames. They learn apart, and are averaged."""

    def __init__(self) -> None:
        super().__init__()
        layers = range(encoder.LAYERS)
        self.standardise = nn.ModuleList(
            nn.BatchNorm2d(encoder.WIDTH, affine=False) for _ in layers
        )
        self.narrow = nn.ModuleList(normalised(encoder.WIDTH, WIDTH, (1, 1)) for _ in layers)
        self.course = nn.ModuleList(
            nn.ModuleList(normalised(WIDTH, WIDTH, (3, 1), dilation=(n, 1)) for n in DILATIONS)
            for _ in layers
        )
        self.heads = nn.ModuleList(nn.Conv2d(WIDTH, NAME_SCORES.stop, 1) for _ in layers)
        self.dropout = nn.Dropout2d(0.15)

    def forward(self, layers: Tensor) -> Tensor:
        answers = []
        for number, course in enumerate(self.course):
            values = self.standardise[number](layers[:, number, :, None].permute(0, 3, 1, 2))
            values = self.narrow[number](self.dropout(values))
            for layer in course.children():
                values = values + layer(values)
            answers.append(self.heads[number](values)[..., 0])
        return torch.stack(answers, 1)


def examples(library: Library, rng: np.random.Generator) -> Iterator[Example]:
    """The detector's example, with the encoder's layers and the truth for each of their frames."""
    mixture = mixtures.mixed(library, rng)
    example, layers = mixture.example(), encoder.encoded(mixture.sound, mixture.rate)
    places = np.arange(layers.shape[1]) * encoder.FRAME_S / mixture.grid.hop_s
    truth = trusted_frames(example).take(places.round().astype(int), 1, mode="clip")
    yield example | {"layers": mixtures.as_bytes(layers / 2), "truth": truth}


def batches(paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    for some in shuffled(paths, PASSAGES_A_BATCH, rng, ("layers", "truth")):
        batch = stacked([_cropped(each, rng) for each in some * CROPS_A_PASSAGE])
        batch["layers"] *= 2 / mixtures.STEPS_A_UNIT
        yield batch


def _cropped(example: Example, rng: np.random.Generator) -> Example:
    count = example["truth"].shape[1]
    rows = (rng.integers(max(1, count - CROP_FRAMES)) + np.arange(CROP_FRAMES)) % count
    return {name: values.take(rows, 1) for name, values in example.items()}


def scores(network: Forward, batch: Batch) -> Scores:
    answers = network(batch["layers"])[0]
    each = [frame_scores(layer, batch["truth"]) for layer in answers.unbind(1)]
    together = frame_scores(answers.mean(1), batch["truth"])
    layers = {f"layer_{number}": own["noise"] for number, own in enumerate(each)}
    return together | layers | {"loss": torch.stack([own["loss"] for own in each]).mean()}


PROBES = Recipe(
    NAME, encoder.VERSION, Probes, {"layers": (encoder.LAYERS, "frames", encoder.WIDTH)},
    ("answers",), examples, batches, scores, seeds=1900, held_out_seeds=160, steps=3500,
    calibrate=calibrate_with_probes,
)  # fmt: skip
