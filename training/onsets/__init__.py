"""What makes the onset network: `python -m training.onsets`."""
