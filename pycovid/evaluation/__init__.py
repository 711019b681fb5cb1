"""Every method on the same series, scored against the truth or against held-out days."""
