"""Muon (Jordan et al. 2024) for the inner layers, AdamW for the rest."""

import torch
from torch import Tensor, nn

MOMENTUM, DECAY = 0.92, 0.03


class Optimiser:
    """PyTorch's own Muon takes only matrices, and always works in half precision."""

    def __init__(self, network: nn.Module, half_precision: bool) -> None:
        self.half_precision = half_precision
        named = dict(network.named_parameters())
        inner = {n for n, p in named.items() if p.ndim == 4 and "head" not in n}
        self.inner = [p for n, p in named.items() if n in inner]
        self.momenta = [torch.zeros_like(p) for p in self.inner]
        rest = [p for n, p in named.items() if n not in inner]
        self.adam = torch.optim.AdamW(rest, betas=(0.9, 0.98), weight_decay=0.0, foreach=True)

    def state_dict(self) -> dict:
        return {"adam": self.adam.state_dict(), "momenta": self.momenta}

    def load_state_dict(self, state: dict) -> None:
        self.adam.load_state_dict(state["adam"])
        self.momenta = state["momenta"]

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
        for weights, momentum in zip(self.inner, self.momenta, strict=True):
            assert weights.grad is not None
            momentum.lerp_(weights.grad, 1 - MOMENTUM)
            with torch.autocast(weights.device.type, torch.bfloat16, self.half_precision):
                update = _orthogonalised(weights.grad.lerp(momentum, MOMENTUM).flatten(1))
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
