"""Regions and the methods that repair them."""
