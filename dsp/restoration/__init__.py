"""Faults of the recording itself: clicks, clipping, hum and hiss. Stages and paint share these."""
