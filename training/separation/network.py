"""A U-Net whose levels also have a dense layer across frequency, which ties partials together."""

from itertools import pairwise

import torch
from torch import Tensor, nn

from dsp.separate.voice_features import BANDS, FEATURES
from training.layers import normalised

WIDTHS = (16, 40, 64, 96)
STRIDES = ((1, 2), (2, 2), (1, 2))
DILATIONS = (2, 4, 8, 1)  # In pairs of frames. Together they reach a second each way.


class AcrossFrequency(nn.Module):
    def __init__(self, bands: int, hidden: int) -> None:
        super().__init__()
        self.inner = nn.Parameter(torch.randn(hidden, bands) / bands**0.5)
        self.outer = nn.Parameter(torch.randn(bands, hidden) * 0.2 / hidden**0.5)

    def forward(self, cells: Tensor) -> Tensor:
        rows = cells.permute(0, 2, 3, 1)
        return cells + (self.outer @ (self.inner @ rows).relu()).permute(0, 3, 1, 2)


class Voice(nn.Module):
    """Each cell's log odds of being voice. The number of frames must be even."""

    def __init__(self) -> None:
        super().__init__()
        steps, deepest = list(zip(pairwise(WIDTHS), STRIDES, strict=True)), WIDTHS[-1]
        self.first = normalised(FEATURES + 1, WIDTHS[0], (3, 3))
        self.shrink = nn.ModuleList(normalised(a, b, (2 + s[0] % 2, 4), s) for (a, b), s in steps)
        self.down = nn.ModuleList(normalised(width, width, (3, 3)) for width in WIDTHS[1:])
        self.across = nn.ModuleList(AcrossFrequency(BANDS >> n, 48) for n in (1, 2, 3, 3, 2))
        self.middle = nn.ModuleList(
            normalised(deepest, deepest, (3, 1), dilation=(n, 1)) for n in DILATIONS
        )
        self.whole = nn.Sequential(
            nn.Conv2d(deepest, deepest, 1), nn.ReLU(), nn.Conv2d(deepest, deepest, 1)
        )
        self.grow = nn.ModuleList(nn.ConvTranspose2d(b, a, s, s) for (a, b), s in steps)
        self.up = nn.ModuleList(normalised(width, width, (3, 3)) for width in WIDTHS[:-1])
        self.head = nn.Conv2d(WIDTHS[0], 1, 1)
        self.height: Tensor
        self.register_buffer("height", torch.linspace(0, 2, BANDS).sqrt())

    def forward(self, cells: Tensor) -> Tensor:
        values = torch.cat([cells, self.height.expand_as(cells[:, :1])], 1)
        values, skips = self.first(values.contiguous(memory_format=torch.channels_last)), []
        for shrink, down, across in zip(self.shrink, self.down, self.across, strict=False):
            skips.append(values)
            values = shrink(values)
            values = across(values + down(values))
        for number, layer in enumerate(self.middle):
            values = values + layer(values)
            if number == 1:
                values = self.across[3](values + self.whole(values.mean(3, True)))
        for depth in reversed(range(len(self.up))):
            values = skips[depth] + self.grow[depth](values)
            values = values + self.up[depth](values)
            if depth == 2:
                values = self.across[4](values)
        return self.head(values)[:, 0]
