"""What the recent counts will turn out to be."""
