"""The papers' model: a mixture of waves, with noise that switches between two regimes."""
