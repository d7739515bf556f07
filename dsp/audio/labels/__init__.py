"""Label files and marker lists."""
