"""Learns from the examples, and writes the network where Stillroom finds it."""

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits as surprise

from dsp.compare.onsets import onset_features
from training.export import write_network
from training.onsets.examples import CUE_STEPS
from training.onsets.network import OnsetNetwork
from training.optimiser import Optimiser

STEPS, BATCH, FRAMES, EDGE = 3800, 5, 80, 3
LEARNING_RATE, WARM_UP = 0.008, 60
START_WEIGHT, SOUNDING_WEIGHT = 14.0, 3.0  # few of the pitches are played at any time


def fit(examples: dict[str, np.ndarray]) -> OnsetNetwork:
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    rng, network = np.random.default_rng(0), OnsetNetwork().to(memory_format=torch.channels_last)
    optimiser, losses = Optimiser(network), []
    for step in range(STEPS):
        rows = rng.integers(len(examples["cues"]) - FRAMES, size=(BATCH, 1)) + np.arange(FRAMES)
        batch = {name: torch.from_numpy(values[rows]).float() for name, values in examples.items()}
        answers = network(batch["cues"] / CUE_STEPS * rng.uniform(0.85, 1.15))
        onsets, pitches = (
            surprise(answer, batch[name] / 255, reduction="none")[:, EDGE:-EDGE]
            for name, answer in zip(("onsets", "pitches"), answers, strict=True)
        )
        parts = onsets.mean(), pitches[..., 0].mean(), pitches[..., 1].mean()
        network.zero_grad()
        (parts[0] + START_WEIGHT * parts[1] + SOUNDING_WEIGHT * parts[2]).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step(LEARNING_RATE * min((step + 1) / WARM_UP, 1, 1.4 * (1 - step / STEPS)))
        losses.append([part.item() for part in parts])
        if step % 200 == 199:
            print(step + 1, np.mean(losses[-200:], axis=0).round(4), flush=True)
    return network


def export(network: OnsetNetwork) -> None:
    example = (torch.zeros(1, 64, onset_features.PITCHES, onset_features.FEATURES),)
    sizes = {"cues": {1: "frames"}}
    write_network(network, "onsets", onset_features.VERSION, example, sizes, ["onsets", "pitches"])
