"""The Repair workspace's own state."""
