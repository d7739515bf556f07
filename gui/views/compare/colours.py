"""Each take's colour, the same on its lane and in every chart."""

from gui import theme

_COLOURS = ("#ff9f6e", theme.ACCENT, "#7fb2ff", "#d9df6c", "#f59ad8", "#9be08a", theme.TEXT)


def take_colour(number: int) -> str:
    return _COLOURS[(number - 1) % len(_COLOURS)]
