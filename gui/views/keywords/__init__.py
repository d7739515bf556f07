"""Naming noises: the keyword field, and the dialogs that teach and manage keywords."""

from gui.views.keywords.field import KeywordField

__all__ = ["KeywordField"]
