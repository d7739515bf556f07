"""The takes within a long recording."""
