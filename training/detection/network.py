"""Convolutions that sum up each frame's spectrum, then wider and wider ones along time."""

import torch
from torch import Tensor, nn

from dsp.detection.kinds import MASK_BANDS, NAME_SCORES
from dsp.detection.spectra import BANDS
from training.layers import normalised

CELL_FEATURES, BAND_FEATURES = 10, 3
SUMMARY = 160  # The number of values that stand for a pair of frames.
DILATIONS = (1, 2, 4, 8, 16, 24, 1)  # In pairs of frames. Together they reach 2.7 s each way.
MASK_WIDTH = 32


class Detector(nn.Module):
    """For each frame, the answers of `dsp.detection.kinds`, and each band's log odds of noise.

    The number of frames must be even.
    """

    def __init__(self) -> None:
        super().__init__()
        self.shrink = nn.Sequential(
            normalised(CELL_FEATURES + BAND_FEATURES + 1, 32, (3, 3), stride=(1, 2)),
            normalised(32, 48, (3, 3), stride=(1, 2)),
            normalised(48, 64, (3, 3), stride=(2, 2)),
        )
        self.near = nn.ModuleList(normalised(64, 64, (3, 3), dilation=(n, 1)) for n in (1, 3))
        self.narrow = normalised(64, 64, (3, 3), stride=(1, 2))
        self.summary = nn.Sequential(
            nn.Conv2d(64, SUMMARY, (1, BANDS // 16 + 1), bias=False),
            nn.BatchNorm2d(SUMMARY),
            nn.ReLU(),
        )
        self.course = nn.ModuleList(
            normalised(SUMMARY, SUMMARY, (3, 1), dilation=(n, 1)) for n in DILATIONS
        )
        self.dropout = nn.Dropout(0.1)
        self.head = nn.ConvTranspose2d(SUMMARY, NAME_SCORES.stop, (2, 1), (2, 1))
        self.spread = nn.Conv2d(SUMMARY, 64, 1)
        self.merge = normalised(64, MASK_WIDTH, (3, 1))
        cells = (2, 8 * MASK_BANDS // BANDS)
        self.mask_head = nn.ConvTranspose2d(MASK_WIDTH, 1, cells, cells)
        self.height: Tensor
        self.register_buffer("height", torch.linspace(-1, 1, BANDS))

    def forward(self, cells: Tensor, bands: Tensor) -> tuple[Tensor, Tensor]:
        level = cells[:, :1]
        above = (level - bands[:, :, None]).clamp(-3, 3)
        values = torch.cat([cells, above, self.height.expand_as(level)], 1)
        values = self.shrink(values.contiguous(memory_format=torch.channels_last))
        for layer in self.near:
            values = values + layer(values)
        frames = self.narrow(values)
        frames = self.summary(torch.cat([frames, frames.amax(3, True)], 3))
        for layer in self.course:
            frames = frames + layer(frames)
        mask = self.mask_head(self.merge((values + self.spread(frames)).relu()))
        return self.head(self.dropout(frames))[..., 0], mask[:, 0] - 3
