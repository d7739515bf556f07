"""Project files, and finding the recordings that they refer to."""
