"""Naming noises: the keyword field, and the dialogs that teach and manage keywords."""

from gui.views.keywords.actions import keyword_actions
from gui.views.keywords.field import KeywordField

__all__ = ["KeywordField", "keyword_actions"]
