"""How `Recording` finds the parts of a file, and decodes those it cannot read in place."""
