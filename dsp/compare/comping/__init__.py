"""One performance made of several takes."""
