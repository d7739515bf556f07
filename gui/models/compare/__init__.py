"""The Compare workspace's own state."""
