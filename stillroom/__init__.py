"""The command line and entry point. Scripts import `dsp`."""
