"""A small U-Net over time and frequency, and the two heads that are put on it."""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from training.layers import Pair, normalised

CLEAN_LEVELS, BAND_FEATURES = 5, 11
DERIVED_FEATURES = BAND_FEATURES + 1  # As many as `UNet.forward` makes of those of the bands.


class Overview(nn.Module):
    """Tells every cell about its whole frame, its whole band and the whole picture."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.frame, self.band, self.whole = (
            nn.Sequential(nn.Conv2d(2 * width, width, 1), nn.ReLU(), nn.Conv2d(width, width, 1))
            for _ in range(3)
        )

    def forward(self, cells: Tensor) -> Tensor:
        def summary(values: Tensor, axis: int) -> Tensor:
            return torch.cat([values.mean(axis, True), values.max(axis, True)[0]], 1)

        frames = self.frame(summary(cells, 3))
        return cells + (frames + self.whole(summary(frames, 2))) + self.band(summary(cells, 2))


class UNet(nn.Module):
    def __init__(self, inputs: int, outputs: int, widths: list[int], strides: list[Pair]) -> None:
        super().__init__()
        steps = list(zip(pairwise([inputs, *widths]), strides, strict=True))
        self.strides, deepest = strides, widths[-1]
        self.shrink = nn.ModuleList(normalised(a, b, stride, stride) for (a, b), stride in steps)
        self.down = nn.ModuleList(normalised(width, width, (3, 3)) for width in widths)
        self.overviews = nn.ModuleList(Overview(width) for width in (widths[-2], deepest, deepest))
        self.middle = nn.ModuleList(
            normalised(deepest, deepest, (3, 3), dilation=(n, n)) for n in (2, 1)
        )
        self.grow = nn.ModuleList(nn.ConvTranspose2d(b, a, s, s) for (a, b), s in steps[1:])
        self.up = nn.ModuleList(normalised(width, width, (3, 3)) for width in widths[:-1])
        self.head = nn.ConvTranspose2d(widths[0], outputs, strides[0], strides[0])
        self.presence = nn.Linear(2 * deepest, 1)
        nn.init.zeros_(self.head.weight)

    def forward(self, cells: Tensor, bands: Tensor) -> tuple[Tensor, Tensor]:
        """Outputs for each cell, and the log odds that there is any noise."""
        bands = bands[:, :, None].expand(-1, -1, cells.shape[2], -1)
        clean, painted = bands[:, :CLEAN_LEVELS], bands[:, -2:]
        above, beyond = (
            cells[:, :1] - clean,
            [cells[:, :1] - painted[:, :1], painted - clean[:, -2:]],
        )
        rest = [bands[:, CLEAN_LEVELS:-2], *(part.clamp(-3, 3) for part in beyond)]
        values = torch.cat([cells, above.clamp(-3, 3), *rest], 1)
        values, skips = values.contiguous(memory_format=torch.channels_last), []
        for depth, (shrink, down) in enumerate(zip(self.shrink, self.down, strict=True)):
            values = shrink(values)
            values = values + down(values)
            if depth == len(self.down) - 2:
                values = self.overviews[0](values)
            skips.append(values)
        for overview, middle in zip(self.overviews[1:], self.middle, strict=True):
            values = overview(values)
            values = values + middle(values)
        frames = values.mean(3)
        presence = self.presence(torch.cat([frames.mean(2), frames.max(2)[0]], 1))
        for depth in reversed(range(len(self.up))):
            values = skips[depth] + self.grow[depth](values)
            values = values + self.up[depth](values)
        return self.head(values).contiguous(), presence[:, 0]


class Partials(nn.Module):
    """At the long window: the log odds that a cell is noise, and the level of the clean sound."""

    cell_features = 11

    def __init__(self) -> None:
        super().__init__()
        self.body = UNet(
            self.cell_features + DERIVED_FEATURES,
            6,
            [24, 48, 64, 96],
            [(1, 2), (2, 2), (1, 2), (2, 2)],
        )

    def forward(self, cells: Tensor, bands: Tensor) -> tuple[Tensor, Tensor]:
        out, presence = self.body(cells, bands)
        mixture, music, noise = cells[:, 0], cells[:, 1] / 2, cells[:, 2] - 1
        odds = 2 * out[:, 0] + 2 * (noise - music)
        # The clean level is a blend of the mixture's and those before, after and in silence.
        weights = functional.softmax(out[:, 2:], 1)
        blend = weights[:, 0] * mixture + (weights[:, 1:] * bands[:, :3, None]).sum(1)
        return torch.stack([odds, blend + out[:, 1] / 2], 1), presence


class Envelope(nn.Module):
    """At the short window: log odds of keeping the music, keeping the noise, and filling."""

    cell_features = 13

    def __init__(self) -> None:
        super().__init__()
        self.body = UNet(
            self.cell_features + DERIVED_FEATURES,
            3,
            [24, 48, 64, 96],
            [(2, 1), (2, 2), (1, 2), (2, 4)],
        )
        self.start: Tensor
        self.register_buffer("start", torch.tensor([3.0, -2.0, -3.0])[:, None, None])

    def forward(self, cells: Tensor, bands: Tensor) -> tuple[Tensor, Tensor]:
        out, presence = self.body(cells, bands)
        return 2 * out + self.start, presence
