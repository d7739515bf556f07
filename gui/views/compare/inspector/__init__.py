"""The pane under the takes: their path, tempo, loudness, difference and similarity."""

from gui.views.compare.inspector.pane import LEFT_MARGIN, Inspector

__all__ = ["LEFT_MARGIN", "Inspector"]
