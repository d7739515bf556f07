"""A written score, and where its bars fall in a recording."""
