"""Muon (Jordan et al. 2024) for the inner layers, AdamW for the rest."""

import torch
from torch import Tensor, nn

MOMENTUM, DECAY = 0.92, 0.03


class Optimiser:
    """PyTorch's own Muon takes only matrices, and works in a precision that CPUs emulate slowly."""

    def __init__(self, network: nn.Module) -> None:
        named = dict(network.named_parameters())
        inner = {n for n, p in named.items() if p.ndim == 4 and "head" not in n}
        self.inner = [p for n, p in named.items() if n in inner]
        self.speeds = [torch.zeros_like(p) for p in self.inner]
        rest = [p for n, p in named.items() if n not in inner]
        self.adam = torch.optim.AdamW(rest, betas=(0.9, 0.98), weight_decay=0.0, foreach=True)

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
        for weights, speed in zip(self.inner, self.speeds, strict=True):
            assert weights.grad is not None
            speed.lerp_(weights.grad, 1 - MOMENTUM)
            update = _orthogonalised(weights.grad.lerp(speed, MOMENTUM).flatten(1))
            weights.mul_(1 - rate * DECAY)
            weights.sub_(update.reshape(weights.shape), alpha=0.2 * rate * max(update.shape) ** 0.5)


def _orthogonalised(matrix: Tensor) -> Tensor:
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, -4.775 * gram + 2.0315 * gram @ gram, matrix, beta=3.4445)
    return matrix
