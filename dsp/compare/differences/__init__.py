"""How aligned takes differ in tempo, loudness, spectrum and notes."""
