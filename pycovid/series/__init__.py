"""One location's counts, and sets of locations: what every other folder passes around."""
