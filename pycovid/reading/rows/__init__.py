"""From the rows of a table to one number for each location and day."""
