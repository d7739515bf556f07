"""The Morph workspace: a sound between two notes."""
