"""Turns regions into patches: chooses clean passages, runs a method, and caches."""
