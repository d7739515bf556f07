"""Gathers the recordings of recordings.tsv from their git repositories."""
