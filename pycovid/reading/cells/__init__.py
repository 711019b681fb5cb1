"""What one cell says: a date, a number or a heading."""
