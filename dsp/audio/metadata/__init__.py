"""What a recording holds besides its sound. Tags are read and written by mutagen, on first use."""
