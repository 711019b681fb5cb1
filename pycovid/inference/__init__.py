"""From a series to posterior draws: search, sampling and diagnostics."""
