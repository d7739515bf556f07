"""Polynomial warping, and reading a table at warped places."""

import numpy as np


def warp(points: np.ndarray, knots: np.ndarray, images: np.ndarray) -> np.ndarray:
    """`points` through the piecewise cubic that takes each of `knots` to its place in `images`.

    Both must rise strictly. The curve then rises too, which one polynomial through all the
    knots would not promise. Beyond the knots it goes on at a slope of one.
    """
    widths = np.diff(knots)
    chords = np.diff(images) / widths
    # A harmonic mean is under twice either chord, so no piece overshoots.
    slopes = np.r_[chords[0], 2 / (1 / chords[:-1] + 1 / chords[1:]), chords[-1]]
    square = (3 * chords - 2 * slopes[:-1] - slopes[1:]) / widths
    cube = (slopes[:-1] + slopes[1:] - 2 * chords) / widths**2
    inside = np.clip(points, knots[0], knots[-1])
    piece = np.searchsorted(knots[1:-1], inside)
    x = inside - knots[piece]
    curve = images[piece] + x * (slopes[piece] + x * (square[piece] + x * cube[piece]))
    return curve + points - inside


def read_columns(table: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The table's columns at fractional places. The edges go on for ever."""
    below, above, share = _between(places, table.shape[1])
    return table[:, below] * (1 - share) + table[:, above] * share


def read_rows(table: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each column at fractional rows, given once for all columns or once for each.

    The first row goes on for ever, and beyond the last there is nothing.
    """
    table = np.pad(table, ((0, 1), (0, 0)))
    below, above, share = _between(places, len(table))
    if places.shape[1] == 1:
        return table[below[:, 0]] * (1 - share) + table[above[:, 0]] * share
    columns = np.arange(table.shape[1])
    return table[below, columns] * (1 - share) + table[above, columns] * share


def _between(places: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    places = np.clip(places, 0, count - 1)
    below = places.astype(np.intp)
    return below, np.minimum(below + 1, count - 1), (places - below).astype(np.float32)
