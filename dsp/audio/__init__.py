"""Reading and writing recordings and label files."""
