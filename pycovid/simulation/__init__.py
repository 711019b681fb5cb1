"""The parts of the simulator: epidemics without noise, and the ways they get reported."""
