"""What makes the network that takes a voice out of the music."""
