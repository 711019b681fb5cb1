"""What each command computes: its job, and the Python call that runs it."""
