"""Training for the network that finds and names noises."""
