"""Work over many locations or many methods."""
