"""The Repair workspace."""
