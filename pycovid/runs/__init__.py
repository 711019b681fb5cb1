"""Running jobs into an output folder: in parallel, within a time limit, and resumably."""
