"""The rack, which holds the settings of repairs and whole-track stages."""
