"""Nearest neighbours, and the hubness of their graph."""
