"""Training for the network that judges repairs."""
