"""Rebuilds the network that tells clicks from attacks: `python -m training.restoration.clicks`."""

import numpy as np
import scipy
import torch
from torch import nn

from dsp.restoration import click_features
from dsp.restoration.clicks import find_suspects, mend
from training.material.effects import decibels
from training.restoration.common import excerpt, export, pieces

EXCERPTS, EXCERPT_S, MOST_SUSPECTS = 1500, 1.6, 120
STEPS, BATCH, WIDTH = 6000, 512, 48
HARM_WEIGHT = 2.0  # a blunted attack is worse than a click that stays


def crackled(clean: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Ringing ticks, scratches, pulses or wrong samples, from one a second to a dense crackle."""
    per_s, size = 10 ** rng.uniform(0, 2.8), decibels(rng.uniform(-22, 20))
    count, kind = max(1, int(per_s * len(clean) / rate)), rng.integers(5)
    starts = rng.integers(len(clean), size=count)
    if per_s > 60 and rng.random() < 0.2:  # a dimmer's spikes
        starts = np.arange(0, len(clean), rate // int(rng.choice([50, 60, 100, 120])))
    out, typical_s = np.zeros(len(clean) + rate // 50), 10 ** rng.uniform(-4.6, -3.4)
    for start in starts:
        decay_s = typical_s * rng.lognormal(0, 0.3)
        time = np.arange(2 + int(min(6 * decay_s, 0.003) * rate)) / rate
        if kind <= 1:
            phase = 2 * np.pi * rng.uniform(500, 9000) * time + kind * rng.uniform(0, 7)
            shape = np.exp(-time / decay_s) * np.cos(phase)
        elif kind == 2:
            shape = np.exp(-time / decay_s) * rng.normal(size=len(time))
        else:
            shape = np.linspace(1, rng.uniform(-1, 1), 1 + len(time) // 4 if kind == 3 else 1)
        out[start : start + len(shape)] += shape * size * rng.laplace()
        if kind >= 3 and size > 1:  # it takes the sound's place
            out[start : min(start + len(shape), len(clean))] -= clean[start : start + len(shape)]
    if rng.random() < 0.4:
        top_hz = min(rng.uniform(5e3, 18e3), 0.45 * rate)
        out = scipy.signal.sosfilt(scipy.signal.butter(4, top_hz, fs=rate, output="sos"), out)
    return clean + out[: len(clean)]


def struck(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Drums and plucks with attacks as dry and sudden as a synthesiser's."""
    time, out = np.arange(rate // 4) / rate, np.zeros(length + rate // 4)
    decay_s, hertz = 10 ** rng.uniform(-2.3, -0.9), 10 ** rng.uniform(1.7, 3.3)
    noisy, dull = rng.choice([0, 1, rng.random()]), rng.choice([0, rng.uniform(-0.9, 0.9)])
    for start in rng.integers(length, size=rng.integers(2, 14)):
        orders = np.arange(1, min(rng.integers(2, 30), 1 + rate // 2 / hertz))
        phases = rng.choice([0, np.pi / 2, rng.uniform(0, 7)]) * orders ** rng.choice([0, 2])
        tone = np.sin(2 * np.pi * hertz * time[:, None] * orders + phases) @ orders**-0.7
        noise = scipy.signal.lfilter([1 - abs(dull)], [1, -dull], rng.normal(size=len(time)))
        hit = (noisy * noise + (1 - noisy) * tone) * np.exp(-time / decay_s)
        out[start : start + len(time)] += hit * np.linspace(1, 0, len(time)) * rng.uniform(0.3, 1)
    return out[:length] * decibels(rng.uniform(-5, 25))


def examples(held_out: bool, count: int) -> tuple[torch.Tensor, torch.Tensor]:
    """The cues of suspects, and what mending each is worth: negative if it does harm."""
    rng, paths, cues, worths = np.random.default_rng(int(held_out)), pieces(held_out), [], []
    for _ in range(count):
        sound, rate = excerpt(paths, EXCERPT_S, rng)
        clean = sound[:, 0] + rng.normal(size=len(sound)) * decibels(rng.uniform(-110, -25))
        if rng.random() < 0.15:
            clean = clean * decibels(rng.uniform(-40, 0)) + struck(len(clean), rate, rng)
        if rng.random() < 0.1:  # an edit
            clean[: rng.integers(len(clean) // 2)] = 0
        damaged = crackled(clean, rate, rng) if rng.random() < 0.5 else clean
        suspects = find_suspects(damaged, rate)
        if not len(suspects.runs):
            continue
        mended = mend(damaged, suspects, np.ones(len(suspects.runs), bool), rate)
        gain = (damaged - clean) ** 2 - (mended - clean) ** 2
        worth = np.add.reduceat(gain, suspects.runs.ravel())[::2]
        kept = rng.permutation(len(worth))[:MOST_SUSPECTS]
        cues.append(suspects.features[kept])
        worths.append(np.sign(worth[kept]) * np.minimum(np.abs(worth[kept]), 300) ** 0.3)
    return tuple(torch.tensor(np.concatenate(part), dtype=torch.float32) for part in (cues, worths))


class Judge(nn.Module):
    def __init__(self, cues: torch.Tensor) -> None:
        super().__init__()
        self.register_buffer("mean", cues.mean(0))
        self.register_buffer("spread", cues.std(0))
        self.layers = nn.Sequential(
            nn.Linear(cues.shape[1], WIDTH), nn.ReLU(), nn.Linear(WIDTH, WIDTH), nn.ReLU(),
            nn.Linear(WIDTH, 1),
        )  # fmt: skip

    def forward(self, cues: torch.Tensor) -> torch.Tensor:
        return self.layers((cues - self.mean) / self.spread)[..., 0]


def main() -> None:
    torch.manual_seed(0)
    cues, worths = examples(False, EXCERPTS)
    judge = Judge(cues)
    optimiser = torch.optim.AdamW(judge.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=STEPS)
    for _ in range(STEPS):
        rows = torch.randint(len(cues), (BATCH,))
        odds = judge(cues[rows] + 0.1 * judge.spread * torch.randn(BATCH, cues.shape[1]))
        weights = torch.maximum(worths[rows], -HARM_WEIGHT * worths[rows])
        optimiser.zero_grad()
        (weights * nn.functional.softplus(-odds * worths[rows].sign())).mean().backward()
        optimiser.step()
        schedule.step()
    cues, worths = examples(True, EXCERPTS // 10)
    for name, weights in (("good", worths.clamp(min=0)), ("harm", worths.clamp(max=0))):
        print(f"Held out: does {weights[judge(cues) > 0].sum() / weights.sum():.1%} of the {name}")
    export(judge, click_features.NETWORK, click_features.VERSION, cues[None, :4], [1])


if __name__ == "__main__":
    main()
