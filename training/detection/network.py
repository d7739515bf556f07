"""Convolutions that sum up each frame's spectrum, then wider and wider ones along time."""

from itertools import pairwise

import torch
from torch import Tensor, nn

from dsp.detection.kinds import NAMES
from dsp.detection.spectra import BANDS

CELL_CUES, BAND_CUES, WIDTHS, SUMMARY = 10, 3, (24, 32, 48, 64), 112
SPACINGS = (1, 2, 4, 8, 16, 3)  # together a second each way


def _normalised(convolution: nn.Conv2d) -> nn.Module:
    return nn.Sequential(convolution, nn.BatchNorm2d(convolution.out_channels), nn.ReLU(True))


class Detector(nn.Module):
    """For each frame: the log odds of noise, then a score for each of its possible names."""

    def __init__(self) -> None:
        super().__init__()
        steps = pairwise([CELL_CUES + BAND_CUES + 1, *WIDTHS])
        self.shrink = nn.Sequential(
            *(_normalised(nn.Conv2d(a, b, 3, (1, 2), 1, bias=False)) for a, b in steps)
        )
        left = BANDS >> len(WIDTHS)
        self.summary = _normalised(nn.Conv2d(WIDTHS[-1], SUMMARY, (1, left + 1), bias=False))
        self.course = nn.ModuleList(
            _normalised(nn.Conv2d(SUMMARY, SUMMARY, (3, 1), 1, (n, 0), (n, 1), bias=False))
            for n in SPACINGS
        )
        self.dropout = nn.Dropout(0.1)
        self.head = nn.Conv2d(SUMMARY, 1 + len(NAMES), 1)
        self.register_buffer("height", torch.linspace(-1, 1, BANDS))

    def forward(self, cells: Tensor, bands: Tensor) -> Tensor:
        level = cells[:, :1]
        above = (level - bands[:, :, None]).clamp(-3, 3)
        values = torch.cat([cells, above, self.height.expand_as(level)], 1)
        values = self.shrink(values.contiguous(memory_format=torch.channels_last))
        values = self.summary(torch.cat([values, values.max(3, True)[0]], 3))
        for layer in self.course:
            values = values + layer(values)
        return self.head(self.dropout(values))[..., 0]
