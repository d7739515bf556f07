"""Noises named by keyword: their dictionaries, the store, and Freesound."""
