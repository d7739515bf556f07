"""Each kind of work beside its peer, on real audio, in one run."""
