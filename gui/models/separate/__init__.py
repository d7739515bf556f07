"""The Separate workspace's own state."""
