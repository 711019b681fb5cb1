"""Epidemic models: inverting a trend into them, and simulating from them."""
