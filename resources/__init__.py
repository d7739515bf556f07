"""Data only. `dsp.bundled` finds it by path; this file makes installers carry it."""
