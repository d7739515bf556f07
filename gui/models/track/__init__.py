"""One open recording: its sound, its regions and their repairs."""
