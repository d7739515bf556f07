"""The training loop: seeded, and resumed from its last checkpoint."""

import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from training.repair.batches import FEWEST_IN_A_BATCH, grouped, load
from training.repair.losses import Batch, Scores
from training.repair.optimiser import Optimiser

Scorer = Callable[[Tensor, Tensor, Batch], Scores]

RATE, WARM_UP_STEPS, COOLING_SHARE = 3e-3, 60, 0.5
STEPS_A_ROUND, AVERAGING = 500, 0.99


def fit(network: nn.Module, scorer: Scorer, folder: Path, steps: int) -> None:
    """Learns from `folder`/train, and keeps as best.pt what scores best on `folder`/held-out."""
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
        started, losses = time.process_time(), []
        batches = grouped(folder / "train", np.random.default_rng(done))
        full = [paths for paths in batches if len(paths) >= FEWEST_IN_A_BATCH]
        for paths in full[: min(STEPS_A_ROUND, steps - done)]:
            batch, done = load(paths)[0], done + 1
            loss = scorer(*network(batch["cells"], batch["bands"]), batch)["loss"].mean()
            network.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 10.0)
            cooling = (steps - done) / (COOLING_SHARE * steps) + 0.02
            optimiser.step(RATE * min(done / WARM_UP_STEPS, 1, cooling))
            average.update_parameters(network)
            losses.append(loss.item())
        scores = evaluate(average.module, scorer, folder / "held-out")
        if scores["loss"] < best:
            best = scores["loss"]
            _save(average.module.state_dict(), folder / "best.pt")
        state = {name: part.state_dict() for name, part in parts.items()}
        _save(state | {"done": done, "best": best, "speeds": optimiser.speeds}, checkpoint)
        shown = " ".join(f"{name} {value:.2f}" for name, value in scores.items())
        spent_s = time.process_time() - started
        print(f"{done} ({spent_s:.0f} s) train {np.mean(losses):.2f} | {shown}", flush=True)


@torch.no_grad()
def evaluate(network: nn.Module, scorer: Scorer, folder: Path) -> dict[str, float]:
    network.eval()
    tally = defaultdict(list)
    for paths in grouped(folder, np.random.default_rng(0)):
        batch, styles = load(paths)
        scores = scorer(*network(batch["cells"], batch["bands"]), batch)
        for row, (has_noise, in_pause) in enumerate(batch["facts"].tolist()):
            found = {name: float(values[row]) for name, values in scores.items()}
            if not has_noise:
                found = {"loss": found["loss"], "stray": found["gain"]}
            elif in_pause:
                found = {"loss": found["loss"], "pause": found.get("worst", found["level"])}
            else:
                found |= {styles[row]: found["gain"], "worse": found["gain"] < -1}
            for name, value in found.items():
                tally[name].append(value)
    return {name: float(np.mean(tally[name])) for name in sorted(tally)}


def _save(state: dict, path: Path) -> None:
    torch.save(state, scratch := path.with_suffix(".part"))
    scratch.replace(path)
