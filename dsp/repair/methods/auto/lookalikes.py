"""Spots other, still unpainted, occurrences of a noise, which must not pass for clean music."""

import numpy as np

# Loosening these sets aside more unpainted noises, and with them accents that the music needed.
# They shape what the repair networks learned from, so a change needs retraining.
GROUP = 16  # bands whose log levels are averaged, so that partials count for little
RESTLESS = 0.6  # speech and drums swing widely by themselves, so more counts as usual for them
ACCENT_DB = 6.0  # music itself rises this far above its usual level
CLEAR_DB = 2.0  # the mean rise beyond that, over all groups, at which paint surely holds a noise
ALIKE = 0.3  # of the paint's own rise
MOST_LOOKALIKES = 0.2  # of the clean frames; a sound more common than this is part of the music
FLOOR = 1e-3


def lookalikes(mixture: np.ndarray, clean: np.ndarray) -> np.ndarray:
    """Which `clean` frames rise above the usual sound in the way that `mixture` does."""
    starts = np.arange(0, mixture.shape[1], GROUP)
    widths = np.diff(starts, append=mixture.shape[1])
    painted, others = (
        np.add.reduceat(20 * np.log10(frames + FLOOR), starts, axis=1) / widths
        for frames in (mixture, clean)
    )
    quiet, loud = np.percentile(others, [25, 75], axis=0)
    usual = loud + RESTLESS * (loud - quiet)
    excess = np.maximum(painted.max(axis=0) - usual - ACCENT_DB, 0)
    if excess.mean() <= CLEAR_DB:
        return np.zeros(len(clean), bool)
    rise, own_rise = np.maximum(others - usual, 0) @ excess, (excess + ACCENT_DB) @ excess
    alike = rise > max(ALIKE * own_rise, ACCENT_DB * excess.sum())
    return alike & (alike.mean() <= MOST_LOOKALIKES)
