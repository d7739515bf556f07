"""Kernel additive modelling: kernels, the median estimate and masks."""
