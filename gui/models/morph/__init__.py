"""The Morph workspace's own state."""
