"""The scripts that take the manual's pictures."""
