"""From a grid of text to each location's series."""
