"""The Album workspace, where a recording is cut into pieces and delivered."""
