"""What makes the learned models and the built-in keywords. Never needed to run Stillroom."""
