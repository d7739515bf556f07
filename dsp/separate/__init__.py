"""Separation of a recording into stems by kernel additive modelling."""
