"""Scorers that judge the `stillroom` command from outside. None imports the product."""
