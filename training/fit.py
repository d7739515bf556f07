"""The training loop: seeded, and resumed from its last checkpoint."""

import time
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from training.optimiser import Optimiser

Losses = Callable[[nn.Module, np.random.Generator], Iterator[Tensor]]
Evaluate = Callable[[nn.Module], dict[str, float]]  # held-out scores, with a "loss"

RATE, WARM_UP_STEPS, COOLING_SHARE = 3e-3, 60, 0.7
STEPS_A_ROUND, AVERAGING = 500, 0.99


def fit(network: nn.Module, losses: Losses, evaluate: Evaluate, folder: Path, steps: int) -> None:
    """Takes a step for each loss, and keeps as `folder`/best.pt what `evaluate` scores best."""
    torch.set_flush_denormal(True)
    network.to(memory_format=torch.channels_last)
    optimiser, done, best = Optimiser(network), 0, np.inf
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(AVERAGING), use_buffers=True)
    parts = {"network": network, "adam": optimiser.adam, "average": average}
    if (checkpoint := folder / "checkpoint.pt").exists():
        saved = torch.load(checkpoint)
        done, best, optimiser.speeds = saved["done"], saved["best"], saved["speeds"]
        for name, part in parts.items():
            part.load_state_dict(saved[name])
    while done < steps:
        started, recent = time.process_time(), []
        lessons = losses(network, np.random.default_rng(done))
        for loss in islice(lessons, min(STEPS_A_ROUND, steps - done)):
            done += 1
            network.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 10.0)
            cooling = (steps - done) / (COOLING_SHARE * steps) + 0.02
            optimiser.step(RATE * min(done / WARM_UP_STEPS, 1, cooling))
            average.update_parameters(network)
            recent.append(loss.item())
        scores = evaluate(average.module.eval())
        if scores["loss"] < best:
            best = float(scores["loss"])
            _save(average.module.state_dict(), folder / "best.pt")
        state = {name: part.state_dict() for name, part in parts.items()}
        _save(state | {"done": done, "best": best, "speeds": optimiser.speeds}, checkpoint)
        shown = " ".join(f"{name} {value:.3f}" for name, value in scores.items())
        spent_s = time.process_time() - started
        print(f"{done} ({spent_s:.0f} s) train {np.mean(recent):.2f} | {shown}", flush=True)


def _save(state: dict, path: Path) -> None:
    torch.save(state, scratch := path.with_suffix(".part"))
    scratch.replace(path)
