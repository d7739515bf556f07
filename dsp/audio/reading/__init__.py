"""What `Recording` needs for the files that libsndfile cannot read as they are."""
