"""Controls and displays that know no model."""
