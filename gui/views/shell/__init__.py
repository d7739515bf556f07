"""What every workspace is given, and builds on."""
