"""Data that the user does not bring: downloads, populations and the example."""
