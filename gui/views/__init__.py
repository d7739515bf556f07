"""Workspaces: they draw models and turn gestures into commands."""
