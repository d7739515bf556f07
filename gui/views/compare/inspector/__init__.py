"""The pane under the takes: their path, tempo, loudness and difference."""

from gui.views.compare.inspector.pane import LEFT_MARGIN, Inspector

__all__ = ["LEFT_MARGIN", "Inspector"]
