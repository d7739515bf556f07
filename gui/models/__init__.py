"""What the user has open and has done. No widgets."""
