"""From one long recording to finished tracks: its pieces, their sound, and their files."""
