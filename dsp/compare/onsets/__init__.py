"""Finding the moments at which notes begin."""
