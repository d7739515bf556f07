"""What a method may draw on: the stretch to repair, and clean sound."""
