"""Damage that no mask can fix: finding dropouts and clicks, and filling them."""
