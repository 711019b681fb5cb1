"""Running one task per location: in parallel, within a time limit, and resumably."""
