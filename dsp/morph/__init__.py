"""Timbre morphing: two notes are taken apart into partials and noise, matched, and blended."""
