"""The building block of the networks."""

from torch import nn

Pair = tuple[int, int]  # Frames and bands.


def normalised(
    inputs: int, outputs: int, size: Pair, stride: Pair = (1, 1), dilation: Pair = (1, 1)
) -> nn.Module:
    """A convolution with batch normalisation and a rectifier. It divides each axis by `stride`."""
    axes = zip(size, stride, dilation, strict=True)
    frames, bands = (gap * ((length - step + 1) // 2) for length, step, gap in axes)
    convolution = nn.Conv2d(inputs, outputs, size, stride, (frames, bands), dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))
