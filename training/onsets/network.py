"""A small network that treats every pitch alike, and then listens to all of them together."""

import torch
from torch import Tensor, nn
from torch.nn.functional import pad, relu

from dsp.compare.onsets.onset_features import FEATURES, PITCHES

WIDTH, NARROW, POOLED = 32, 16, 48
PARTIALS = (-12, 0, 12, 19, 24, 28)  # semitones from a note


def _in_time(inputs: int, outputs: int, reach: int, step: int) -> nn.Conv2d:
    return nn.Conv2d(inputs, outputs, (2 * reach + 1, 1), 1, (reach * step, 0), (step, 1))


class OnsetNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Conv2d(2 * FEATURES, WIDTH, 3, padding=1)
        self.register = nn.Parameter(torch.zeros(WIDTH, 1, PITCHES))
        self.narrow = nn.Conv2d(WIDTH, NARROW, 1)
        self.partials = nn.Conv2d(NARROW * len(PARTIALS), WIDTH, 1)
        near = nn.Conv2d(WIDTH, WIDTH, 3, padding=1)
        self.each = nn.ModuleList([near, *(_in_time(WIDTH, WIDTH, 1, step) for step in (2, 4))])
        self.gather = nn.Conv2d(2 * WIDTH, POOLED, 1)
        self.together = nn.ModuleList([_in_time(POOLED, POOLED, 2, step) for step in (1, 2, 4)])
        self.back = nn.Conv2d(POOLED, NARROW, 1)
        self.last = nn.Conv2d(WIDTH, NARROW, 1)
        self.onset_head, self.pitch_head = nn.Conv2d(POOLED, 2, 1), nn.Conv2d(NARROW, 2, 1)
        nn.init.constant_(self.onset_head.bias, -2)
        nn.init.constant_(self.pitch_head.bias, -4)

    def forward(self, cues: Tensor) -> tuple[Tensor, Tensor]:
        """From batch × frames × pitches × cues, the log odds of `examples.example`'s answers."""
        rises = pad(cues[:, 1:] - cues[:, :-1], (0, 0, 0, 0, 1, 0))
        cells = torch.cat([2 * cues - 1.5, 6 * rises], 3).permute(0, 3, 1, 2)
        cells = self.stem(cells)
        cells = relu(cells + self.register.to(cells.dtype))
        wide = pad(self.narrow(cells), (-PARTIALS[0], PARTIALS[-1]))
        shifted = [wide[..., up - PARTIALS[0] :][..., :PITCHES] for up in PARTIALS]
        cells = cells + relu(self.partials(torch.cat(shifted, 1)))
        for layer in self.each:
            cells = cells + relu(layer(cells))
        strongest = nn.functional.max_pool2d(cells, (1, PITCHES))
        frames = relu(self.gather(torch.cat([strongest / 2, cells.mean(3, keepdim=True)], 1)))
        for layer in self.together:
            frames = frames + relu(layer(frames))
        pitches = self.pitch_head(relu(self.last(cells) + self.back(frames)))
        return self.onset_head(frames)[..., 0].permute(0, 2, 1), pitches.permute(0, 2, 3, 1)
