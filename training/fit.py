"""The training loop: seeded, validated, resumable, and on a GPU when there is one."""

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from dsp.files import atomic_path
from training.optimiser import Optimiser
from training.recipe import Batch, Forward, Recipe

WARM_UP_STEPS = 60
COOLING_SHARE = 0.7  # The learning rate falls to nothing over this share of the steps.
STEPS_A_ROUND = 500  # Each round ends with a validation and a checkpoint.
AVERAGING = 0.99  # The weights that are validated and kept are a moving average with this decay.
DEVICE = torch.device("cuda" if torch.cuda.is_available() else "cpu")
# Half precision doubles the speed where the hardware has it, and is far slower where it has not.
HALF_PRECISION = DEVICE.type == "cuda" or bool(torch.cpu.get_capabilities().get("avx512_bf16"))


def fit(
    recipe: Recipe, network: nn.Module, taught: list[Path], held_out: list[Path], folder: Path
) -> nn.Module:
    """`network`, with the weights that did best on the held-out examples."""
    torch.set_flush_denormal(True)
    network.to(DEVICE, memory_format=torch.channels_last)
    optimiser = Optimiser(network, HALF_PRECISION)
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(AVERAGING), use_buffers=True)
    parts = {"network": network, "optimiser": optimiser, "average": average}
    done, best = 0, np.inf
    if (checkpoint := folder / "checkpoint.pt").exists():
        saved = torch.load(checkpoint, DEVICE)
        done, best = saved["done"], saved["best"]
        for name, part in parts.items():
            part.load_state_dict(saved[name])
    while done < recipe.steps:
        started, losses = time.monotonic(), []
        torch.manual_seed(done)
        batches = _endless(recipe, taught, np.random.default_rng(done))
        for batch in islice(batches, min(STEPS_A_ROUND, recipe.steps - done)):
            done += 1
            loss = recipe.scores(forward(network), _on_device(batch))["loss"].mean()
            network.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 10.0, error_if_nonfinite=True)
            cooling = (recipe.steps - done) / (COOLING_SHARE * recipe.steps) + 0.02
            optimiser.step(recipe.learning_rate * min(done / WARM_UP_STEPS, 1, cooling))
            average.update_parameters(network)
            losses.append(loss.item())
        scores = validate(recipe, average.module.eval(), held_out)
        if scores["loss"] < best:
            best = scores["loss"]
            _save(average.module.state_dict(), folder / "best.pt")
        state = {name: part.state_dict() for name, part in parts.items()}
        _save(state | {"done": done, "best": best}, checkpoint)
        shown = " ".join(f"{name} {value:.3f}" for name, value in scores.items())
        spent_s = time.monotonic() - started
        print(f"{done} ({spent_s:.0f} s) train {np.mean(losses):.3f} | {shown}", flush=True)
    network.load_state_dict(torch.load(folder / "best.pt", DEVICE))
    return network.cpu().eval()


@torch.no_grad()
def validate(recipe: Recipe, network: nn.Module, paths: list[Path]) -> dict[str, float]:
    tally = defaultdict(list)
    for batch in recipe.batches(paths, np.random.default_rng(0)):
        for name, values in recipe.scores(forward(network), _on_device(batch)).items():
            tally[name].append(values.flatten())
    return {name: float(torch.cat(values).nanmean()) for name, values in tally.items()}


def forward(network: nn.Module) -> Forward:
    return partial(_outputs, network)


def _outputs(network: nn.Module, *inputs: Tensor) -> list[Tensor]:
    with torch.autocast(inputs[0].device.type, torch.bfloat16, HALF_PRECISION):
        outputs = network(*inputs)
    return [output.float() for output in (outputs if isinstance(outputs, tuple) else [outputs])]


def _endless(recipe: Recipe, paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    while True:
        yield from recipe.batches(paths, rng)


def _on_device(batch: Batch) -> Batch:
    return {name: values.to(DEVICE) for name, values in batch.items()}


def _save(state: dict, path: Path) -> None:
    with atomic_path(path) as scratch:
        torch.save(state, scratch)
