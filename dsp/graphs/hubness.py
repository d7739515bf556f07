"""Chooses k from the hubness of the nearest-neighbour graph (KAM thesis, section 5.3)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HubnessCurve:
    ks: tuple[int, ...]
    hubness: tuple[float, ...]  # the excess over a random graph, for each k
    chosen: int
