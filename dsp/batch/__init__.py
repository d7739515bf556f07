"""Detect-and-repair over a folder tree, on local cores or a cluster."""
