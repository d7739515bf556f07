"""How alike sounds are, and the search for similar ones."""
