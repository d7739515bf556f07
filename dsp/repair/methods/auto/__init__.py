"""The default method, the one without networks, and their parts."""
